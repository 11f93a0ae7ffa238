package java.util;

public final class Objects {
    private Objects() {}

    public static <T> T requireNonNull(T object) {
        if (object == null) throw new NullPointerException();
        return object;
    }

    public static <T> T requireNonNull(T object, String message) {
        if (object == null) throw new NullPointerException(message);
        return object;
    }

    public static int hash(Object... objects) {
        int hash = 0;
        for (Object object : objects) hash += hashCode(object);
        return hash;
    }

    public static int hashCode(Object object) { return object == null ? 0 : object.hashCode(); }
    public static boolean equals(Object a, Object b) { return a == b || a != null && a.equals(b); }
    public static String toString(Object object) { return String.valueOf(object); }
}
