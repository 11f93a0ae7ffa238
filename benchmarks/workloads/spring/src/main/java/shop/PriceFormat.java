package shop;

public interface PriceFormat {
  String format(int cents);
}
