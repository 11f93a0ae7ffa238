import java.io.Serializable;
import java.lang.annotation.ElementType;
import java.lang.annotation.Target;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedList;
import java.util.List;
import java.util.function.IntBinaryOperator;

/** Prints what a little of everything does, with the lines that exceptions come from. */
public class Main implements Cloneable {
    @Target(ElementType.TYPE_USE)
    @interface Noted {}

    enum Colour { RED, GREEN, BLUE }

    record Point(int x, long y) {}

    interface Named {
        default String name() {
            return "named";
        }
    }

    static class Base implements Named {
        final Object held;

        Base(Object held) {
            this.held = held;
        }
    }

    class Inner extends Base implements AutoCloseable {
        Inner(int size) {
            this(size > 1 ? new StringBuilder(size > 2 ? "big" : "small") : new StringBuffer("one"));
            count += 6 / size;
        }

        Inner(CharSequence text) {
            super(text.length() > 3 ? new int[2][3] : new String[] {text.toString()});
        }

        @Override
        public String name() {
            return super.name() + count;
        }

        @Override
        public void close() {
            say("closed " + held.getClass());
        }
    }

    private long count;

    static void say(Object what) {
        System.out.println(what);
    }

    static void tell(Throwable thrown) {
        StackTraceElement top = thrown.getStackTrace()[0];
        say(thrown.getClass() + " in " + top.getMethodName() + " at " + top.getLineNumber());
    }

    static double arithmetic(int a, long b, float c, double d) {
        long[] longs = {b, -b};
        byte[] bytes = new byte[2];
        for (int turn = 0; turn < 300; turn += 130) {
            long old = longs[turn & 1]++;
            bytes[1] += (byte) turn;
            d += c * old + (a << turn >>> 3) % 7 - (b > old ? c : d / 2);
        }
        return d + bytes[1] + longs[0];
    }

    static String choose(int key, String word, Colour colour) {
        String first = switch (key) {
            case 0, 1 -> "low";
            case 2 -> "two";
            case 4 -> "four";
            default -> switch (key * 1000) {
                case 3000 -> "three";
                case -1_000_000 -> "far";
                default -> "other";
            };
        };
        switch (word) {
            case "Aa":
                return first + 1;
            case "BB":
                return first + 2;
            default:
                return first + (colour == Colour.RED ? 'r' : colour);
        }
    }

    static int merges(int which) {
        @Noted Collection<String> all = which == 0 ? new ArrayList<>() : new LinkedList<>();
        if (which == 2) {
            all = new ArrayDeque<>(List.of("a"));
        }
        Number[] numbers = which > 0 ? new Integer[] {1} : new Long[] {2L};
        Serializable either = which > 1 ? new int[0] : "text";
        Object found = null;
        for (Number number : numbers) {
            found = found == null ? number : either;
        }
        return all.size() + (found instanceof @Noted Long wide ? wide.intValue() : numbers.length);
    }

    int guarded(int size) {
        try (Inner inner = new Inner(size)) {
            synchronized (this) {
                String absent = size == 2 ? null : inner.name();
                if (size == 3) {
                    throw new IllegalStateException(absent);
                }
                return absent.length();
            }
        } catch (@Noted ArithmeticException | NullPointerException thrown) {
            tell(thrown);
            return -1;
        } finally {
            say("finally " + count++);
        }
    }

    public static void main(String[] arguments) throws Exception {
        Main main = (Main) new Main().clone();
        outer:
        for (int index = 0; index < 6; index++) {
            say(choose(index, List.of("Aa", "BB", "C").get(index % 3), Colour.values()[index / 2]));
            say(arithmetic(index, index * 3L, 1.5f, 0.25) + " " + merges(index));
            try {
                say(main.guarded(index));
            } catch (IllegalStateException thrown) {
                tell(thrown);
                continue;
            }
            int step = index;
            IntBinaryOperator sum = (left, right) -> left + right * step;
            for (int left = 0; ; left++) {
                if (sum.applyAsInt(left, 2) > 6) {
                    say(new Point(left, step));
                    continue outer;
                }
            }
        }
    }
}
