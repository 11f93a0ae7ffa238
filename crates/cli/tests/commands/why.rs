//! `wala-rs why`.

use serde_json::Value;
use wala_testkit::assembler::Assembler;

use crate::sandbox::*;

fn verdicts(ran: &Ran) -> Vec<String> {
    let line = |target: &Value| format!("{} {}", text(&target["verdict"]), text(&target["method"]));
    items(&ran.json()["targets"]).map(line).collect()
}

fn chain(ran: &Ran) -> Vec<String> {
    let name = |step: &Value| text(&step["method"]).split('(').next().unwrap().to_owned();
    items(&ran.json()["targets"][0]["path"]).map(name).collect()
}

#[test]
fn the_text_shows_the_chain() {
    let ran = Sandbox::new().run("why shop.jar --jdk none --to com.shop.*.pay").ok();
    let expected = "\
reachable: com.shop.Card.pay(I)V in shop.jar
     com.shop.Main.main([Ljava/lang/String;)V  [shop.jar] line 13
  -> com.shop.Cart.checkout(Lcom/shop/Payment;)Ljava/lang/String;  [shop.jar] line 27
  -> com.shop.Card.pay(I)V  [shop.jar]
unreached: com.shop.Voucher.pay(I)V in shop.jar
";
    assert_eq!(ran.out, expected);
}

#[test]
fn a_saved_graph_answers_as_its_program_does() {
    let sandbox = Sandbox::new();
    let list = "# advisories\ncom.shop.Cart.empty  # dead\norg.café.Gone.f\ncom.shop.Cart.gone\n\
                com.shop.Payment.pay\ncom.shop.Card.pay(I)V\n";
    sandbox.write("list", list);
    let live = sandbox.run("why shop.jar --jdk none --to @list --format json").ok();
    let expected = [
        "unreached com.shop.Cart.empty()V",
        "absent org.café.Gone.f",
        "absent com.shop.Cart.gone",
        "unknown com.shop.Payment.pay(I)V",
        "reachable com.shop.Card.pay(I)V",
    ];
    assert_eq!(verdicts(&live), expected);
    let graph = sandbox.run("cg shop.jar --jdk none --format json").ok().out;
    for (list, graph) in as_saved(list).into_iter().zip(as_saved(&graph)) {
        sandbox.write("list", list);
        sandbox.write("saved", graph);
        assert_eq!(sandbox.run("why saved --to @list --format json").ok().out, live.out);
    }
    sandbox.run("why saved --to com.shop.Cart.empty").exits(1).prints("unreached");
    sandbox.run("why saved --to java.lang.Math.abs").exits(1).prints("unreached");
}

#[test]
fn gaps_inside_the_jdk_leave_a_method_unreached() {
    let ran = Sandbox::new().run("why shop.jar --algo rta --to com.shop.Cart.empty --format json");
    assert!(items(&ran.json()["gaps"]).any(|gap| gap["role"] == "jdk"));
    assert_eq!(verdicts(&ran.exits(1)), ["unreached com.shop.Cart.empty()V"]);
}

#[test]
fn gaps_in_the_application_make_it_unknown() {
    let sandbox = Sandbox::new();
    let main = class_with_main("p/Main", "invokestatic q/Gone.f()V").method("dead()V", "return");
    sandbox.jar("a.jar", &[main.file(), damaged("p/Bad"), manifest("p.Main")]);
    sandbox.run("cg a.jar --jdk none -o g.json").ok();
    for input in ["a.jar --jdk none", "g.json"] {
        let command = format!("why {input} --to p.Main.dead --to q.Gone.f --to p.Bad.f");
        let ran = sandbox.run(&format!("{command} --format json")).exits(1);
        assert_eq!(
            verdicts(&ran),
            ["unknown p.Main.dead()V", "unknown q.Gone.f", "unknown p.Bad.f"]
        );
        assert_eq!(ran.json()["targets"][0]["gaps"][0]["subject"], "q.Gone");
        sandbox.run(&command).prints("missing-class: q.Gone").prints("Bad.class is damaged");
    }
}

#[test]
fn chains_are_short_then_first_by_name_and_start_at_the_users_entry_points() {
    let calls = |names: &str| -> String {
        names.split_whitespace().map(|name| format!("invokestatic p/M.{name}()V ")).collect()
    };
    let methods = [
        ("<clinit>", "end early"),
        ("long", "longer"),
        ("longer", "longest"),
        ("longest", "end"),
        ("c", "x"),
        ("b", "z y"),
        ("x", "end"),
        ("y", "end"),
        ("z", "end"),
        ("end", ""),
        ("early", ""),
    ];
    let class = methods.iter().fold(
        class_with_main("p/M", &calls("long c b")),
        |class, (name, callees)| {
            class.method(&format!("static {name}()V"), &(calls(callees) + "return"))
        },
    );
    let sandbox = Sandbox::new();
    sandbox.jar("a.jar", &[class.file()]);
    let to =
        |name| sandbox.run(&format!("why a.jar --jdk none --format json --to p.M.{name}")).ok();
    assert_eq!(chain(&to("end")), ["p.M.main", "p.M.b", "p.M.y", "p.M.end"]);
    assert_eq!(chain(&to("main")), ["p.M.main"]);
    assert_eq!(
        chain(&to("early").prints("the JVM starts this chain")),
        ["p.M.<clinit>", "p.M.early"]
    );
}

#[test]
fn a_chain_may_be_100_000_deep() {
    let name = |depth: usize| format!("p/C{}.m{}()V", depth / 1000, depth % 1000);
    let class = |number: usize| {
        let add = |class: Assembler, method| {
            let code =
                format!(".limits 0 0 invokestatic {} return", name(number * 1000 + method + 1));
            class.method(&format!("static m{method}()V"), &code)
        };
        (0..1000).fold(Assembler::new(&format!("p/C{number}")), add).file()
    };
    let sandbox = Sandbox::new();
    sandbox.jar("a.jar", &(0..100).map(class).collect::<Vec<_>>());
    let ran = sandbox.run("why a.jar --jdk none --algo cha --entry p.C0.m0 --to p.C99.m999").ok();
    assert_eq!(ran.out.lines().count(), 1 + 100_000);
}

#[test]
fn wrong_targets_are_errors() {
    let sandbox = Sandbox::new();
    sandbox.run("cg shop.jar --jdk none -o g.json").ok();
    for input in ["shop.jar --jdk none", "g.json"] {
        let to = |target| sandbox.run(&format!("why {input} --to {target}"));
        to("com.shop.Cart.chekout").fails("did you mean com.shop.Cart.checkout?");
        sandbox.write("list", "com.shop.Cart\n");
        to("@list").fails("did you mean com.shop.Cart.*?");
    }
    sandbox.run("why g.json --to @nowhere").fails("cannot read nowhere");
    let listing = |list: &[u8]| {
        sandbox.write("list", list);
        sandbox.run("why g.json --to @list")
    };
    listing(b"# none\n").fails("list: it lists no methods");
    listing(b"a.B.c\na.caf\xE9.d\n").fails("line 2 is neither UTF-8 nor UTF-16");
    for line in ["a/B.c", "a.B#c", "a.B.c(int)", "a.B.c(java.lang.String)", "a.B.c CVE-1", "method"]
    {
        listing(line.as_bytes()).fails("line 1 is not a method pattern");
    }
}

#[test]
fn wrong_saved_graphs_are_errors() {
    let sandbox = Sandbox::new();
    let graph = sandbox.run("cg shop.jar --jdk none --format json").ok().out;
    let with = |text: &str, flags| {
        sandbox.write("g", text);
        sandbox.run(&format!("why g --to *{flags}"))
    };
    with(&graph, " --algo rta").fails("g is a saved graph, so `--algo` cannot apply");
    with(&graph[..graph.len() / 2], "")
        .fails("g: the saved graph is damaged, or from a newer wala-rs: EOF");
    with(&graph.replace("\"schema\": 1", "\"schema\": 2"), "").fails("it has schema 2");
    with(&graph.replace("\"targets\":0", "\"targets\":9999"), "").fails("no target set 9999");
    with(&graph.replace("\n  [1]", "\n  [9999]"), "").fails("an id of no method");
    with(&graph.replace("\"id\":1,", "\"id\":7,"), "").fails("out of order");
    with("{\"name\": \"shop\"}", "").fails("it is JSON, but not a call graph");
    let partial = sandbox.run("cg shop.jar --jdk none --format json --only app").ok().out;
    with(&partial, "").fails("saved with `--only app`");
}
