package java.lang;

public final class Double extends Number implements Comparable<Double> {
    private final double value;

    public Double(double value) { this.value = value; }

    public static Double valueOf(double value) { return new Double(value); }
    public static double parseDouble(String text) { return 0; }
    public static String toString(double value) { return String.valueOf(value); }
    public static int compare(double a, double b) { return a == b ? 0 : a > b ? 1 : -1; }
    public int intValue() { return (int) value; }
    public long longValue() { return (long) value; }
    public float floatValue() { return (float) value; }
    public double doubleValue() { return value; }
    public int compareTo(Double other) { return compare(value, other.value); }
    public int hashCode() { return intValue(); }
    public String toString() { return toString(value); }

    public boolean equals(Object other) {
        return other instanceof Double && value == ((Double) other).value;
    }
}
