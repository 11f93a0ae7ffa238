package java.util;

import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;

public interface Map<K, V> {
    int size();
    boolean isEmpty();
    boolean containsKey(Object key);
    V get(Object key);
    V put(K key, V value);
    void putAll(Map<? extends K, ? extends V> other);
    V remove(Object key);
    void clear();
    Set<K> keySet();
    Collection<V> values();
    Set<Entry<K, V>> entrySet();

    default V getOrDefault(Object key, V other) { return containsKey(key) ? get(key) : other; }
    default V putIfAbsent(K key, V value) { return containsKey(key) ? get(key) : put(key, value); }

    default V computeIfAbsent(K key, Function<? super K, ? extends V> compute) {
        if (!containsKey(key)) put(key, compute.apply(key));
        return get(key);
    }

    default V merge(K key, V value, BiFunction<? super V, ? super V, ? extends V> combine) {
        put(key, containsKey(key) ? combine.apply(get(key), value) : value);
        return get(key);
    }

    default void forEach(BiConsumer<? super K, ? super V> action) {
        for (Entry<K, V> entry : entrySet()) action.accept(entry.getKey(), entry.getValue());
    }

    interface Entry<K, V> {
        K getKey();
        V getValue();
        V setValue(V value);
    }
}
