//! `examples/shop.jar` is what its source says.

use std::fs;

use wala_testkit::{TempDir, compile_with, files_under, jdk, repository_root, run_tool};

#[test]
fn the_jar_holds_the_compiled_source() {
    let examples = repository_root().join("examples");
    let sources = files_under(examples.join("shop/src"));
    let sources = sources.iter().map(|(name, text)| (name.as_str(), str::from_utf8(text).unwrap()));
    let compiled =
        compile_with(17, &sources.collect::<Vec<_>>(), &["--release", "8", "-Xlint", "-Werror"]);

    let unpacked = TempDir::new().unwrap();
    let mut unpack = std::process::Command::new(jdk(17).join("bin/jar"));
    unpack.arg("xf").arg(examples.join("shop.jar")).current_dir(&unpacked);
    assert!(unpack.status().unwrap().success());
    fs::remove_dir_all(unpacked.path().join("META-INF")).unwrap();
    assert!(files_under(&unpacked) == files_under(&compiled), "run examples/shop/build");
}

#[test]
fn the_jar_runs() {
    let jar = repository_root().join("examples/shop.jar");
    assert_eq!(run_tool(8, "java", ["-jar".as_ref(), jar.as_os_str()]), "tea, kettle, paid 3015\n");
}
