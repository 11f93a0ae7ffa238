package java.lang;

public final class Byte extends Number implements Comparable<Byte> {
    private final byte value;

    public Byte(byte value) { this.value = value; }

    public static Byte valueOf(byte value) { return new Byte(value); }
    public static byte parseByte(String text) { return 0; }
    public static String toString(byte value) { return String.valueOf(value); }
    public static int compare(byte a, byte b) { return a == b ? 0 : a > b ? 1 : -1; }
    public byte byteValue() { return value; }
    public int intValue() { return value; }
    public long longValue() { return value; }
    public float floatValue() { return value; }
    public double doubleValue() { return value; }
    public int compareTo(Byte other) { return compare(value, other.value); }
    public int hashCode() { return intValue(); }
    public String toString() { return toString(value); }

    public boolean equals(Object other) {
        return other instanceof Byte && value == ((Byte) other).value;
    }
}
