//! Times opening a class path, and finding and reading every class in it.
//!
//!     cargo run --release -p wala-classpath --example open -- JDK [INPUT…]

use std::env;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use wala_classpath::{ClassPath, JdkChoice, Role, Sources};

fn main() -> ExitCode {
    let mut paths = env::args_os().skip(1).map(PathBuf::from);
    let jdk = paths.next().map_or(JdkChoice::Detect, JdkChoice::Home);
    let start = Instant::now();
    let path = match ClassPath::open(&Sources {
        inputs: paths.collect(),
        libraries: vec![],
        scoped: vec![],
        android_jar: None,
        jdk,
        limits: Default::default(),
    }) {
        Ok(path) => path,
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::from(2);
        }
    };
    println!("opened {} archives in {:.1?}", path.archives().len(), start.elapsed());
    println!("main classes: {:?}", path.main_classes());
    path.problems().iter().for_each(|problem| println!("problem: {problem}"));
    for role in [Role::Application, Role::Library, Role::Jdk] {
        let names = path.class_names(role);
        let start = Instant::now();
        let entries: Vec<_> = names.iter().filter_map(|name| path.find(name)).collect();
        let finding = start.elapsed();
        let read = entries.into_iter().filter(|&entry| path.read(entry).is_ok()).count();
        let reading = start.elapsed() - finding;
        println!(
            "{role:?}: found {} classes in {finding:.1?}, read {read} in {reading:.1?}",
            names.len()
        );
    }
    ExitCode::SUCCESS
}
