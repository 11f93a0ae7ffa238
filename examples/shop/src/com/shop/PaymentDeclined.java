package com.shop;

public final class PaymentDeclined extends Exception {
    private static final long serialVersionUID = 1;

    private final int shortfall;

    public PaymentDeclined(int shortfall) {
        this.shortfall = shortfall;
    }

    public String advice() {
        return "declined: take out " + shortfall + " cents' worth";
    }
}
