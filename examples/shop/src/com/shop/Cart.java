package com.shop;

import java.util.ArrayList;
import java.util.List;

public final class Cart {
    private final List<Item> items = new ArrayList<>();
    private Discount discount = new Discount.None();

    public void add(Item item) {
        items.add(item);
    }

    public void offer(Discount discount) {
        this.discount = discount;
    }

    /** Returns the receipt. */
    public String checkout(Payment payment) throws PaymentDeclined {
        StringBuilder receipt = new StringBuilder();
        int total = 0;
        for (Item item : items) {
            receipt.append(item.name()).append(", ");
            total += item.cents();
        }
        total = discount.apply(total);
        payment.pay(total);
        return receipt.append("paid ").append(total).toString();
    }

    /** Nothing calls this. */
    public void empty() {
        items.clear();
    }
}
