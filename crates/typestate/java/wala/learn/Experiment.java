package wala.learn;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;

/**
 * Says how to exercise one class. The constructor declares the callins and callbacks, and {@link
 * #reset} makes the object.
 *
 * <p>Each query gets a new instance, so a late callback of an earlier query goes unheard.
 */
public abstract class Experiment {
    /** The code of a callin. */
    public interface Action {
        void run() throws Exception;
    }

    /** A call of the client on the object. */
    public static final class Callin {
        final List<Action> variants = new ArrayList<>();
        List<String> methods;
        int most = Integer.MAX_VALUE;
        BooleanSupplier condition = () -> true;

        /** The methods that it stands for in programs, if not those of its own name. */
        public Callin methods(String... patterns) {
            methods = Arrays.asList(patterns);
            return this;
        }

        /** Tries it no more often than this in one query. */
        public Callin atMost(int times) {
            most = times;
            return this;
        }

        /** Tries it only while this holds. */
        public Callin onlyIf(BooleanSupplier holds) {
            condition = holds;
            return this;
        }

        /** Other code that must behave alike. The variants take turns. */
        public Callin or(Action variant) {
            variants.add(variant);
            return this;
        }
    }

    /** A call of the object on the client. */
    public static final class Callback {
        List<String> methods;
        boolean isError;

        /** The methods that it stands for in programs, if not those of its own name. */
        public Callback methods(String... patterns) {
            methods = Arrays.asList(patterns);
            return this;
        }

        /** It tells of a misuse, as an exception from a callin does. */
        public Callback isError() {
            isError = true;
            return this;
        }
    }

    final Class<?> subject;
    final Map<String, Callin> callins = new LinkedHashMap<>();
    final Map<String, Callback> callbacks = new LinkedHashMap<>();
    final BlockingQueue<String> reported = new LinkedBlockingQueue<>();
    final Queue<Runnable> deferred = new ConcurrentLinkedQueue<>();
    String name = getClass().getSimpleName().replaceFirst("(?<=.)Experiment$", "");
    List<String> guards = new ArrayList<>();
    List<Class<?>> errors = Arrays.asList(Exception.class);
    Predicate<List<String>> filter = inputs -> true;
    String awaited;
    long timeout = 500;
    long pause;
    int bound = 2;
    boolean dropsRepeats;

    private final Object gate = new Object();
    private boolean isOpen;
    private long openings;

    /** The protocol is for this class or interface, and its subclasses. */
    protected Experiment(Class<?> subject) {
        this.subject = subject;
    }

    /** Makes the object, before each query. */
    protected abstract void reset() throws Exception;

    /** Frees what the object holds, after each query. */
    protected void dispose() throws Exception {}

    protected final Callin callin(String name, Action action) {
        Callin callin = new Callin().or(action);
        if (callins.put(name, callin) != null) {
            throw new IllegalArgumentException("the callin " + name + " is declared twice");
        }
        return callin;
    }

    protected final Callback callback(String name) {
        return callbacks.computeIfAbsent(name, unused -> new Callback());
    }

    /** Names the protocol and its files. The default is the class's name without "Experiment". */
    protected final void name(String name) {
        this.name = name;
    }

    /** How long {@code wait} waits for a callback. The default is 500. */
    protected final void timeout(long milliseconds) {
        timeout = milliseconds;
    }

    /** A rest after the reset and after each input, for a class that needs time to settle. */
    protected final void pause(long milliseconds) {
        pause = milliseconds;
    }

    /** The most inputs that it takes to tell two states apart. The default is 2. */
    protected final void bound(int inputs) {
        bound = inputs;
    }

    /** The exceptions that tell of a misuse; by default, all. Any other ends learning. */
    protected final void errors(Class<?>... exceptions) {
        errors = Arrays.asList(exceptions);
    }

    /** Tries an input only if this holds for the inputs up to and including it. */
    protected final void filter(Predicate<List<String>> allows) {
        filter = allows;
    }

    /** Methods with which programs ask for the state. They go into the protocol as they are. */
    protected final void guards(String... patterns) {
        guards = Arrays.asList(patterns);
    }

    /** A query starts once this callback has followed the reset. */
    protected final void startAfter(String callback) {
        awaited = callback;
    }

    /** Ignores a callback that repeats the last, with no callin between them. */
    protected final void dropRepeats() {
        dropsRepeats = true;
    }

    /** Tells that a callback has come. Any thread may call it. */
    protected final void report(String callback) {
        reported.add(callback);
    }

    /** Whether callbacks have been reported that no {@code wait} has taken yet. */
    protected final boolean hasCallbacks() {
        return !reported.isEmpty();
    }

    /** An executor whose tasks run during {@code wait}, one by one until a callback has come. */
    protected final Executor duringWait() {
        return deferred::add;
    }

    /** Keeps background work from racing with callins: it returns once a {@code wait} has begun. */
    protected final void holdUntilWait() {
        boolean isInterrupted = false;
        synchronized (gate) {
            for (long seen = openings; !isOpen && openings == seen; ) {
                try {
                    gate.wait();
                } catch (InterruptedException interruption) {
                    isInterrupted = true;
                }
            }
        }
        if (isInterrupted) {
            Thread.currentThread().interrupt();
        }
    }

    final void setOpen(boolean open) {
        synchronized (gate) {
            isOpen = open;
            openings += open ? 1 : 0;
            gate.notifyAll();
        }
    }
}
