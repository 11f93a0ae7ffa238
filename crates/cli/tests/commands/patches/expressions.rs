//! `replace`.

use fastrand::Rng;

use super::app;

#[test]
fn calls_fields_allocations_and_casts_are_replaced() {
    let app = app(r#"
        import java.util.*;
        public class Main extends Exception {
            private long total;
            static String label = "label";
            Main(int code) { super(new StringBuilder("code ").append(Integer.parseInt("" + code)).toString()); }
            static void say(Object it) { System.out.println(it); }
            private int twice(int it) { return 2 * it; }
            static List<String> names() { return List.of("a"); }
            static void calls(Main main) {
                say(1L + new AbstractMap.SimpleEntry<>(2.0, Integer.parseInt("x")).getValue());
                Runnable lambda = () -> say(main.twice(4));
                lambda.run();
                say(names());
                new ArrayList<String>().clear();
            }
            void fields() { total = 5; total += 1; say(total + " " + label); }
            static void objects(Object it, int n) {
                say(new StringBuilder(n > 0 ? "yes" : "no").append(new int[n].length));
                say(new StringBuilder(switch (n) { case 1 -> { try { yield "try"; } finally { n++; } } default -> ""; }));
                say(((String) it).length() + " " + (it instanceof Runnable));
            }
            public static void main(String[] args) {
                Main main = new Main(3);
                say(main.getMessage());
                calls(main);
                main.fields();
                objects(1234, 1);
            }
        }"#);
    let output = app.output_with(
        r#"
        [[patch]]
        method = "Main.*"
        call = "java.lang.Integer.parseInt"
        replace = 'try { $_ = $proceed($$) + 1; } catch (NumberFormatException e) { $_ = 40; }'
        [[patch]]
        method = "Main.calls"
        call = "Main.twice"
        replace = '''
            $_ = new java.util.concurrent.Callable<Integer>() {
                public Integer call() { return $proceed($1 + 1) + (int) $0.total; }
            }.call();'''
        [[patch]]
        method = "Main.calls"
        call = "Main.names"
        replace = '$_ = $proceed().stream().map(it -> it.toUpperCase() + $0).toList();'
        [[patch]]
        method = "Main.calls"
        call = "java.util.Collection.clear"
        replace = '$_ = $proceed($$); say("cleared " + $0 + $args.length + $_);'
        [[patch]]
        method = "Main.fields"
        write = "Main.total"
        replace = '$proceed($1 * 10); say("wrote " + $0.total);'
        [[patch]]
        method = "Main.fields"
        read = "Main.label"
        replace = '$_ = $proceed() + "!";'
        [[patch]]
        method = "Main.objects"
        new = "java.lang.StringBuilder(Ljava/lang/String;)V"
        replace = '$_ = $proceed("<" + $1).append(">");'
        [[patch]]
        method = "Main.objects"
        new = "int[]"
        replace = '$_ = $proceed($1 + n);'
        [[patch]]
        method = "Main.objects"
        cast = "java.lang.String"
        replace = '$_ = $proceed($1.toString());'
        [[patch]]
        method = "Main.objects"
        instanceof = "*"
        replace = '$_ = !$proceed($$);'
    "#,
    );
    let expected =
        "code 4|41|10|[Anull]|cleared []0null|wrote 50|wrote 510|510 label!|<yes>2|<try>|4 true";
    assert_eq!(output.join("|"), expected);
}

/// An expression of type `long`, which leaves values of every kind on the stack under its calls.
fn expression(random: &mut Rng, depth: u32) -> String {
    if depth == 0 {
        return ["n", "count", "box.value", "(long) ratio", "7L"][random.usize(..5)].to_owned();
    }
    let shapes = [
        "(A + B)",
        "mix(1.5, A, (int) B)",
        "new Box(A, new Box(B, box)).value",
        "(A > B ? n++ : --count)",
        "(box.value = A ^ B)",
        "(long) (Long) (Object) (A - B)",
        "new long[] {A, B}[1]",
        "run(() -> count += 3) * A",
        "(switch ((int) A & 1) { case 0 -> B; default -> 2L; })",
    ];
    let shape = shapes[random.usize(..shapes.len())].replace("Box", "%");
    let part = |it: char| match it {
        'A' | 'B' => format!("({})", expression(random, depth - 1)),
        '%' => "Box".to_owned(),
        _ => it.to_string(),
    };
    shape.chars().map(part).collect()
}

#[test]
fn patches_that_only_proceed_keep_what_random_programs_do() {
    let mut random = Rng::with_seed(9);
    let methods = String::from_iter((0..25).map(|it| {
        let (first, second) = (expression(&mut random, 3), expression(&mut random, 2));
        format!("static long m{it}(long n, float ratio) {{ if (n % 2 == 0) return {first}; return {second}; }}\n")
    }));
    let calls = String::from_iter(
        (0..50).map(|it| format!("System.out.println(m{}({it}, 2f) + \" \" + count);", it / 2)),
    );
    let app = app(&format!(
        "public class Main {{
            static class Box {{ long value; Box(long value, Box next) {{ this.value = value; }} }}
            static long count; static Box box = new Box(3, null);
            static long mix(double a, long b, int c) {{ return (long) a + b * 31 + c; }}
            static long run(java.util.function.LongSupplier it) {{ return it.getAsLong(); }}
            {methods}
            public static void main(String[] args) {{ {calls} }}
        }}"
    ));
    app.run("edit app.jar -o out.jar").ok();
    let original = app.patched_run(17);
    let kinds = ["call", "read", "write", "new", "cast"].map(|kind| {
        let code = [
            "$_ = $proceed($$);",
            "try { $_ = $proceed($$); } finally { for (Object it : $args) {} }",
        ];
        let halves = [("Main.m1*", code[0]), ("Main.m2*", code[1]), ("Main$Box.*", code[1])];
        let halves = halves.iter().filter(|it| kind == "write" || !it.0.contains('$'));
        String::from_iter(halves.map(|(method, code)| {
            format!("[[patch]]\nmethod = '{method}'\n{kind} = '*'\nreplace = '{code}'\n")
        }))
    });
    let around = "[[patch]]\nmethod = '*'\ncflow = 'all'\nbefore = '$args.clone();'\nfinally = '$args.clone();'\ncatch = ''";
    assert_eq!(original.len(), 50);
    assert_eq!(app.output_with(&(kinds.concat() + around)), original);
}
