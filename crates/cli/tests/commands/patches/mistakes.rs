//! Each mistake gets its place and a way out, and nothing is written.

use wala_testkit::jdk;

use crate::sandbox::{Sandbox, as_saved, file};

fn shop() -> Sandbox {
    let sandbox = Sandbox::new();
    std::fs::copy(sandbox.path("shop.jar"), sandbox.path("app.jar")).unwrap();
    sandbox
}

#[test]
fn the_errors_of_javac_point_into_the_snippet_once() {
    let shop = shop();
    let ran = shop.patch(
        r#"[[patch]]
method = "com.shop.Cart.*"
before = '''
	String ü𝒳 = "$1" + $args.length;
    System.out.println($0 + ü𝒳.lenght());
'''
[[patch]]
method = "com.shop.Item.cents"
after = """String s = \"\\\"\u00e9\"; \
         $_ = s;"""
catch = 'Lisst<String> all; $3++;'
[[patch]]
method = "com.shop.Main.main"
call = "*.parseInt"
replace = '$proceed($$);'
"#,
    );
    let ran = ran.fails(
        "patch.toml:5:31: cannot find symbol\n  |     System.out.println($0 + ü𝒳.lenght());",
    );
    assert_eq!(ran.err.matches("lenght()\n").count(), 1, "{}", ran.err);
    ran.warns("compiled for com.shop.Cart.")
        .warns("patch.toml:10:15: incompatible types: String cannot be converted to int")
        .warns("patch.toml:11:10: cannot find symbol")
        .warns("add it to `imports`")
        .warns("`$1`… go up to the number of parameters");
    let ran =
        shop.patch("[[patch]]\nmethod = '*.main'\ncall = '*.parseInt'\nreplace = '$proceed($$);'");
    ran.fails("patch.toml:4:25: variable $_ might not").warns("set `$_` on every path");
    assert_eq!(shop.listing(), ["app.jar", "patch.toml", "shop.jar"]);
}

#[test]
fn what_the_jvm_would_refuse_is_refused() {
    let shop = shop();
    let patch =
        |keys: &str| shop.patch(&format!("[[patch]]\nmethod = 'com.shop.Item.cents'\n{keys}"));
    patch("before = 'cents = 1;'").fails("this assigns to com.shop.Item.cents, which is final");
    let long = format!("'{}'", "System.out.println(1);".repeat(2500));
    patch(&format!("before = [{long}, {long}, {long}, {long}]"))
        .fails("com.shop.Item.cents()I")
        .warns("65535")
        .warns("it is patched at patch.toml:2");
    shop.patch("[[patch]]\nmethod = 'com.shop.*.name'\nafter = 'new Cart().items.clear();'\n[[patch]]\nmethod = '*.Cart.add'\nafter = ''")
        .fails("this uses com.shop.Cart.items, which is private");

    let main = crate::sandbox::class_with_main("Main", "").file();
    shop.jar("app.jar", &[file("META-INF/KEY.SF", ""), main]);
    shop.patch("[[patch]]\nmethod = 'Main.main'\nbefore = ''").fails("--unsign");
    assert_eq!(shop.listing(), ["app.jar", "patch.toml", "shop.jar"]);
}

#[test]
fn mistakes_in_the_file_are_shown_in_place() {
    let shop = shop();
    let add = "[[patch]]\nmethod = 'com.shop.Cart.add'\n";
    for (keys, message, advice) in [
        ("befor = ''", "3:1: there is no key `befor`", "did you mean `before`?"),
        ("", "this patch does nothing", "add one of before"),
        ("before = 3", "`before` cannot be this integer", "in quotes"),
        ("insert = ''", "`insert` needs `line`", "line = 42"),
        ("before = ''\nline = 3", "4:1: `line` goes with `insert`", "remove this"),
        ("replace = ''", "needs one kind of expression", "call, read"),
        ("remove-lines = '9-3'", "cannot be this string", "12-14"),
        ("before = 'f(); }'", "3:16: this `}` closes nothing", "brackets"),
        ("before = 'f(\"a);'", "3:13: this literal or comment has no end", "quotes"),
        ("before = '$cflow(x);'", "names no `cflow` patch", "cflow = "),
        ("local = 'int x = 1'", "declares no variable", "`before` can set it"),
        ("catch = ''\nexception = 'Item'", "4:14: this is no exception", "Throwable"),
        ("body = ['', '']", "a second body", "the first is at patch.toml:3"),
        ("call = '*.add'\nreplace = ['', '']", "is replaced twice", "join them"),
        (
            "call = 'java.util.List.ad'\nreplace = ''",
            "nothing of this kind",
            "did you mean java.util.List.add?",
        ),
    ] {
        shop.patch(&format!("{add}{keys}")).fails(message).warns(advice);
    }
    shop.patch("").fails("patch.toml has no patches");
    shop.patch("method = 'x'").fails("cannot stand at the top");
    shop.patch("[[patch]]\nclass = 'com.shop.Crat'\nmember = ''")
        .fails("did you mean com.shop.Cart?");
    shop.patch("[[patch]]\nmethod = 'com.shop.Cart.add(Item)'\nafter = ''")
        .fails("add(Lcom/shop/Item;)V?");
    shop.run("edit app.jar --patch none.toml -o out.jar").fails("cannot read none.toml");
    for saved in as_saved("[[patch]]\nmethod = 'com.shop.Cart.ad'\nbefore = '''\nf();\n'''\n") {
        shop.write("patch.toml", saved);
        shop.run("edit app.jar --patch patch.toml -o out.jar")
            .fails("did you mean com.shop.Cart.add?");
    }
    shop.write("patch.toml", format!("{add}before = ''"));
    let image = jdk(17).join("lib/modules");
    let without_javac = "mkdir -p jre/lib && ln -s IMAGE jre/lib && tool=$(which wala-rs) && \
        JAVA_HOME=jre PATH=jre $tool edit app.jar --patch patch.toml -o out.jar";
    shop.shell(&without_javac.replace("IMAGE", &image.display().to_string()))
        .fails("source patches need javac");
}
