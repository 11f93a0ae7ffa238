//! Slices of small programs, which stand beside this file with what is expected of them.
//!
//! A line's comment names the slices that have it, with `@` where it is the criterion. The words
//! after the dots in a name are the slice's options.

mod generated;

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroUsize;

use wala::slice::Criterion;
use wala::{Algorithm, Analysis, Cancellation, Config, ErrorKind, Jdk, Merge, Program};
use wala_testkit::{TempDir, compile, compile_with, jdk};

const LANGUAGE: &str = include_str!("Language.java");

/// `entries` are the names of methods.
fn analyse(
    classes: &TempDir,
    class: &str,
    entries: &str,
    config: impl Fn(Config) -> Config,
) -> Analysis {
    let start = Config::new([classes.path()]).jdk(Jdk::None);
    let entries = entries.split(' ').map(|method| format!("{class}.{method}"));
    Program::open_with(&config(entries.fold(start, Config::entry)))
        .unwrap()
        .prepare()
        .analyse()
        .unwrap()
}

fn lines(analysis: &Analysis, criterion: &Criterion) -> BTreeSet<u32> {
    analysis.slice(criterion).unwrap().in_application().lines().map(|(_, line)| line).collect()
}

fn check(analysis: &Analysis, class: &str, source: &str) {
    let mut slices = BTreeMap::<&str, (u32, BTreeSet<u32>)>::new();
    for (number, line) in (1..).zip(source.lines()) {
        for word in line.split("//").skip(1).flat_map(str::split_whitespace) {
            let (start, expected) = slices.entry(word.trim_start_matches('@')).or_default();
            *start = if word.starts_with('@') { number } else { *start };
            expected.insert(number);
        }
    }
    assert!(slices.len() > 4);
    let mut faults = Vec::new();
    for (name, (start, expected)) in slices {
        let criterion = Criterion::at(format!("{class}:{start}"))
            .forward(name.contains(".forward"))
            .thin(name.contains(".thin"))
            .exceptions(name.contains(".exceptions"));
        let found = lines(analysis, &criterion);
        faults.extend(expected.difference(&found).map(|line| format!("{name} lacks line {line}")));
        faults.extend(found.difference(&expected).map(|line| format!("{name} has line {line}")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_language_is_sliced_as_its_comments_say() {
    let entries = "loop copies contexts heap dispatch lambdas exceptions guarded endless \
                   initialisers records texts";
    // The second joins strings with builders, as javac 8 does.
    for options in [&[][..], &["-XDstringConcat=inline"]] {
        let classes = compile_with(17, &[("Language.java", LANGUAGE)], options);
        for algo in [Algorithm::ZeroOneCfa, Algorithm::CallSite(2), Algorithm::Object(2)] {
            check(
                &analyse(&classes, "Language", entries, |it| it.algo(algo)),
                "Language",
                LANGUAGE,
            );
        }
    }
}

#[test]
fn so_are_calls_of_the_jdk() {
    let source = include_str!("Library.java");
    let classes = compile(17, &[("Library.java", source)]);
    let entries = "printing formats builders atomics reflection parsing threads";
    let config = |it: Config| it.jdk(Jdk::from(jdk(17))).merge([Merge::Strings, Merge::Exceptions]);
    let analysis = analyse(&classes, "Library", entries, config);
    check(&analysis, "Library", source);
}

const BOXES: &str = "public class Main {
    static class Box { int held; void put(int it) { held = it; } }
    static void run() {
        Box left = new Box(), right = new Box();
        left.put(1);
        right.put(2);
        int seen = left.held;
    }
    static void unused() { run(); }
}";

#[test]
fn contexts_keep_the_heap_apart_and_mistakes_are_told() {
    let classes = compile(17, &[("Main.java", BOXES)]);
    let with = |algo| analyse(&classes, "Main", "run", |it| it.algo(algo));
    let (plain, seen) = (with(Algorithm::ZeroOneCfa), Criterion::at("Main:7"));
    assert_eq!(lines(&plain, &seen), [2, 4, 5, 6, 7].into());
    assert_eq!(lines(&with(Algorithm::Object(1)), &seen), [2, 4, 5, 7].into());
    assert_eq!(lines(&plain, &Criterion::at("Main:5").and_at("Main.run@0")), [4, 5].into());

    for (place, kind, text) in [
        ("Main", ErrorKind::Setting, "CLASS:LINE"),
        ("Main:-1", ErrorKind::Setting, "CLASS:LINE"),
        ("Mian:7", ErrorKind::NoMatch, "did you mean Main?"),
        ("Main.java:7", ErrorKind::NoMatch, "did you mean Main?"),
        ("Main:3", ErrorKind::NoMatch, "did you mean Main:2?\n  did you mean Main:4?"),
        ("Main.run@1", ErrorKind::NoMatch, "did you mean Main.run@0?"),
        ("Main.rnu@0", ErrorKind::NoMatch, "did you mean Main.run?"),
        ("Main:9", ErrorKind::NoMatch, "Main.unused()V, which no entry point reaches"),
    ] {
        let error = plain.slice(&Criterion::at(place)).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(text), "{place}: {error}");
    }
    assert_eq!(with(Algorithm::Rta).slice(&seen).unwrap_err().kind(), ErrorKind::Setting);
}

#[test]
fn a_large_slice_is_the_same_on_any_number_of_threads_and_can_be_cancelled() {
    let shop = wala_testkit::repository_root().join("examples/shop.jar");
    let config = Config::new([shop]).jdk(Jdk::from(jdk(17))).startup(false);
    let (criterion, cancellation) = (Criterion::at("com.shop.Cart:27"), Cancellation::new());
    let analyses = [1, 4].map(|threads| {
        let config = config.clone().threads(NonZeroUsize::new(threads).unwrap());
        let program = Program::open_with(&config).unwrap();
        program.prepare().cancellation(&cancellation).analyse().unwrap()
    });
    let [one, four] = analyses.each_ref().map(|analysis| analysis.slice(&criterion).unwrap());
    assert!(one.is_complete() && one.places().len() > 10_000);
    assert!(one.places().eq(four.places()));

    cancellation.cancel();
    let stopped = analyses[0].slice(&criterion).unwrap();
    assert!(!stopped.is_complete() && stopped.to_string().contains("incomplete"));
    assert_eq!(stopped.gaps().next().unwrap().kind(), wala::GapKind::Budget);
    assert!(stopped.lines().any(|line| line == ("com.shop.Cart", 27)));
}
