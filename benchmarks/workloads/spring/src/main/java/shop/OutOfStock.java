package shop;

public class OutOfStock extends RuntimeException {
  private static final long serialVersionUID = 1;

  OutOfStock(Item item) {
    super("only " + item.stock() + " left of " + item.name());
  }
}
