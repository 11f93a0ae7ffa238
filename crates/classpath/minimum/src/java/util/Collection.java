package java.util;

import java.util.function.Predicate;

public interface Collection<E> extends Iterable<E> {
    int size();
    boolean isEmpty();
    boolean contains(Object object);
    boolean add(E element);
    boolean addAll(Collection<? extends E> elements);
    boolean remove(Object object);
    void clear();
    Iterator<E> iterator();
    Object[] toArray();
    <T> T[] toArray(T[] array);

    default boolean removeIf(Predicate<? super E> filter) {
        for (Iterator<E> elements = iterator(); elements.hasNext(); ) {
            if (filter.test(elements.next())) elements.remove();
        }
        return true;
    }
}
