package com.till;

import java.util.ServiceLoader;

/** A little of everything that the examples look for. */
public final class Till {
    int x;

    public static void main(String[] args) {
        new Till().bar(new Till());
        Scanner.listen(Till::ring);
        for (Printer printer : ServiceLoader.load(Printer.class)) {
            printer.print((String) boxed("receipt")[0], (Integer) boxed(1)[0]);
        }
    }

    void bar(Till other) {
        int y = count(1);
        int z = count(2);
        x = y;
        other.x = z;
    }

    static int count(int left) {
        return left == 0 ? 0 : 1 + count(left - 1);
    }

    static Object[] boxed(Object content) {
        return new Object[] {content};
    }

    static void ring(Barcode barcode) {
        barcode.check();
    }
}
