//! What `javac` brings: today's language, in classes of every kind and age.

use wala_testkit::assembler::Assembler;
use wala_testkit::jdk;

use super::{app, app_with};
use crate::sandbox::{MAIN, Sandbox};

const NESTED: &str = r#"
    import java.util.*;
    public class Main<T extends CharSequence> extends ArrayList<T> {
        private static int secret = 7;
        private T text;
        private Main(T text) { this.text = text; }
        private String hidden(int it) { return "hidden" + it; }
        private static void say(Object it) { System.out.println(it); }
        private enum Size { SMALL, LARGE; void show() {} }
        interface Greeter { default void greet() {} static String word() { return "hi"; } }
        private class Inner<U> { private U own; U get(U given) { own = given; return given; } }
        static <T> T same(T it) { return it; }
        <V extends Number> void run(V number) {
            new Inner<V>().get(number);
            new Object() { void show() { number.hashCode(); } }.show();
        }
        public static void main(String[] args) {
            new Main<>("text").run(4);
            Size.LARGE.show();
            new Greeter() {}.greet();
        }
    }"#;

const PATCHES: &str = r#"
    imports = ["java.util.function.*", "java.util.List"]
    [[patch]]
    method = "Main.run"
    before = '''
        IntFunction<String> reference = this::hidden;
        Supplier<T> lambda = () -> text;
        var anonymous = new Object() {
            private int count = secret++;
            @Override public String toString() { modCount++; return hidden(count) + $1.intValue() + new Main<>("!").text + Main.this.modCount; }
        };
        class Local { private Local() {} }
        assert anonymous.count == 7 : "asserted";
        try { assert false : "on"; } catch (AssertionError e) { say(e.getMessage()); }
        say(reference.apply(1) + " " + lambda.get().length() + " " + anonymous + " " + secret);
        say(anonymous.getClass().getEnclosingClass() + " " + new Local().getClass().getSimpleName());
    '''
    [[patch]]
    method = "Main$Inner.get"
    after = '''
        U same = own;
        T outer = text;
        Main.this.text = null;
        Function<Integer, String> reference = Main.this::hidden;
        say(same + " " + outer + " " + text + " " + reference.apply(secret) + " " + Size.SMALL + size());
    '''
    [[patch]]
    method = "Main.same"
    after = 'T other = $1; $_ = other;'
    [[patch]]
    method = "Main$1.show"
    before = 'V same = (V) number; say(same.doubleValue() + hidden(0));'
    [[patch]]
    method = "Main$Size.show"
    body = '''
        say(switch (this) { case SMALL -> "s"; case LARGE -> { yield """
            large"""; } } + ((Object) $0 instanceof Size it && it.compareTo(SMALL) > 0));
    '''
    [[patch]]
    method = "Main$Greeter.greet"
    before = 'Supplier<String> it = () -> word() + (this != null); say(it.get());'
"#;

const OUTPUT: &str = "on|hidden1 4 hidden74!1 8|class Main Local|4 text null hidden8 SMALL0|4.0hidden0|largetrue|hitrue";

#[test]
fn snippets_reach_private_members_as_nestmates() {
    assert_eq!(app(NESTED).output_with(PATCHES).join("|"), OUTPUT);
}

#[test]
fn a_jar_for_java_8_still_runs_there() {
    let app = app_with(8, &[], &[("Main.java", NESTED)]);
    assert_eq!(app.patch(PATCHES).ok().err, "");
    assert_eq!(app.patched_run(8).join("|"), OUTPUT);
}

#[test]
fn the_newest_javac_patches_records_and_sealed_types() {
    let source = "public sealed interface Main {
        record Circle(int radius) implements Main {}
        record Square(int side) implements Main {}
        default int area() { return 0; }
        static void main(String[] args) { System.out.println(new Circle(2).area() + \" \" + new Square(-3).area()); }
    }";
    let app = app_with(25, &[], &[("Main.java", source)]);
    app.write("patch.toml", r#"
        [[patch]]
        method = "Main.area"
        body = 'return switch (this) { case Circle(int r) -> 3 * r * r; case Square s -> s.side(); };'
        [[patch]]
        method = "Main$Square.<init>"
        before = 'record Pair(int a, int b) {} System.out.println(new Pair($1, 0)); side = Math.abs(side);'
    "#);
    app.run(&format!("edit app.jar --jdk {} --patch patch.toml -o out.jar", jdk(25).display()))
        .ok();
    assert_eq!(app.patched_run(25), ["Pair[a=-3, b=0]", "12 3"]);
}

#[test]
fn an_old_class_gets_a_newer_version_only_for_what_needs_it() {
    let sandbox = Sandbox::new();
    // `reuse` puts a number into its parameter's local, as optimisers do, and returns with a full stack.
    let main = Assembler::new("public Main")
        .version(46)
        .method("static reuse(Ljava/lang/String;)I", "iconst_5 istore_0 lconst_1 iload_0 ireturn")
        .method(MAIN, "aconst_null invokestatic Main.reuse(Ljava/lang/String;)I pop return");
    sandbox.jar("app.jar", &[main.file()]);
    let patch = |code: &str| {
        sandbox.patch(&format!("[[patch]]\nmethod = 'Main.reuse'\nafter = '{code}'")).ok()
    };
    assert_eq!(patch(r#"System.out.println($1 + " " + $_);"#).err, "");
    assert_eq!(sandbox.patched_run(8), ["null 5"]);
    patch("((Runnable) () -> System.out.println($_)).run();")
        .warns("Main: the class file got a newer version");
    assert_eq!(sandbox.patched_run(8), ["5"]);
}

#[test]
fn classes_that_java_could_not_declare_are_patched() {
    let sandbox = Sandbox::new();
    // As in Kotlin, `add` has a result that `List` forbids; as after an obfuscator, names are keywords.
    let list = Assembler::new("public abstract Ring extends java/util/AbstractList")
        .method("public add(Ljava/lang/Object;)V", "return")
        .method("static do(Lif;I)I", "iload_1 ireturn");
    let call = "aconst_null iconst_2 invokestatic Ring.do(Lif;I)I pop return";
    let main = Assembler::new("public Main").method(MAIN, call);
    sandbox.jar("app.jar", &[list.file(), main.file(), Assembler::new("if").constructor().file()]);
    let patch = "[[patch]]\nmethod = '*'\nafter = 'System.out.println($method + java.util.Arrays.asList($args).size() + $_);'";
    assert_eq!(
        sandbox.output_with(patch),
        ["Ring.do(Lif;I)I22", "Main.main([Ljava/lang/String;)V1null"]
    );
}
