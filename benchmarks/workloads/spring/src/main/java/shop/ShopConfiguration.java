package shop;

import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.scheduling.annotation.EnableScheduling;

@Configuration
@EnableConfigurationProperties(ShopProperties.class)
@EnableScheduling
public class ShopConfiguration {
  @Bean
  public PriceFormat priceFormat(ShopProperties properties) {
    return cents -> "%d.%02d %s".formatted(cents / 100, cents % 100, properties.getCurrency());
  }
}
