// Lookup.ensureInitialized runs an initialiser, and Class.forName asks the loader that it is given.
import java.lang.invoke.MethodHandles;

public class Main {
    static class Forced { static { hitForced(); } }
    static class Passed { static { hitForcedThroughCall(); } }

    static class Loader extends ClassLoader {
        @Override public Class<?> loadClass(String name) throws ClassNotFoundException {
            hitOwnLoader();
            throw new ClassNotFoundException(name);
        }
    }

    static void force(Class<?> type) throws IllegalAccessException {
        MethodHandles.lookup().ensureInitialized(type);
    }

    public static void main(String[] args) throws IllegalAccessException {
        MethodHandles.lookup().ensureInitialized(Forced.class);
        force(Passed.class);
        try {
            Class.forName("Absent", true, new Loader());
        } catch (ClassNotFoundException expected) {
            hitNotFound();
        }
    }

    static void hitForced() { System.out.println("hitForced"); }
    static void hitForcedThroughCall() { System.out.println("hitForcedThroughCall"); }
    static void hitOwnLoader() { System.out.println("hitOwnLoader"); }
    static void hitNotFound() { System.out.println("hitNotFound"); }
}
