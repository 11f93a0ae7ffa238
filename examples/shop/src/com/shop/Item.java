package com.shop;

public final class Item {
    private final String name;
    private final int cents;

    public Item(String name, int cents) {
        this.name = name;
        this.cents = cents;
    }

    public String name() {
        return name;
    }

    public int cents() {
        return cents;
    }
}
