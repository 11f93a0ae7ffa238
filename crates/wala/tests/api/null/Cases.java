import java.lang.ref.WeakReference;
import java.util.*;

/** A line that ends with a reason in a comment has a dereference that is unproved for it. */
public class Cases {
    static class Box {
        String text;
        Box next;
        final String name;

        Box() { name = "box"; }
        String text() { return text; }
        boolean hasText() { return text != null; }
        void fill() { text = "full"; }
        void clear() { text = null; }
    }

    static class Parent {
        Parent() { show(); }
        void show() {}
    }

    static class Child extends Parent {
        final Box box = new Box();

        void show() { box.fill(); } // unset-field
    }

    static class First {
        static final Box EARLY = Second.BOX;
        static final Box BOX = new Box();
    }

    static class Second {
        static final Box BOX = First.BOX;
    }

    static class Clears {
        static { shared = null; }
        static int count;
    }

    static class Reflected {
        String text = "set";

        public static void take(String text) { text.length(); } // entry
    }

    static final Box CONSTANT = new Box();
    static Box shared, lazy;

    static boolean flip() { return System.nanoTime() % 2 == 0; }
    static String either(String a, String b, boolean first) { return first ? a : b; }
    static void fail() { throw new IllegalStateException(); }

    static void strongUpdates(Box a, Box b) {
        a.text = null;
        a.text = "a";
        a.text.length();
        new Box().text = null;
        a.text.length();
        b.text = null;
        a.text.length(); // null
    }

    static void pathConditions(Box box, boolean wanted) {
        String text = null;
        if (wanted) text = "text";
        if (wanted) text.length();
        if (box.text != null) box.text.length();
        if (box.text() != null) box.text().length();
        if (box.hasText()) box.text.length();
        if (box.text == null) fail();
        box.text.length();
        if (flip()) text.length(); // null
    }

    static void calls(Box box) {
        either("a", null, true).length();
        either("a", null, false).length(); // null
        box.fill();
        System.out.println(box.name.length());
        box.text.length();
        box.clear();
        box.text.length(); // null
    }

    static Box recursion(Box box, int depth) { return depth == 0 ? box : recursion(box, depth - 1); }

    static void exceptions(Box box) {
        box.fill();
        try {
            clearForAWhile(box);
            box.text.length();
        } catch (RuntimeException thrown) {
            thrown.getMessage().length(); // library
            box.text.length(); // null
        }
    }

    static void clearForAWhile(Box box) {
        box.text = null;
        if (flip()) fail();
        box.text = "again";
    }

    static void statics() {
        CONSTANT.fill();
        if (lazy == null) lazy = new Box();
        lazy.fill();
        Second.BOX.fill(); // unset-field
        if (flip()) Clears.count++;
        shared = new Box();
        shared.fill();
        Clears.count++;
        shared.fill(); // null
    }

    static void arrays(int length) {
        String[] listed = {"a", "b"}, counted = new String[length], partial = new String[length];
        for (int i = 0; i < counted.length; i++) counted[i] = "c";
        for (int i = 1; i < length; i++) partial[i] = "p";
        listed[length].length();
        counted[0].length();
        "a b".split(" ")[0].length();
        if (partial[length - 1] != null) partial[length - 1].length();
        if (partial[0] != null) partial[1].length(); // array-element
        if (partial[length] != null) partial[length].length();
        partial[0].length(); // array-element
    }

    static void collections() {
        List<Box> full = new ArrayList<>(), holed = new ArrayList<>();
        Map<String, Box> map = new HashMap<>();
        Box box = new Box();
        box.next = box;
        full.add(box);
        holed.addAll(full);
        holed.add(null);
        map.put("key", box);
        for (Box it : full) it.next.fill();
        for (Map.Entry<String, Box> it : map.entrySet()) it.getKey().concat(it.getValue().name);
        holed.get(0).fill(); // library
        map.get("other").fill(); // library
        new WeakReference<>(box).get().fill(); // library
    }

    static void reflection() throws Exception {
        Reflected it = new Reflected();
        Reflected.class.getDeclaredField("text").set(it, null);
        it.text.length(); // gap
        Reflected.take("text");
        Reflected.class.getMethod("take", String.class).invoke(null, (Object) null);
    }

    public static void main(String[] args) throws Exception {
        Box box = new Box();
        args[0].length();
        strongUpdates(box, box);
        pathConditions(box, flip());
        calls(box);
        recursion(null, 3);
        recursion(box, 3).fill();
        exceptions(box);
        statics();
        arrays(args.length);
        collections();
        reflection();
        new Child();
        new Box().next.fill(); // unset-field
    }
}
