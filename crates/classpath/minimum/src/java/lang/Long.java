package java.lang;

public final class Long extends Number implements Comparable<Long> {
    private final long value;

    public Long(long value) { this.value = value; }

    public static Long valueOf(long value) { return new Long(value); }
    public static long parseLong(String text) { return 0; }
    public static String toString(long value) { return String.valueOf(value); }
    public static int compare(long a, long b) { return a == b ? 0 : a > b ? 1 : -1; }
    public int intValue() { return (int) value; }
    public long longValue() { return value; }
    public float floatValue() { return value; }
    public double doubleValue() { return value; }
    public int compareTo(Long other) { return compare(value, other.value); }
    public int hashCode() { return intValue(); }
    public String toString() { return toString(value); }

    public boolean equals(Object other) {
        return other instanceof Long && value == ((Long) other).value;
    }
}
