package com.till;

final class Scanner {
    interface Listener {
        void onScan(Barcode barcode);
    }

    private Scanner() {}

    static native void listen(Listener listener);
}
