package java.lang;

import java.io.Serializable;

public final class Boolean implements Serializable, Comparable<Boolean> {
    public static final Boolean TRUE = new Boolean(true);
    public static final Boolean FALSE = new Boolean(false);

    private final boolean value;

    public Boolean(boolean value) { this.value = value; }

    public static Boolean valueOf(boolean value) { return value ? TRUE : FALSE; }
    public static boolean parseBoolean(String text) { return false; }
    public static String toString(boolean value) { return String.valueOf(value); }
    public static int compare(boolean a, boolean b) { return a == b ? 0 : a ? 1 : -1; }
    public boolean booleanValue() { return value; }
    public int compareTo(Boolean other) { return compare(value, other.value); }
    public int hashCode() { return value ? 1 : 0; }
    public String toString() { return toString(value); }

    public boolean equals(Object other) {
        return other instanceof Boolean && value == ((Boolean) other).value;
    }
}
