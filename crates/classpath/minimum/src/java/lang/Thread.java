package java.lang;

public class Thread implements Runnable {
    private Runnable target;

    public Thread() {}
    public Thread(String name) {}
    public Thread(Runnable target) { this.target = target; }
    public Thread(Runnable target, String name) { this.target = target; }

    public static native Thread currentThread();
    private native void start0();
    public void start() { start0(); }
    public void run() { if (target != null) target.run(); }
    public static void sleep(long millis) throws InterruptedException {}
    public final void join() throws InterruptedException {}
    public final void setDaemon(boolean on) {}
    public final String getName() { return new String(); }
    public void interrupt() {}
}
