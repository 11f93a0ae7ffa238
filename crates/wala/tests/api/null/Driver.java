import java.lang.reflect.InvocationTargetException;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.TreeSet;

/** Runs each generated program many times, and prints the places that threw for a null. */
public class Driver {
    /** What the programs know of their run. */
    public static class Dice {
        static final Throwable[] CAUGHT = new Throwable[1000];
        static int caught, fuel;
        static long state;

        public static int roll(int sides) {
            state = state * 6364136223846793005L + 1442695040888963407L;
            return (int) (state >>> 33) % sides;
        }

        public static boolean flip() { return roll(2) == 0; }

        public static boolean more() { return --fuel > 0 && roll(4) > 0; }

        public static void saw(Throwable thrown) {
            if (caught < CAUGHT.length) CAUGHT[caught++] = thrown;
        }
    }

    /** Loads a program anew, so that its classes are initialised again. */
    static class Fresh extends URLClassLoader {
        Fresh() { super(new URL[] {Driver.class.getProtectionDomain().getCodeSource().getLocation()}); }

        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            Class<?> known = findLoadedClass(name);
            return known != null ? known : name.startsWith("P") ? findClass(name) : super.loadClass(name, resolve);
        }
    }

    public static void main(String[] programs) throws Exception {
        TreeSet<String> places = new TreeSet<>();
        for (String program : programs) {
            for (int run = 0; run < 12; run++) {
                Dice.caught = 0;
                Dice.fuel = 300;
                Dice.state = run;
                try (Fresh loader = new Fresh()) {
                    loader.loadClass(program).getMethod("main", String[].class).invoke(null, (Object) new String[0]);
                } catch (InvocationTargetException | LinkageError thrown) {
                    Dice.saw(thrown);
                }
                for (int at = 0; at < Dice.caught; at++) {
                    for (Throwable it = Dice.CAUGHT[at]; it != null; it = it.getCause()) {
                        if (!(it instanceof NullPointerException)) continue;
                        StackTraceElement top = it.getStackTrace()[0];
                        if (top.getClassName().startsWith("P")) places.add(program + " " + top.getLineNumber());
                    }
                }
            }
        }
        places.forEach(System.out::println);
    }
}
