//! Finds what `scripts/install-test-tools` installed.

use std::path::{Path, PathBuf};
use std::{env, fs};

pub fn repository_root() -> PathBuf {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2);
    root.expect("this crate is in crates/testkit").to_owned()
}

/// The home of JDK 8, 17 or 25.
pub fn jdk(version: u32) -> PathBuf {
    let home = tools().join(format!("jdk{version}"));
    if !home.join("bin").is_dir() {
        missing(&format!("JDK {version}"));
    }
    home
}

/// A real jar, by its file name or its artifact: `scala-library`, `scala3-library_3`,
/// `kotlin-stdlib`, `groovy`, `clojure`, `javax.servlet-api`, `java-sarif`, or the old `junit` and
/// `ant`, which use `jsr` and `ret`. For Android: `android-all`, `bundletool` and `dalvik-dx`.
pub fn jar(name: &str) -> PathBuf {
    let matches = |file: &str| {
        file.strip_prefix(name)
            .is_some_and(|rest| matches!(rest.as_bytes(), b"" | b".jar" | [b'-', b'0'..=b'9', ..]))
    };
    let files = fs::read_dir(tools().join("jars")).into_iter().flatten().flatten();
    let found = files.filter(|file| file.file_name().to_str().is_some_and(matches));
    found.map(|file| file.path()).max().unwrap_or_else(|| missing(&format!("the jar {name}")))
}

/// The real apps' APKs, in the order of their names.
pub fn real_apps() -> Vec<PathBuf> {
    let packages = fs::read_dir(tools().join("apks")).into_iter().flatten().flatten();
    let files = packages.flat_map(|package| fs::read_dir(package.path())).flatten().flatten();
    let mut apks = Vec::from_iter(files.map(|file| file.path()));
    apks.retain(|path| path.extension().is_some_and(|it| it == "apk"));
    apks.sort_by_key(|path| path.file_name().map(ToOwned::to_owned));
    if apks.len() < 4 { missing("a real Android app") } else { apks }
}

pub(crate) fn tools() -> PathBuf {
    let variable = |name| env::var_os(name).filter(|it| !it.is_empty()).map(PathBuf::from);
    variable("WALA_TOOLS").unwrap_or_else(|| {
        let cache = variable("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(".cache")));
        cache.expect("WALA_TOOLS or HOME is set").join("wala-rs")
    })
}

pub(crate) fn missing(tool: &str) -> ! {
    panic!("{tool} is not in {}: run scripts/install-test-tools", tools().display())
}

/// `aapt2`, `chromium`, `dexdump`, `gradle`, `jsonschema`, `mvn` or `smali`.
pub fn program(name: &str) -> PathBuf {
    let path = tools().join("bin").join(name);
    if path.is_file() { path } else { missing(name) }
}
