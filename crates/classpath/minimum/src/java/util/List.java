package java.util;

public interface List<E> extends Collection<E> {
    E get(int index);
    E set(int index, E element);
    void add(int index, E element);
    E remove(int index);

    default void sort(Comparator<? super E> order) {
        for (E element : this) {
            if (order == null) ((Comparable<E>) element).compareTo(element);
            else order.compare(element, element);
        }
    }

    static <E> List<E> of(E... elements) { return Arrays.asList(elements); }
    static <E> List<E> of() { return new ArrayList<>(); }
    static <E> List<E> of(E a) { return Arrays.asList(a); }
    static <E> List<E> of(E a, E b) { return Arrays.asList(a, b); }
    static <E> List<E> of(E a, E b, E c) { return Arrays.asList(a, b, c); }
}
