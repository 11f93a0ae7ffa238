package java.util;

public abstract class AbstractList<E> extends AbstractCollection<E> implements List<E> {
    protected AbstractList() {}

    public E set(int index, E element) { throw new UnsupportedOperationException(); }
    public void add(int index, E element) { throw new UnsupportedOperationException(); }
    public E remove(int index) { throw new UnsupportedOperationException(); }
    public Iterator<E> iterator() { return new Cursor(); }

    public boolean add(E element) {
        add(size(), element);
        return true;
    }

    private class Cursor implements Iterator<E> {
        private int index;

        public boolean hasNext() { return index < size(); }
        public E next() { return get(index++); }
        public void remove() { AbstractList.this.remove(--index); }
    }
}
