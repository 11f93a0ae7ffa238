// System.in, out, err and the properties hold objects from the start, and the setters replace them.
import java.io.*;

public class Main {
    static class Loud { @Override public String toString() { hitPrintedToErr(); return ""; } }
    static class Quiet { @Override public String toString() { hitPrintedToOut(); return ""; } }

    static class Keys extends InputStream {
        @Override public int read() { hitReplacedIn(); return -1; }
    }

    static class Out extends PrintStream {
        final PrintStream original = System.out;
        Out() { super(new ByteArrayOutputStream()); }
        @Override public void print(long number) { System.setOut(original); hitReplacedOut(); }
    }

    static class Err extends PrintStream {
        Err() { super(new ByteArrayOutputStream()); }
        @Override public void print(float number) { hitReplacedErr(); }
    }

    static class Spare extends InputStream {
        @Override public int read() { missStreamNeverSet(); return -1; }
    }

    public static void main(String[] args) throws IOException {
        System.out.print(new Quiet());
        System.err.print(new Loud());
        System.getProperty("java.version").chars().limit(1).forEach(letter -> hitPropertyText());
        System.getProperties().put("step", (Runnable) () -> hitKeptInProperties());
        ((Runnable) System.getProperties().get("step")).run();

        new Spare();
        System.setIn(new Keys());
        System.in.read();
        System.setOut(new Out());
        System.out.print(1L);
        System.setErr(new Err());
        System.err.print(1f);
    }

    static void hitPrintedToErr() { System.out.println("hitPrintedToErr"); }
    static void hitPrintedToOut() { System.out.println("hitPrintedToOut"); }
    static void hitReplacedIn() { System.out.println("hitReplacedIn"); }
    static void hitReplacedOut() { System.out.println("hitReplacedOut"); }
    static void hitReplacedErr() { System.out.println("hitReplacedErr"); }
    static void hitPropertyText() { System.out.println("hitPropertyText"); }
    static void hitKeptInProperties() { System.out.println("hitKeptInProperties"); }
    static void missStreamNeverSet() { System.out.println("missStreamNeverSet"); }
}
