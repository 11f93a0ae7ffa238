import java.io.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.stream.*;

interface Listener { void onReady(Link link); }

class Link {
    Listener listener;
    void open() { if (listener != null) listener.onReady(this); }
    void send() {}
    void close() {}
}

public class Uses {
    static boolean maybe;
    static Reader shared;
    static final Timer TIMER = new Timer();

    static class Box {
        Reader in;
        Box next;
        void set(Reader in) { this.in = in; }
        void close() throws IOException { in.close(); }
    }

    static Reader open() { return new StringReader(""); }
    static Box box() { Box box = new Box(); box.in = open(); return box; }
    static <T> T same(T it) { return it; }
    static void shut(Closeable it) throws IOException { it.close(); }

    static void path() throws IOException {
        Reader in = new StringReader("");
        Box box = new Box();
        box.set(in);
        box.close();
        in.read(); // illegal
    }

    static void twoOfOneSite() throws IOException {
        Reader a = open(), b = open();
        shut(same(a));
        b.read();
        a.read(); // illegal
    }

    static void reassigned() throws IOException {
        Reader in = open();
        for (int i = 0; i < 3; i++) {
            in.read();
            in.close();
            in = open();
        }
        in.read();
    }

    static void closedInALoop() throws IOException {
        Reader in = open();
        for (int i = 0; i < 3; i++) {
            in.read(); // illegal
            in.close();
        }
    }

    static void holders() throws IOException {
        Box a = box(), b = box(), alias = same(a);
        alias.close();
        b.in.read();
        a.in.read(); // illegal
    }

    static void overwritten() throws IOException {
        Box box = box();
        box.close();
        box.set(open());
        box.in.read();
    }

    static void nested() throws IOException {
        Box outer = new Box();
        outer.next = box();
        outer.next.close();
        outer.next.in.read(); // illegal
    }

    static class Pair {
        final Box left = box(), right = box();
        void use() throws IOException { left.close(); right.in.read(); }
    }

    static void previous() throws IOException {
        for (Box last = null; maybe; ) {
            Box box = box();
            if (last != null) last.close();
            box.in.read();
            last = box;
        }
    }

    static Box current;

    static void replacedHolder() throws IOException {
        while (maybe) {
            current = box();
            current.in.read();
            current.close();
        }
    }

    static void openShared() { shared = open(); }
    static void closeShared() throws IOException { shared.close(); }

    static void statics() throws IOException {
        openShared();
        closeShared();
        openShared();
        shared.read();
        closeShared();
        shared.read(); // illegal
    }

    static void arrays() throws IOException {
        Reader[] all = {open(), open()};
        all[0].close();
        all[1].read();
        all[0].read(); // illegal
    }

    static void collections() throws IOException {
        List<Reader> first = new ArrayList<>(), second = new ArrayList<>();
        Reader in = open();
        first.add(in);
        second.add(open());
        for (Reader each : first) { each.read(); each.close(); }
        second.get(0).read();
        in.read(); // illegal
        Map<String, Reader> named = new HashMap<>();
        named.put("a", Objects.requireNonNull(open()));
        named.get("a").close();
        named.get("a").read(); // illegal
    }

    static void exceptions() throws IOException {
        try (Reader in = open()) { in.read(); }
        Reader in = open();
        try {
            closeAndFail(in);
            in.read();
        } catch (IllegalStateException failure) {
            in.read(); // illegal
        }
    }

    static void closeAndFail(Reader in) throws IOException {
        if (maybe) { in.close(); throw new IllegalStateException(); }
    }

    static void conditions(boolean early) throws IOException {
        Reader a = open(), b = open(), c = open();
        if (early) a.close();
        if (!early) a.read();
        boolean isClosed = false;
        if (maybe) { b.close(); isClosed = true; }
        if (!isClosed) b.read();
        if (maybe) { c.close(); c = null; }
        if (c != null) c.read();
    }

    static class Flagged {
        final Reader in = open();
        boolean isClosed;
        void close() throws IOException { isClosed = true; in.close(); }
        void check() throws IOException { if (isClosed) throw new IOException(); }
        void read() throws IOException { check(); in.read(); }
    }

    static void exempt() throws IOException {
        Writer text = new StringWriter(), file = new FileWriter("f");
        text.close();
        text.write(1);
        file.append('a').close();
        file.write(1); // illegal
    }

    static class Wrapper implements Iterator<String> {
        final Iterator<String> inner;
        Wrapper(Iterator<String> inner) { this.inner = inner; }
        public boolean hasNext() { return inner.hasNext(); }
        public String next() { return inner.next(); }
    }

    static boolean isEmpty(Iterator<?> it) { return !it.hasNext(); }

    static void iterators(List<String> list) {
        for (String a : list) for (String b : list) a.equals(b);
        for (Iterator<String> it = list.iterator(); it.hasNext(); ) if (it.next() == null) it.remove();
        for (Iterator<String> it = new Wrapper(list.iterator()); it.hasNext(); ) it.next();
        Iterator<String> a = list.iterator(), b = list.iterator(), c = list.iterator();
        if (!isEmpty(a)) a.next();
        if (a.hasNext()) b.next(); // illegal
        while (c.hasNext()) c.next();
        c.next(); // illegal
        Iterator<String> d = list.iterator();
        if (d.hasNext()) d.remove(); // illegal
    }

    static void pipelines(List<String> list) {
        Stream<String> all = list.stream(), some = all.filter(it -> maybe);
        some.map(String::trim).count();
        all.count(); // illegal
    }

    static TimerTask task() { return new TimerTask() { public void run() {} }; }

    static void timers() {
        TIMER.schedule(task(), 1);
        TIMER.cancel();
        TIMER.schedule(task(), 1); // illegal
        List<Timer> timers = Arrays.asList(new Timer(), new Timer());
        timers.forEach(Timer::cancel);
        timers.get(0).schedule(task(), 1); // illegal
    }

    static void executors() {
        ExecutorService pool = Executors.newFixedThreadPool(1), other = Executors.newFixedThreadPool(1);
        pool.execute(task());
        pool.submit(task());
        pool.shutdown();
        other.execute(task());
        if (maybe) other.shutdownNow();
        if (!other.isShutdown()) other.execute(task());
        new Thread(() -> pool.execute(task())).start(); // illegal
    }

    static void callbacks() throws InterruptedException {
        Link hasty = new Link(), patient = new Link(), told = new Link();
        hasty.open();
        System.out.println();
        hasty.send(); // illegal
        patient.open();
        pause();
        patient.send();
        told.listener = new Listener() {
            public void onReady(Link link) {
                link.send();
                link.open(); // illegal
            }
        };
        told.open();
    }

    static void pause() throws InterruptedException { new CountDownLatch(1).await(); }

    public static void main(String[] arguments) throws Exception {
        List<String> list = new ArrayList<>(Arrays.asList(arguments));
        path(); twoOfOneSite(); reassigned(); closedInALoop(); holders(); overwritten(); nested();
        new Pair().use(); previous(); replacedHolder(); statics(); arrays(); collections(); exceptions();
        conditions(maybe); exempt(); iterators(list); pipelines(list); timers(); executors(); callbacks();
        Flagged flagged = new Flagged();
        if (maybe) flagged.close();
        flagged.read();
    }
}
