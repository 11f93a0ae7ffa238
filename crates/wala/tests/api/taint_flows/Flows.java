import java.io.*;
import java.util.*;
import java.util.function.*;
import java.util.stream.*;

public class Flows {
    static boolean unknown = System.nanoTime() > 0;

    static String source() { return "secret"; }
    static void sink(Object data) {}
    static void otherSink(Object data) {}
    static String escape(String text) { return text; }
    static String unescape(String text) { return text; }
    static PrintWriter page() { return new PrintWriter(new StringWriter()); }
    static <T> T same(T value) { return value; }

    static class Box {
        String text, other;
        Box next;
        void set(String text) { this.text = text; }
        String get() { return text; }
    }

    static class Bag {
        private final List<String> items = new ArrayList<>();
        void add(String item) { items.add(item); }
        String first() { return items.get(0); }
    }

    record Pair(String left, String right) {}

    public static void main(String[] arguments) throws Exception {
        path(); contexts(); aliases(); updates(); statics(); arrays(); lists(); maps(); builders();
        exceptions(); branches(); sanitizers(); lambdas(); streams(); depth(); receivers();
        threads(); reflection(); io(); bounds(); handlers(); replaced();
    }

    static void path() {
        Box box = new Box();
        box.set(source());
        sink("<" + box.get()); // leaks
    }

    static Box make() { return new Box(); }

    static void contexts() {
        sink(same(source())); // leaks
        sink(same("plain"));
        Box one = make(), two = make();
        sink(one.get());
        one.set(source());
        two.set("plain");
        sink(one.get()); // leaks
        sink(one.other);
        sink(two.get());
        Bag full = new Bag(), empty = new Bag();
        full.add(source());
        sink(full.first()); // leaks
        sink(empty.first());
        Pair pair = new Pair(source(), "plain");
        sink(pair.left()); // leaks
        sink(pair.right());
        sink(pair); // leaks
    }

    static void twice(Box a, Box b) {
        a.text = source();
        sink(b.text); // leaks
    }

    static void aliases() {
        Box head = new Box(), tail = new Box(), apart = new Box();
        head.next = tail;
        tail.text = source();
        sink(head.next.text); // leaks
        sink(head.text);
        sink(apart.text);
        Box both = new Box();
        twice(both, both);
        Box left = new Box(), right = new Box();
        (unknown ? left : right).other = source();
        sink(left.other); // leaks
    }

    static final Box SHARED = new Box();

    static void updates() {
        Box box = new Box();
        box.text = source();
        box.text = "plain";
        sink(box.text);
        box.text = source();
        if (unknown) box.text = "plain";
        sink(box.text); // leaks
        box.set("plain");
        sink(box.text);
        Box shared = SHARED;
        shared.text = source();
        sink(shared.text); // leaks
        shared.text = "plain";
        sink(shared.text);
    }

    static String kept, never;
    static final List<String> FULL = new ArrayList<>(), EMPTY = new ArrayList<>();

    static void keep() {
        kept = source();
        FULL.add(source());
        EMPTY.add("plain");
    }

    static void statics() {
        keep();
        sink(kept); // leaks
        sink(never);
        for (String each : FULL) sink(each); // leaks
        for (String each : EMPTY) sink(each);
        kept = "plain";
        sink(kept);
    }

    static void arrays() {
        String[] array = {source(), "plain"};
        sink(array[0]); // leaks
        sink(array[1]);
        sink(array[unknown ? 0 : 1]); // leaks
        sink(array.length);
        String[] copy = new String[3];
        System.arraycopy(array, 0, copy, 1, 2);
        sink(copy[1]); // leaks
        array[0] = "plain";
        sink(array[0]);
        String[][] grid = new String[2][2];
        grid[1][1] = source();
        sink(grid[1][1]); // leaks
        char[] letters = source().toCharArray();
        sink(new String(new char[] {(char) (letters[0] + 1)})); // leaks
    }

    static void lists() {
        List<String> list = new ArrayList<>();
        list.add("plain");
        list.add(source());
        list.add("plain");
        list.remove(0);
        sink(list.get(0)); // leaks
        sink(list.get(1));
        Deque<Box> boxes = new ArrayDeque<>();
        Box box = new Box();
        box.text = source();
        boxes.push(box);
        sink(new ArrayList<>(boxes).iterator().next().text); // leaks
        sink(boxes.peek().other);
        sink(boxes.size());
    }

    static void maps() {
        Map<String, String> map = new HashMap<>();
        map.put("a", source());
        map.put("b", "plain");
        sink(map.get("a")); // leaks
        sink(map.get("b"));
        sink(map.get(unknown ? "a" : "b")); // leaks
        sink(Map.of("k", "plain").get(source()));
        for (Map.Entry<String, String> entry : map.entrySet()) {
            sink(entry.getKey());
            sink(entry.getValue()); // leaks
        }
        map.forEach((key, value) -> sink(key));
        map.forEach((key, value) -> sink(value)); // leaks
        Map<String, Object> attributes = new HashMap<>(Map.of("box", new Box()));
        attributes.put(unknown ? "a" : "b", source());
        sink(((Box) attributes.get("box")).text);
        Map<String, List<String>> groups = new TreeMap<>();
        groups.computeIfAbsent("k", key -> new LinkedList<>()).add(source());
        sink(groups.get("k").get(0)); // leaks
    }

    static final StringBuilder LOG = new StringBuilder(), QUIET = new StringBuilder();

    static StringBuilder add(StringBuilder builder, String text) { return builder.append(text); }

