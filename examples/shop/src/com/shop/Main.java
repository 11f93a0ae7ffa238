package com.shop;

/** Fills a cart and pays for it by card. An argument sets the card's limit, in cents. */
public final class Main {
    public static void main(String[] args) {
        Cart cart = new Cart();
        cart.add(new Item("tea", 450));
        cart.add(new Item("kettle", 2900));
        cart.offer(cents -> cents - cents / 10);

        int limit = args.length > 0 ? Integer.parseInt(args[0]) : 5000;
        try {
            System.out.println(cart.checkout(new Card(limit)));
        } catch (PaymentDeclined declined) {
            System.out.println(declined.advice());
        }
    }
}
