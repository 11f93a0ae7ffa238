import java.lang.reflect.Method;

/** Compiles and runs its argument with the Clojure that is on the class path. */
public final class Evaluate {
    private Evaluate() {}

    public static void main(String[] arguments) throws Exception {
        // The checks of macros are in another jar.
        System.setProperty("clojure.spec.skip-macros", "true");
        Method var = Class.forName("clojure.lang.RT").getMethod("var", String.class, String.class);
        Object load = var.invoke(null, "clojure.core", "load-string");
        load.getClass().getMethod("invoke", Object.class).invoke(load, arguments[0]);
    }
}
