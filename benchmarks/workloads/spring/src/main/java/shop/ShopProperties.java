package shop;

import org.springframework.boot.context.properties.ConfigurationProperties;

@ConfigurationProperties("shop")
public class ShopProperties {
  private String currency;
  private int longestName;

  public String getCurrency() {
    return currency;
  }

  public void setCurrency(String currency) {
    this.currency = currency;
  }

  public int getLongestName() {
    return longestName;
  }

  public void setLongestName(int longestName) {
    this.longestName = longestName;
  }
}
