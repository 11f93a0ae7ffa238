import java.lang.annotation.*;
import java.util.*;

/** What the cases have little of: attributes, numbers, switches and nested handlers. */
@Rare.Note(text = {"a", "b"}, type = int[].class, inner = @Deprecated)
public class Rare<T extends Comparable<? super T> & Cloneable> {
    @Retention(RetentionPolicy.RUNTIME)
    @interface Note {
        String[] text() default {"none"};
        Class<?> type() default Rare.class;
        ElementType place() default ElementType.FIELD;
        Deprecated inner() default @Deprecated;
        long size() default 1L << 40;
    }

    @Target({ElementType.TYPE_USE, ElementType.TYPE_PARAMETER})
    @Retention(RetentionPolicy.RUNTIME)
    @interface Use {}

    static final double HALF = 0.5;
    static final String NAME = "r\0\u00e9\ud800";
    @Note Map<@Use String, ? extends List<T[]>> @Use [] table;

    <@Use E extends Exception> Object mark(@Note(size = 2) Object value) throws @Use E {
        @Use List<@Use T> list = new @Use ArrayList<>();
        return value instanceof @Use String ? (@Use String) value : new Object() { T first = list.get(0); };
    }

    static class Numbers {
        long total;

        synchronized double mix(int a, long b, float c, int[] d, long[][] e) {
            int[] known = {1, 2, 3, 1 << 20};
            e[a][0] = total += b << a >>> 3;
            d[a]++;
            a += 1000;
            return c > 1 ? (byte) a % (char) b - -c : (new double[2][3])[1][known[a]] / (b ^ total++);
        }
    }

    static class Flow {
        static int run(int a, Object lock) {
            for (int i = 0; i < a; i++) {
                try {
                    switch (i) { case 1: case 2: case 3: a--; break; default: a++; }
                    switch (a) { case 10: continue; case 1000: throw new Error(); }
                    synchronized (lock) { a /= lock == null ? i : lock.hashCode(); }
                } catch (IllegalStateException | ArithmeticException e) {
                    lock = a > 1 ? e : String.class;
                } finally {
                    a <<= 1;
                }
            }
            return a;
        }
    }
}
