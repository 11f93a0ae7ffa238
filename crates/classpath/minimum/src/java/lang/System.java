package java.lang;

import java.io.InputStream;
import java.io.PrintStream;

public final class System {
    // The JVM sets these, and so does the model of it.
    public static final InputStream in = null;
    public static final PrintStream out = null;
    public static final PrintStream err = null;

    private System() {}

    public static native void arraycopy(Object from, int start, Object to, int at, int length);
    public static int identityHashCode(Object object) { return 0; }
    public static long currentTimeMillis() { return 0; }
    public static long nanoTime() { return 0; }
    public static String getProperty(String key) { return new String(); }
    public static String getenv(String name) { return new String(); }
    public static String lineSeparator() { return new String(); }
    public static void exit(int status) {}
}
