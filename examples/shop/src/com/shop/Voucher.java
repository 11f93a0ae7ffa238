package com.shop;

/** Nothing makes one: `cha` reaches its `pay`, and the more precise algorithms do not. */
public final class Voucher implements Payment {
    private boolean spent;

    @Override
    public void pay(int cents) throws PaymentDeclined {
        if (spent) {
            throw new PaymentDeclined(cents);
        }
        spent = true;
    }
}
