package com.greeter;

import org.apache.commons.text.WordUtils;

public final class Main {
    private Main() {}

    public static void main(String[] args) {
        System.out.println(WordUtils.capitalize("hello, world"));
    }
}
