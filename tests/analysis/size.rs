//! Size is not bad input: every algorithm finishes on deep chains and hierarchies and full methods.

use wala_testkit::assembler::Assembler;

use crate::fixture::{Algorithm, analyse_files, reaches};

const CHAIN: usize = 100_000;
const DEPTH: usize = 10_000;
const HANDLERS: usize = 1_000;
const PER_CLASS: usize = 1_000;

fn repeat(range: std::ops::Range<usize>, text: impl Fn(usize) -> String) -> String {
    range.map(|n| text(n) + "\n").collect()
}

/// An object goes all the way down, and comes back both returned and thrown.
#[test]
fn a_call_chain_100_000_deep() {
    let link = |n: usize| format!("C{}.f{n}(LE;)LE;", n / PER_CLASS);
    for is_static in [true, false] {
        let call = |n: usize| match (is_static, n % PER_CLASS) {
            (true, _) => format!("aload_0 invokestatic {}", link(n)),
            (false, 0) => format!("new C{} aload_1 invokevirtual {}", n / PER_CLASS, link(n)),
            (false, _) => format!("aload_0 aload_1 invokevirtual {}", link(n)),
        };
        let (flags, load) = if is_static { ("static", "aload_0") } else { ("", "aload_1") };
        let class = |number: usize| {
            let links = number * PER_CLASS..(number + 1) * PER_CLASS;
            let class = links.fold(Assembler::new(&format!("C{number}")), |class, n| {
                let code = match n + 1 {
                    CHAIN => format!("{load} ifnull out {load} athrow out: {load} areturn"),
                    next => call(next) + " areturn",
                };
                class.method(&format!("{flags} f{n}(LE;)LE;"), &code)
            });
            class.file()
        };
        let code = format!(
            "new E dup astore_0 astore_1 .catch E from to caught  from: {} to: invokevirtual E.returned()V return
            caught: invokevirtual E.thrown()V return",
            call(0)
        );
        let exception = Assembler::new("E extends java/lang/Exception")
            .method("returned()V", "return")
            .method("thrown()V", "return");
        let ends =
            [Assembler::new("Main").method("static main()V", &code).file(), exception.file()];
        let files: Vec<_> = (0..CHAIN / PER_CLASS).map(class).chain(ends).collect();
        analyse_files(&files, |algorithm, graph| {
            assert!(reaches(graph, "E.returned") && reaches(graph, "E.thrown"), "{algorithm:?}");
            assert_eq!(graph.counts().app_methods as usize, CHAIN + 3, "{algorithm:?}");
        });
    }
}

/// Every class overrides `f`, and only the root has `g` and an initialiser. One in ten is made.
#[test]
fn a_class_hierarchy_10_000_deep() {
    let class = |n: usize| {
        let class = match n {
            0 => Assembler::new("C0")
                .method("public g()V", "return")
                .method("static <clinit>()V", "return"),
            _ => Assembler::new(&format!("C{n} extends C{}", n - 1)),
        };
        class.constructor().method("public f()V", "return").file()
    };
    let make =
        |n| format!("new C{n}9 dup invokespecial C{n}9.<init>()V invokestatic Main.use(LC0;)V");
    let main = Assembler::new("Main")
        .method("static main()V", &(repeat(1..DEPTH / 10, make) + "return"))
        .method(
            "static use(LC0;)V",
            "aload_0 invokevirtual C0.f()V aload_0 invokevirtual C0.g()V return",
        );
    analyse_files(
        &Vec::from_iter((0..DEPTH).map(class).chain([main.file()])),
        |algorithm, graph| {
            let count = |end| {
                graph
                    .methods
                    .iter()
                    .filter(|it| it.name.starts_with('C') && it.name.ends_with(end))
                    .count()
            };
            let overrides = if matches!(algorithm, Algorithm::Cha | Algorithm::Ra) {
                DEPTH
            } else {
                DEPTH / 10 - 1
            };
            assert_eq!((count(".f()V"), count(".<init>()V")), (overrides, DEPTH), "{algorithm:?}");
            assert!(reaches(graph, "C0.g") && reaches(graph, "C0.<clinit>"), "{algorithm:?}");
        },
    );
}

#[test]
fn an_interface_hierarchy_10_000_deep() {
    let interface = |n: usize| {
        let header = if n == 0 {
            "interface I0".into()
        } else {
            format!("interface I{n} implements I{}", n - 1)
        };
        Assembler::new(&header).version(52).method("public f()V", "return").file()
    };
    let code = "new C dup invokespecial C.<init>()V invokeinterface I0.f()V return";
    let ends = [
        Assembler::new(&format!("C implements I{}", DEPTH - 1)).constructor().file(),
        Assembler::new("Main").method("static main()V", code).file(),
    ];
    analyse_files(&Vec::from_iter((0..DEPTH).map(interface).chain(ends)), |algorithm, graph| {
        assert!(reaches(graph, &format!("I{}.f", DEPTH - 1)), "{algorithm:?}");
    });
}

/// Each piece of the method can throw an exception of every class, and each class has a handler.
#[test]
fn a_64_kb_method_with_1_000_handlers() {
    let exception = |n| {
        Assembler::new(&format!("E{n} extends java/lang/Exception"))
            .method("caught()V", "return")
            .file()
    };
    let throws =
        repeat(0..HANDLERS, |n| format!("iload_0 ifeq n{n} new E{n} athrow n{n}:")) + "return";
    let pieces = repeat(0..2 * HANDLERS, |n| {
        format!("p{n}: {}", "iconst_0 invokestatic Main.fail(I)V ".repeat(7))
    });
    let in_a_row = |n| (2 * n, 2 * n + 2);
    let nested = |n| (HANDLERS - 1 - n, HANDLERS + 1 + n);
    let overlapping = |n| (n, n + HANDLERS);
    for range in [in_a_row, nested, overlapping] {
        let handlers = repeat(0..HANDLERS, |n| {
            let (from, to) = range(n);
            format!(".catch E{n} p{from} p{to} h{n}  h{n}: invokevirtual E{n}.caught()V return")
        });
        let code = format!("{pieces} p{}: return {handlers}", 2 * HANDLERS);
        let main = Assembler::new("Main")
            .method("static main()V", &code)
            .method("static fail(I)V", &throws);
        analyse_files(
            &Vec::from_iter((0..HANDLERS).map(exception).chain([main.file()])),
            |algorithm, graph| {
                let caught =
                    graph.methods.iter().filter(|method| method.name.ends_with(".caught()V"));
                assert_eq!(caught.count(), HANDLERS, "{algorithm:?}");
            },
        );
    }
}
