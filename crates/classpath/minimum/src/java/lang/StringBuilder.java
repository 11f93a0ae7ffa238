package java.lang;

import java.io.Serializable;

public final class StringBuilder implements Serializable, CharSequence {
    public StringBuilder() {}
    public StringBuilder(int capacity) {}
    public StringBuilder(String text) {}

    public StringBuilder append(Object object) { return append(String.valueOf(object)); }
    public StringBuilder append(CharSequence text) { return append(String.valueOf(text)); }
    public StringBuilder append(String value) { return this; }
    public StringBuilder append(boolean value) { return this; }
    public StringBuilder append(char value) { return this; }
    public StringBuilder append(int value) { return this; }
    public StringBuilder append(long value) { return this; }
    public StringBuilder append(float value) { return this; }
    public StringBuilder append(double value) { return this; }
    public int length() { return 0; }
    public void setLength(int length) {}
    public char charAt(int index) { return 0; }
    public String toString() { return new String(); }
}
