//! Patches at source lines.

use super::app;

const PROGRAM: &str = r#"public class Main {
    static void say(Object it) { System.out.print(it + " "); }
    static void branches(boolean yes) {
        if (yes) {
            say("then");
            say("gone");
        } else {
            say("else");
        }
        for (int i = 0; i < 3; i++) {
            int square = i * i;
            if (i == 1) break;
            say(square);
        }
        try { say("gone"); } catch (RuntimeException e) { say("gone"); }
        say("replaced");
    }
    static int cleanup(int by) {
        try {
            return 6 / by;
        } finally {
            say("cleanup");
        }
    }
    static void thrower() {
        say(new Throwable().getStackTrace()[0].getLineNumber());
        Runnable inside = () -> {
            say(new Throwable().getStackTrace()[0].getLineNumber());
        };
        inside.run();
        say(Math.max(1,
            Math.abs(-2)));
    }
    public static void main(String[] args) {
        branches(true);
        cleanup(1);
        try { cleanup(0); } catch (ArithmeticException e) {}
        thrower();
    }
}"#;

#[test]
fn lines_are_added_removed_and_renumbered() {
    let app = app(PROGRAM);
    let output = app.output_with(
        r#"
        [[patch]]
        method = "Main.branches"
        remove-lines = [6, 12, "15-16"]
        [[patch]]
        method = "Main.branches"
        line = 13
        insert = 'square += 100 * i + ($1 ? 1 : 0);'
        [[patch]]
        method = "Main.branches"
        line = 16
        insert = 'say("new");'
        [[patch]]
        method = "Main.*"
        line = 22
        insert = 'say("by" + by);'
        [[patch]]
        method = "Main.thrower"
        lines = "26-28"
        shift-lines = 1000
        line = 32
        insert = 'try { throw new Error(); } catch (Error e) { say("mid"); }'
    "#,
    );
    assert_eq!(output, ["then 1 102 205 new by1 cleanup by0 cleanup 1026 1028 mid 2 "]);

    let lines = |method: &str, keys: &str| {
        app.patch(&format!("[[patch]]\nmethod = 'Main.{method}'\n{keys}"))
    };
    lines("thrower", "remove-lines = 32").fails("they hold only a part of a statement");
    lines("branches", "remove-lines = 11")
        .fails("Main.branches(Z)V")
        .warns("it is patched at patch.toml:2");
    lines("thrower", "shift-lines = -26").fails("line 26 of Main.thrower()V cannot move by -26");
    lines("branches", "line = 7\ninsert = ''").fails("no code on line 7").warns("on 6 and 8");
    lines("cleanup", "line = 20\ninsert = 'return 0;'").fails("would skip a `finally`");
}

#[test]
fn a_break_goes_with_the_lines_before_it() {
    let app = app("public class Main {
        public static void main(String[] args) {
            for (int i = 0; i < 3; i++) {
                if (i == 1) {
                    System.out.println(-i);
                    break;
                }
                System.out.println(i);
            }
        }
    }");
    let output = app.output_with("[[patch]]\nmethod = 'Main.main'\nremove-lines = '5-6'");
    assert_eq!(output, ["0", "1", "2"]);
}
