import java.util.ArrayList;
import java.util.List;

/** It is analysed without {@code Gone}, which prints the lines that throw. */
public class Exposed {
    static class Early {
        static final Runnable READER = () -> Early.LATE.hashCode();
        static { Gone.attempt(READER); }
        static final Object LATE = new Object();
    }

    String cleared, kept;

    void reachedCallback(boolean isDirect) {
        Runnable clear = () -> cleared = null;
        clear.run();
        cleared = kept = "set";
        if (isDirect) {
            Gone.attempt(clear);
            kept.length();
            cleared.length();
        } else {
            handOver(clear);
            cleared.length();
        }
    }

    static void handOver(Runnable task) { Gone.attempt(task); }

    static void capturedArray() {
        String[] texts = {"a"};
        Gone.attempt(() -> texts[0] = null);
        texts[0].length();
    }

    static void capturedList() {
        List<String> texts = new ArrayList<>();
        Gone.attempt(() -> texts.add(null));
        texts.get(0).length();
    }

    static void nestedArray() {
        Object[][] rows = {{"a"}};
        Gone.clear(rows);
        rows[0][0].hashCode();
    }

    public static void main(String[] args) {
        try { new Exposed().reachedCallback(true); } catch (RuntimeException e) { Gone.show(e); }
        try { new Exposed().reachedCallback(false); } catch (RuntimeException e) { Gone.show(e); }
        try { capturedArray(); } catch (RuntimeException e) { Gone.show(e); }
        try { capturedList(); } catch (RuntimeException e) { Gone.show(e); }
        try { nestedArray(); } catch (RuntimeException e) { Gone.show(e); }
        Early.READER.run();
    }
}

class Gone {
    static void attempt(Runnable task) {
        try { task.run(); } catch (RuntimeException e) { show(e); }
    }

    static void show(RuntimeException e) { System.out.println(e.getStackTrace()[0].getLineNumber()); }
    static void clear(Object[][] rows) { rows[0][0] = null; }
}
