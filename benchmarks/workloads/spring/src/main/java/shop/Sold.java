package shop;

/** The event of a sale. */
public record Sold(int cents) {}
