// The garbage collector puts a reference on its queue.
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;

public class Main {
    static class Ticket extends WeakReference<Object> {
        Ticket(ReferenceQueue<Object> queue) { super(new Object(), queue); }
        void release() { hitDequeued(); }
    }

    static Ticket kept;

    public static void main(String[] args) throws InterruptedException {
        ReferenceQueue<Object> queue = new ReferenceQueue<>();
        kept = new Ticket(queue);
        Object taken = null;
        for (int round = 0; round < 100 && taken == null; round++) {
            System.gc();
            taken = queue.remove(100);
        }
        ((Ticket) taken).release();
    }

    static void hitDequeued() { System.out.println("hitDequeued"); }
}
