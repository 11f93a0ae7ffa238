package java.lang;

public final class Integer extends Number implements Comparable<Integer> {
    private final int value;

    public Integer(int value) { this.value = value; }

    public static Integer valueOf(int value) { return new Integer(value); }
    public static int parseInt(String text) { return 0; }
    public static String toString(int value) { return String.valueOf(value); }
    public static int compare(int a, int b) { return a == b ? 0 : a > b ? 1 : -1; }
    public int intValue() { return value; }
    public long longValue() { return value; }
    public float floatValue() { return value; }
    public double doubleValue() { return value; }
    public int compareTo(Integer other) { return compare(value, other.value); }
    public int hashCode() { return intValue(); }
    public String toString() { return toString(value); }

    public boolean equals(Object other) {
        return other instanceof Integer && value == ((Integer) other).value;
    }
}
