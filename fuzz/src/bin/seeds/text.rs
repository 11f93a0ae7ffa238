//! Patterns and text files. Each starts with the letter by which its target tells its kind.

use std::path::Path;

use wala_testkit::{android, files_under, repository_root, write_files};

use crate::{java, read, read_text};

const PATTERNS: [&str; 10] = [
    "mcom.shop.*.check*\ncom.shop.Cart.checkout(Lcom/shop/Payment;)V",
    "m*.adds\\u0020(twice)(*)V\nA.adds (twice)()V",
    "ma.B.c\na.B.c(I)V",
    "i^ (iload | !IfInstruction){2,5}? .* iadd+ $",
    "iinvokevirtual[java.*.hash*] | invokespecial[<init>()V] | iinc[0] | goto[*]",
    "ildc[\"*a\\n*\"]? ldc[java.lang.String] bipush[10]{3}",
    "rjava\\/awt\\/.*\njava/awt/Frame",
    "rsun/(?!misc/)[a-z&&[^b]]+\\p{Alpha}{1,2}?\nsun/awt/X",
    "r\\Qa/B$C\\E.*\\<init\\>\na/B$C.<init>",
    "r(?i)(a|b)*+\\1\\d\nabb1",
];
const FILES: [(u8, &str); 8] = [
    (b'c', "configs/batch.toml"),
    (b'c', "configs/report.toml"),
    (b'c', "configs/web-security.toml"),
    (b'k', "configs/protocols/Timer.toml"),
    (b'k', "configs/protocols/iterator.toml"),
    (b'p', "configs/patches/shop.toml"),
    (b'r', "benchmarks/rules/securibench.toml"),
    (b'r', "benchmarks/rules/web.txt"),
];
const INTERFACE: &str = ".class public interface abstract La/i;\n.super Ljava/lang/Object;
    .method public abstract a()V\n.end method";

pub fn patterns(fixtures: &Path) -> Vec<Vec<u8>> {
    let flow = java::rare().into_iter().find(|it| it.0.contains("Flow")).expect("a class");
    write_files(fixtures, &[("Searched.class", flow.1)]);
    PATTERNS.map(Vec::from).into()
}

pub fn files(fixtures: &Path) -> Vec<Vec<u8>> {
    let shrunk = android::smali(&[&read_text("fuzz/sources/shrunk.smali"), INTERFACE]);
    let shrunk = std::fs::read(shrunk).expect("a dex file");
    let graph = read("fuzz/sources/text/g-edges.tsv");
    write_files(fixtures, &[("shrunk.dex", shrunk), ("graph.tsv", graph)]);
    let own = files_under(repository_root().join("fuzz/sources/text"));
    let own = own.into_iter().map(|(name, file)| (name.as_bytes()[0], file));
    let all = own.chain(FILES.map(|(kind, path)| (kind, first_paragraphs(&read_text(path)))));
    all.map(|(kind, file)| [vec![kind], file].concat()).collect()
}

/// Without comments, and no more than a mutation has a fair chance to reach.
fn first_paragraphs(text: &str) -> Vec<u8> {
    let lines = text.split_inclusive('\n').filter(|line| !line.starts_with('#'));
    let text = String::from_iter(lines);
    let end = text.match_indices("\n\n").map(|it| it.0).find(|&end| end > 1500);
    text[..end.unwrap_or(text.len())].into()
}
