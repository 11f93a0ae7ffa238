package java.util;

public abstract class AbstractMap<K, V> implements Map<K, V> {
    protected AbstractMap() {}

    public int size() { return entrySet().size(); }
    public boolean isEmpty() { return size() == 0; }
    public boolean containsKey(Object key) { return get(key) != null; }
    public V put(K key, V value) { throw new UnsupportedOperationException(); }
    public V remove(Object key) { return get(key); }
    public void clear() {}

    public V get(Object key) {
        for (Entry<K, V> entry : entrySet()) {
            if (key.equals(entry.getKey())) return entry.getValue();
        }
        return null;
    }

    public void putAll(Map<? extends K, ? extends V> other) {
        for (Entry<? extends K, ? extends V> entry : other.entrySet()) {
            put(entry.getKey(), entry.getValue());
        }
    }

    public Set<K> keySet() {
        Set<K> keys = new HashSet<>();
        for (Entry<K, V> entry : entrySet()) keys.add(entry.getKey());
        return keys;
    }

    public Collection<V> values() {
        Collection<V> values = new ArrayList<>();
        for (Entry<K, V> entry : entrySet()) values.add(entry.getValue());
        return values;
    }

    public String toString() {
        keySet().toString();
        return values().toString();
    }
}
