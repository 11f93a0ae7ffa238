import java.util.*;

/**
 * Each trap throws for a null, and would be called safe but for one rule. They share no fields or
 * arrays, so that none hides another. It prints the lines that throw.
 */
public class Traps {
    Object aliased, cleared, restored, tested, inner, recursive, dispatched, printed;
    Traps outer;
    static Object global;

    static class Clearer {
        static { global = null; }
        static int count;
    }

    static class Leaker {
        final Object late;

        Leaker(Leaker[] holder) {
            holder[0] = this;
            holder[0].late.hashCode();
            late = "";
        }
    }

    static class Partial {
        Object sometimes;

        Partial(boolean sets) { if (sets) sometimes = ""; }
    }

    static class Early {
        static { try { read(); } catch (NullPointerException e) { show(e); } }
        static final Object LATE = new Object();

        static void read() { LATE.hashCode(); }
    }

    static class Heir extends Traps {
        @Override void hook() { dispatched = null; }
    }

    static boolean yes() { return System.nanoTime() != 0; }
    void hook() {}
    @Override public String toString() { printed = null; return ""; }

    // Deep enough for the calls to be stepped over, and not entered.
    void far(Runnable task) { farther(task); }
    void farther(Runnable task) { farthest(task); }
    void farthest(Runnable task) { task.run(); }

    static void writeThroughAlias(Traps a, Traps b) {
        a.aliased = "";
        b.aliased = null;
        a.aliased.hashCode();
    }

    void writeInFarCallee() {
        cleared = "";
        far(() -> cleared = null);
        cleared.hashCode();
    }

    void failHalfway() {
        restored = null;
        if (yes()) throw new IllegalStateException();
        restored = "";
    }

    void writeBeforeThrow() {
        restored = "";
        try { failHalfway(); } catch (IllegalStateException e) {
            restored.hashCode();
        }
    }

    void staleCondition() {
        Object value = null;
        if (tested != null) value = "";
        far(() -> tested = "");
        if (tested != null) value.hashCode();
    }

    void replacedHolder() {
        outer = new Traps();
        outer.inner = "";
        far(() -> outer = new Traps());
        outer.inner.hashCode();
    }

    void clearAtBottom(int depth) { if (depth > 0) clearAtBottom(depth - 1); else recursive = null; }

    void writeInRecursion() {
        recursive = "";
        clearAtBottom(9);
        recursive.hashCode();
    }

    static void writeInOverride(Traps it) {
        it.dispatched = "";
        it.hook();
        it.dispatched.hashCode();
    }

    void writeInConcatenation() {
        printed = "";
        String text = "" + this;
        printed.hashCode();
    }

    static void writeInInitialiser() {
        global = "";
        Clearer.count++;
        global.hashCode();
    }

    static void laterRound() {
        Object value = "";
        for (int i = 0; i < 2; i++) {
            value.hashCode();
            value = null;
        }
    }

    static void skippedElement() {
        Object[] items = new Object[2];
        for (int i = 0; i < items.length; i++) if (!yes()) items[i] = "";
        items[0].hashCode();
    }

    static void shortLoop() {
        Object[] items = new Object[2];
        for (int i = 0; i < 1; i++) items[i] = "";
        items[1].hashCode();
    }

    static void elementThroughAlias(Object[] a, Object[] b) {
        if (a[0] == null) return;
        b[0] = null;
        a[0].hashCode();
    }

    static void elementInCallee(Object[] items) {
        if (items[0] == null) return;
        Arrays.fill(items, null);
        items[0].hashCode();
    }

    static void copiedHole() {
        Object[] items = {""};
        System.arraycopy(new Object[1], 0, items, 0, 1);
        items[0].hashCode();
    }

    static void unknownChange() {
        Map<Object, Object> items = new HashMap<>();
        items.put("", "");
        items.replaceAll((key, value) -> null);
        items.values().iterator().next().hashCode();
    }

    static void addedThroughView() {
        List<Object> items = new LinkedList<>();
        items.listIterator().add(null);
        items.get(0).hashCode();
    }

    static void attempt(Runnable trap) {
        try { trap.run(); } catch (NullPointerException e) { show(e); }
    }

    static void show(Exception e) {
        System.out.println(e.getStackTrace()[0].getLineNumber());
    }

    public static void main(String[] args) {
        Traps it = new Traps();
        Object[] shared = {""};
        attempt(() -> writeThroughAlias(it, it));
        attempt(it::writeInFarCallee);
        attempt(it::writeBeforeThrow);
        attempt(it::staleCondition);
        attempt(it::replacedHolder);
        attempt(it::writeInRecursion);
        attempt(() -> writeInOverride(yes() ? new Heir() : it));
        attempt(it::writeInConcatenation);
        attempt(Traps::writeInInitialiser);
        attempt(Traps::laterRound);
        attempt(() -> new Leaker(new Leaker[1]));
        attempt(() -> new Partial(!yes()).sometimes.hashCode());
        attempt(Early::new);
        attempt(Traps::skippedElement);
        attempt(Traps::shortLoop);
        attempt(() -> elementThroughAlias(shared, shared));
        attempt(() -> elementInCallee(new Object[] {""}));
        attempt(Traps::copiedHole);
        attempt(Traps::unknownChange);
        attempt(Traps::addedThroughView);
    }
}
