package java.util;

import java.io.Serializable;

/** An analysis merges a map's entries, so one stands for all. */
public class HashMap<K, V> extends AbstractMap<K, V>
        implements Map<K, V>, Cloneable, Serializable {
    private final Node<K, V> node = new Node<>();

    public HashMap() {}
    public HashMap(int capacity) {}
    public HashMap(Map<? extends K, ? extends V> other) { putAll(other); }

    public Object clone() { return new HashMap<>(this); }

    public V get(Object key) {
        return key.hashCode() != 0 && key.equals(node.key) ? node.value : null;
    }

    public V put(K key, V value) {
        V old = get(key);
        node.key = key;
        node.value = value;
        return old;
    }

    public Set<Entry<K, V>> entrySet() {
        Set<Entry<K, V>> entries = new HashSet<>();
        entries.add(node);
        return entries;
    }

    static class Node<K, V> implements Entry<K, V> {
        K key;
        V value;

        public K getKey() { return key; }
        public V getValue() { return value; }

        public V setValue(V value) {
            V old = this.value;
            this.value = value;
            return old;
        }
    }
}
