// The JVM calls finalize on an object that nothing refers to.
import java.util.concurrent.*;

@SuppressWarnings({"deprecation", "removal"})
public class Main {
    static final CountDownLatch DONE = new CountDownLatch(1);

    static class Resource {
        Runnable release;
        @Override protected void finalize() { release.run(); DONE.countDown(); }
    }

    static class Lease extends Resource { }
    static class Unmade { @Override protected void finalize() { missNeverMade(); } }

    static void drop() { new Lease().release = () -> hitInheritedFinalizer(); }

    public static void main(String[] args) throws InterruptedException {
        drop();
        do {
            System.gc();
        } while (!DONE.await(10, TimeUnit.MILLISECONDS));
    }

    static void hitInheritedFinalizer() { System.out.println("hitInheritedFinalizer"); }
    static void missNeverMade() { System.out.println("missNeverMade"); }
}
