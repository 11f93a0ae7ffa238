//! Seeded random edits, judged by the JVM. `WALA_EDIT_SEEDS` asks for more than a few.

mod breaking;
mod keeping;

use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;
use wala_testkit::{compile_with, files_under, jar};

use super::*;

/// `Main`, which prints what a little of everything does, and the driver `Variants`.
static PROGRAMS: LazyLock<TempDir> = LazyLock::new(|| {
    let files = files_under(repository_root().join("crates/wala/tests/api/editing/java"));
    let sources = files.iter().map(|(name, text)| (&**name, str::from_utf8(text).unwrap()));
    compile_with(17, &Vec::from_iter(sources), &["-Xlint", "-Werror"])
});

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("WALA_EDIT_SEEDS").map_or(usual, |it| it.parse().unwrap())
}

/// What `Variants` prints for each archive.
pub(super) fn on_the_jvm(task: &str, archives: &[Archive]) -> Vec<String> {
    let (folder, mut arguments) = (TempDir::new().unwrap(), vec![task.to_owned()]);
    for (number, archive) in archives.iter().enumerate() {
        let path = folder.path().join(format!("{number}.jar"));
        archive.save(&path).unwrap();
        arguments.push(path.display().to_string());
    }
    let arguments = Vec::from_iter(arguments.iter().map(String::as_str));
    let output = run_java(17, &[PROGRAMS.path()], "Variants", &arguments);
    let outputs = crate::shown(output.split_terminator("----\n"));
    assert_eq!(outputs.len(), archives.len());
    outputs
}

/// The same for a class whichever thread edits it.
fn random_for(class: &ClassFile, seed: u64) -> Rng {
    Rng::with_seed(class.name().bytes().fold(seed, |it, byte| it.wrapping_mul(31) ^ byte as u64))
}

fn scrambled(input: &Path, seed: u64, edits: usize) -> Archive {
    let mut archive = open(input);
    let scramble = |class: &mut ClassFile| {
        let random = &mut random_for(class, seed);
        let mut methods = class.methods_mut().iter_mut().filter(|it| it.has_code());
        methods.try_for_each(|it| keeping::scramble(it.code_mut()?, edits, random))
    };
    archive.edit(scramble).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    archive
}

#[test]
fn edits_that_keep_behaviour_give_the_same_output() {
    let mut variants = vec![open(PROGRAMS.path())];
    variants.extend(seeds(24).map(|seed| scrambled(PROGRAMS.path(), seed, 1 + seed as usize % 24)));
    let outputs = on_the_jvm("run", &variants);
    assert!(outputs[0].contains("NullPointerException in guarded at 119"), "{}", outputs[0]);
    for (seed, output) in outputs[1..].iter().enumerate() {
        assert_eq!(*output, outputs[0], "seed {seed}");
    }
}

#[test]
fn so_they_do_in_all_of_clojure() {
    let program = "(defrecord P [x]) (println (->> (range 50) (map ->P) (map :x) (filter odd?)
        (group-by #(mod % 3)) (into (sorted-map))) (try (/ 1 0) (catch Exception e (str e))))";
    let folder = TempDir::new().unwrap();
    let evaluate = |archive: Archive| {
        archive.save(folder.path().join("clojure.jar")).unwrap();
        let launch = [folder.path().join("clojure.jar"), PROGRAMS.path().to_owned()];
        run_java(17, &launch, "Evaluate", &[program])
    };
    let expected = evaluate(open(jar("clojure")));
    assert!(expected.contains("Divide by zero"), "{expected}");
    for seed in seeds(1).take(3) {
        assert_eq!(evaluate(scrambled(&jar("clojure"), seed, 3)), expected, "seed {seed}");
    }
}

#[test]
fn old_classes_with_subroutines_still_link() {
    let mut variants = vec![open(jar("junit"))];
    variants.extend(seeds(4).map(|seed| scrambled(&jar("junit"), seed, 8)));
    let outputs = on_the_jvm("link", &variants);
    assert!(outputs.iter().all(|it| it == "100 linked\n"), "{outputs:#?}");
}

#[test]
fn whatever_is_written_after_a_careless_edit_links() {
    let [accepted, refused] = [0, 0].map(AtomicUsize::new);
    for (input, usual) in [(PROGRAMS.path().to_owned(), 40), (jar("junit"), 3)] {
        let damaged = |seed| {
            let mut archive = open(&input);
            let hierarchy = archive.hierarchy();
            let damage = |class: &mut ClassFile| {
                let random = &mut random_for(class, seed);
                for index in (0..class.methods().len()).cycle().take(4 * class.methods().len()) {
                    let mut changed = class.clone();
                    let method = &mut changed.methods_mut()[index];
                    if method.has_code() && breaking::edit(method.code_mut()?, random).is_ok() {
                        let written = changed.to_bytes(&hierarchy);
                        if written.is_ok() { &accepted } else { &refused }
                            .fetch_add(1, Ordering::Relaxed);
                        *class = written.map_or(Ok(class.clone()), ClassFile::parse)?;
                    }
                }
                Ok(())
            };
            archive.edit(damage).unwrap();
            archive
        };
        let mut variants = vec![open(&input)];
        variants.extend(seeds(usual).map(damaged));
        let outputs = on_the_jvm("link", &variants);
        for (seed, output) in outputs[1..].iter().enumerate() {
            assert_eq!(*output, outputs[0], "seed {seed}");
        }
    }
    assert!(accepted.into_inner() > 1000 && refused.into_inner() > 1000);
}
