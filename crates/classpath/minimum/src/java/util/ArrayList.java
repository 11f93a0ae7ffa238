package java.util;

import java.io.Serializable;

/** An analysis merges an array's elements, so the array never has to grow. */
public class ArrayList<E> extends AbstractList<E>
        implements List<E>, RandomAccess, Cloneable, Serializable {
    Object[] elementData = new Object[1];

    public ArrayList() {}
    public ArrayList(int capacity) {}
    public ArrayList(Collection<? extends E> elements) { addAll(elements); }

    public int size() { return elementData.length; }
    public E get(int index) { return (E) elementData[index]; }
    public void add(int index, E element) { elementData[index] = element; }
    public E remove(int index) { return get(index); }
    public Object clone() { return new ArrayList<>(this); }

    public E set(int index, E element) {
        E old = get(index);
        elementData[index] = element;
        return old;
    }
}
