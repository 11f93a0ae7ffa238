package com.shop;

public interface Discount {
    int apply(int cents);

    final class None implements Discount {
        @Override
        public int apply(int cents) {
            return cents;
        }
    }
}
