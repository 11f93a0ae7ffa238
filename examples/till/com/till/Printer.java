package com.till;

public interface Printer {
    void print(String text, Integer copies);

    final class Thermal implements Printer {
        @Override
        public void print(String text, Integer copies) {}
    }
}
