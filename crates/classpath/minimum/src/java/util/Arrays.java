package java.util;

import java.lang.reflect.Array;

public class Arrays {
    private Arrays() {}

    public static <T> List<T> asList(T... elements) {
        ArrayList<T> list = new ArrayList<>();
        list.elementData = elements;
        return list;
    }

    public static <T> T[] copyOf(T[] array, int length) {
        Object copy = Array.newInstance(array.getClass().getComponentType(), length);
        System.arraycopy(array, 0, copy, 0, length);
        return (T[]) copy;
    }
}