    static void builders() {
        StringBuilder one = new StringBuilder(), two = new StringBuilder();
        sink(one.toString());
        one.append("a").append(source());
        sink(one.toString()); // leaks
        add(two, "plain");
        add(one, source());
        sink(two);
        LOG.append(source());
        QUIET.append("plain");
        sink(LOG.toString()); // leaks
        sink(QUIET.toString());
        sink(String.format("%s", source().trim())); // leaks
        sink(source().length());
        sink(Character.toString(source().charAt(0))); // leaks
    }

    static void fail(String text) throws IOException { throw new IOException(text); }

    static void exceptions() {
        try {
            fail(source());
        } catch (IllegalStateException wrong) {
            sink(wrong.getMessage());
        } catch (IOException right) {
            sink(right.getMessage()); // leaks
        }
        try {
            fail("plain");
        } catch (IOException other) {
            sink(other.getMessage());
        }
    }

    static void branches() {
        int number = 86;
        sink(7 * 42 - number > 200 ? "plain" : source());
        sink(7 * 42 - number > 210 ? "plain" : source()); // leaks
        String chosen;
        switch ("ABC".charAt(1)) {
            case 'A' -> chosen = source();
            case 'B' -> chosen = "plain";
            default -> chosen = source();
        }
        sink(chosen);
        String later = "plain";
        for (int round = 0; round < 3; round++) {
            if (round == 2) later = source();
        }
        sink(later); // leaks
    }

    static int limit() { return unknown ? 6 * 7 : 42; }
    static int either() { return unknown ? 0 : 1; }

    static void bounds() {
        sink(limit() > 41 ? "plain" : source());
        sink(either() == 0 ? "plain" : source()); // leaks
        int any = (int) System.nanoTime(), random = new Random().nextInt(3);
        sink((any & 7) > 7 ? source() : "plain");
        sink((any & 7) >= 7 ? source() : "plain"); // leaks
        sink((any & -8) < 0 ? source() : "plain"); // leaks
        switch (random) {
            case 2 -> sink(source()); // leaks
            case 3 -> sink(source());
            default -> sink(source()); // leaks
        }
    }

    static void handlers() {
        String inside = "plain", outside = "plain";
        try {
            inside = source();
            int read = (new int[4])[3];
        } catch (RuntimeException failure) {
            sink(inside);
        }
        try {
            outside = source();
            int read = (new int[4])[4];
        } catch (RuntimeException failure) {
            sink(outside); // leaks
        }
    }

    static void replaced() {
        Box holder = new Box(), first = new Box();
        holder.next = first;
        first.text = source();
        holder.next = new Box();
        sink(holder.next.text);
        sink(first.text); // leaks
    }

    static void sanitizers() {
        String escaped = escape(source());
        sink(escaped);
        otherSink(escaped); // leaks
        sink(unescape("x" + escaped)); // leaks
        sink(unescape("plain"));
    }

    static void lambdas() {
        String secret = source();
        Supplier<String> captured = () -> secret;
        sink(captured.get()); // leaks
        UnaryOperator<String> trim = String::trim;
        sink(trim.apply(secret)); // leaks
        sink(trim.apply("plain"));
        StringBuilder all = new StringBuilder();
        List.of(secret).forEach(each -> all.append(each));
        sink(all.toString()); // leaks
        sink(Optional.of(secret).map(each -> "plain").get());
        sink(Optional.<String>empty().orElseGet(() -> secret)); // leaks
    }

    static void streams() {
        List<Pair> pairs = List.of(new Pair(source(), "plain"));
        sink(pairs.stream().filter(Objects::nonNull).map(Pair::left).collect(Collectors.joining())); // leaks
        sink(pairs.stream().map(Pair::right).collect(Collectors.joining()));
        sink(pairs.stream().collect(Collectors.groupingBy(Pair::right)).get("plain").get(0).left()); // leaks
        Stream.of("a").flatMap(each -> Stream.of(source())).forEach(each -> sink(each)); // leaks
    }

    static void depth() {
        Box last = new Box();
        last.text = source();
        Box head = last;
        for (int count = 0; count < 20; count++) {
            Box box = new Box();
            box.next = head;
            head = box;
        }
        while (head.next != null) head = head.next;
        sink(head.text); // leaks
        sink(head.other);
    }

    static void write(PrintWriter writer) {
        writer.print(source()); // leaks
    }

    static void receivers() {
        write(new PrintWriter(new BufferedWriter(page())));
        new PrintWriter(System.err).print(source());
    }

    static class Worker extends Thread {
        String job;

        @Override
        public void run() {
            sink(job); // leaks
        }
    }

    static void threads() {
        Worker worker = new Worker();
        worker.job = source();
        worker.start();
        String secret = source();
        new Thread(() -> sink(secret)).start(); // leaks
    }

    public static class Named { public String name; }

    public static void called(String first, String second) {
        sink(first);
        sink(second); // leaks
    }

    static void reflection() throws Exception {
        Flows.class.getMethod("called", String.class, String.class).invoke(null, "plain", source());
        Named named = new Named();
        Named.class.getField("name").set(named, source());
        sink(named.name); // leaks
        sink(never);
    }

    static void io() throws IOException {
        InputStream in = new ByteArrayInputStream(source().getBytes());
        byte[] buffer = new byte[8];
        sink(new String(buffer));
        in.read(buffer);
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        new DataOutputStream(out).write(buffer);
        sink(out.toString()); // leaks
    }
}
