package com.till;

final class Barcode {
    private final long digits;

    Barcode(long digits) {
        this.digits = digits;
    }

    boolean check() {
        return digits > 0;
    }
}
