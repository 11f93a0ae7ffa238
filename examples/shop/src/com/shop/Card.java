package com.shop;

public final class Card implements Payment {
    private int limit;

    public Card(int limit) {
        this.limit = limit;
    }

    @Override
    public void pay(int cents) throws PaymentDeclined {
        if (cents > limit) {
            throw new PaymentDeclined(cents - limit);
        }
        limit -= cents;
    }
}
