package java.lang;

public final class Float extends Number implements Comparable<Float> {
    private final float value;

    public Float(float value) { this.value = value; }

    public static Float valueOf(float value) { return new Float(value); }
    public static float parseFloat(String text) { return 0; }
    public static String toString(float value) { return String.valueOf(value); }
    public static int compare(float a, float b) { return a == b ? 0 : a > b ? 1 : -1; }
    public int intValue() { return (int) value; }
    public long longValue() { return (long) value; }
    public float floatValue() { return value; }
    public double doubleValue() { return value; }
    public int compareTo(Float other) { return compare(value, other.value); }
    public int hashCode() { return intValue(); }
    public String toString() { return toString(value); }

    public boolean equals(Object other) {
        return other instanceof Float && value == ((Float) other).value;
    }
}
