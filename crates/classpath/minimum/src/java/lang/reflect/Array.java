package java.lang.reflect;

public final class Array {
    private Array() {}

    public static Object newInstance(Class<?> component, int length) {
        return newArray(component, length);
    }

    private static native Object newArray(Class<?> component, int length);
}
