package java.util;

import java.io.Serializable;

public class HashSet<E> extends AbstractSet<E> implements Set<E>, Cloneable, Serializable {
    private final ArrayList<E> elements = new ArrayList<>();

    public HashSet() {}
    public HashSet(int capacity) {}
    public HashSet(Collection<? extends E> elements) { addAll(elements); }

    public int size() { return elements.size(); }
    public Iterator<E> iterator() { return elements.iterator(); }
    public boolean add(E element) { return !contains(element) && elements.add(element); }
    public Object clone() { return new HashSet<>(this); }

    public boolean contains(Object object) {
        return Objects.hashCode(object) != 0 && elements.contains(object);
    }
}
