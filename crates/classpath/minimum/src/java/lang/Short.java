package java.lang;

public final class Short extends Number implements Comparable<Short> {
    private final short value;

    public Short(short value) { this.value = value; }

    public static Short valueOf(short value) { return new Short(value); }
    public static short parseShort(String text) { return 0; }
    public static String toString(short value) { return String.valueOf(value); }
    public static int compare(short a, short b) { return a == b ? 0 : a > b ? 1 : -1; }
    public short shortValue() { return value; }
    public int intValue() { return value; }
    public long longValue() { return value; }
    public float floatValue() { return value; }
    public double doubleValue() { return value; }
    public int compareTo(Short other) { return compare(value, other.value); }
    public int hashCode() { return intValue(); }
    public String toString() { return toString(value); }

    public boolean equals(Object other) {
        return other instanceof Short && value == ((Short) other).value;
    }
}
