package java.lang;

import java.io.Serializable;

/** Characters are not references, so no text is kept. */
public final class String implements Serializable, Comparable<String>, CharSequence {
    public String() {}
    public String(String text) {}
    public String(char[] chars) {}
    public String(byte[] bytes) {}

    public static String valueOf(Object object) {
        return object == null ? "null" : object.toString();
    }

    public static String format(String format, Object... arguments) {
        for (Object argument : arguments) valueOf(argument);
        return new String();
    }

    public static String valueOf(boolean value) { return new String(); }
    public static String valueOf(char value) { return new String(); }
    public static String valueOf(int value) { return new String(); }
    public static String valueOf(long value) { return new String(); }
    public static String valueOf(float value) { return new String(); }
    public static String valueOf(double value) { return new String(); }
    public int length() { return 0; }
    public boolean isEmpty() { return length() == 0; }
    public char charAt(int index) { return 0; }
    public int indexOf(int character) { return 0; }
    public int indexOf(String text) { return 0; }
    public boolean contains(CharSequence text) { return indexOf(text.toString()) >= 0; }
    public boolean startsWith(String text) { return false; }
    public boolean endsWith(String text) { return false; }
    public boolean equals(Object other) { return this == other; }
    public boolean equalsIgnoreCase(String other) { return this == other; }
    public int hashCode() { return 0; }
    public int compareTo(String other) { return 0; }
    public String concat(String text) { return new String(); }
    public String substring(int start) { return substring(start, length()); }
    public String substring(int start, int end) { return derived(); }
    public String replace(char from, char to) { return derived(); }
    public String toLowerCase() { return derived(); }
    public String toUpperCase() { return derived(); }
    public String trim() { return derived(); }
    public String[] split(String pattern) { return new String[] {derived()}; }
    public char[] toCharArray() { return new char[length()]; }
    public byte[] getBytes() { return new byte[length()]; }
    public String intern() { return this; }
    public String toString() { return this; }

    private String derived() { return isEmpty() ? this : new String(); }
}
