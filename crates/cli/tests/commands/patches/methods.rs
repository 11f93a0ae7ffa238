//! Patches around a whole method.

use super::app;

#[test]
fn before_after_finally_and_catch_wrap_a_method_in_their_order() {
    let app = app(r#"
        public class Main {
            private int calls;
            static void say(Object it) { System.out.println(it); }
            long scale(int by, long amount, String unit) { amount *= by; return amount; }
            static Number pick(boolean whole) { if (whole) return 1; return 2.5; }
            static int divide(int by) { return 12 / by; }
            static void fail(String why) { throw new IllegalStateException(why); }
            static synchronized String guarded() {
                try { synchronized (Main.class) { return "inside"; } }
                catch (RuntimeException e) { return "the method caught it"; }
            }
            static int sum(int a, int b) { return a + b; }
            public static void main(String[] args) {
                say(new Main().scale(2, 10, "kg"));
                say(pick(true) + " " + pick(false));
                say(divide(4) + " " + divide(0));
                try { fail("why"); } catch (IllegalStateException e) { say("still " + e.getMessage()); }
                try { guarded(); } catch (RuntimeException e) { say(e.getMessage()); }
                say(sum(1, 2) + " " + sum(-1, 2));
            }
        }"#);
    let output = app.output_with(r#"
        imports = ["java.util.*"]
        [[patch]]
        method = "Main.scale"
        local = "List<String> notes"
        before = ['notes.add("second"); $1++; calls++;', 'notes = new ArrayList<>(List.of("first", unit));']
        after = [
            'say(notes + " " + Arrays.toString($args) + " " + amount + " " + $0.calls); $_ += 1;',
            'say($method + " " + Arrays.toString($sig) + " " + $type + " " + $class); $_ *= 2;',
        ]
        [[patch]]
        method = "Main.pick"
        after = '$_ = $_.intValue() + 10;'
        [[patch]]
        method = "Main.divide"
        finally = 'say("finally " + $_ + " " + ($e != null));'
        catch = 'return $e.getMessage().length();'
        exception = "ArithmeticException"
        [[patch]]
        method = "Main.fail"
        catch = 'say("saw " + $e.getMessage() + " " + $1);'
        [[patch]]
        method = "Main.guarded"
        after = 'throw new RuntimeException("not caught " + $_);'
        [[patch]]
        method = "Main.sum"
        before = 'if ($1 < 0) return ($r) ($w) Math.max($$);'
        after = '$_ *= 100;'
    "#);
    let expected = [
        "[first, kg, second] [3, 10, kg] 30 1",
        "Main.scale(IJLjava/lang/String;)J [int, long, class java.lang.String] long class Main",
        "62",
        "11 12",
        "finally 3 false",
        "finally 0 true",
        "3 9",
        "saw why why",
        "still why",
        "not caught inside",
        "300 200",
    ];
    assert_eq!(output, expected);
}

#[test]
fn bodies_constructors_and_cflow() {
    let app = app(r#"
        class Base {
            Base(String name) { Main.say("base " + name); }
            Object name() { return "base"; }
        }
        public class Main extends Base {
            final int size;
            static final String MARK = String.valueOf(1);
            static void say(Object it) { System.out.println(it); }
            Main() { this(1); say("old empty"); }
            Main(int size) { super("sized"); this.size = size; }
            Main(String a) { super(a); size = 0; say("old text"); }
            Main(long a) { super("kept"); size = 0; say("old long"); }
            @Override String name() { return "main"; }
            native double half(double of);
            static int fact(int n) { if (n == 1) leaf(); if (n == 0) throw new Error(); return n == 1 ? 1 : n * fact(n - 1); }
            static void leaf() {}
            public static void main(String[] args) {
                say(new Main().size + " " + new Main("x").size + " " + new Main(7L).size);
                say(new Main(2).name() + " " + new Main(2).half(3));
                try { fact(0); } catch (Error e) {}
                fact(3);
                leaf();
            }
        }"#);
    let output = app.output_with(
        r#"
        [[patch]]
        method = "Main.<init>()V"
        body = '{ this(5); say("new empty"); }'
        [[patch]]
        method = "Main.<init>(Ljava/lang/String;)V"
        body = 'super(a + $1); size = 6;'
        [[patch]]
        method = "Main.<init>(J)V"
        body = 'size = (int) $1;'
        before = 'say("before " + size);'
        finally = 'say("after " + size);'
        [[patch]]
        method = "Main.<clinit>"
        after = 'say("loaded " + MARK);'
        [[patch]]
        method = "Main.name"
        body = 'return super.name().toUpperCase();'
        [[patch]]
        method = "Main.half"
        body = 'return $1 / 2;'
        [[patch]]
        method = "Main.fact"
        cflow = "fact"
        before = 'if ($cflow(fact) == 0) say("outermost " + n);'
        [[patch]]
        method = "Main.leaf"
        before = 'say("depth " + $cflow(fact));'
    "#,
    );
    let expected = "loaded 1|base sized|new empty|base xx|base kept|before 0|after 7|5 6 7|\
        base sized|base sized|BASE 1.5|outermost 0|outermost 3|depth 3|depth 0";
    assert_eq!(output.join("|"), expected);
}
