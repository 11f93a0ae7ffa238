//! Seeded random edits, judged by the JVM. `WALA_EDIT_SEEDS` asks for more than a few.

mod breaking;
mod keeping;

use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;
use wala::edit::{Constants, Pattern, Renaming};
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
    variants.extend(seeds(2).map(|seed| scrambled(&jar("junit"), seed, 8)));
    let outputs = on_the_jvm("link", &variants);
    assert!(outputs.iter().all(|it| it == "100 linked\n"), "{outputs:#?}");
}

/// What old compilers made of `finally`, and what they might have.
fn subroutines() -> TempDir {
    let methods = [
        ".catch any a b c a: aload_0 ifnull b jsr s return b: jsr s aload_0 astore_3 return
         c: astore_1 jsr s aload_1 athrow s: astore_2 aload_0 ifnull r aload_0 astore_3 r: ret 2",
        "a: jsr s jsr s aload_0 ifnull a return
         s: astore_1 jsr t aload_0 ifnull a ret 1 t: astore_2 lconst_0 lstore_3 ret 2",
        "jsr s new java/lang/Object dup astore_2 invokespecial java/lang/Object.<init>()V jsr s return
         s: astore_1 new java/lang/Error dup astore_3 invokespecial java/lang/Error.<init>()V ret 1",
    ];
    let folder = TempDir::new().unwrap();
    for (number, code) in methods.iter().cycle().take(60).enumerate() {
        let class = Assembler::new(&format!("C{number}")).constructor();
        write_files(folder.path(), &[class.method("f()V", code).file()]);
    }
    folder
}

#[test]
fn whatever_is_written_after_a_careless_edit_links() {
    let [accepted, refused] = [0, 0].map(AtomicUsize::new);
    let (old, junit) = (subroutines(), jar("junit"));
    for (input, usual) in [(PROGRAMS.path(), 30), (old.path(), 12), (&junit, 1)] {
        let damaged = |seed| {
            let mut archive = open(input);
            let hierarchy = archive.hierarchy();
            let damage = |class: &mut ClassFile| {
                let random = &mut random_for(class, seed);
                for index in (0..class.methods().len()).cycle().take(4 * class.methods().len() + 12)
                {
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
        let mut variants = vec![open(input)];
        variants.extend(seeds(usual).map(damaged));
        let outputs = on_the_jvm("link", &variants);
        assert_eq!(outputs[0].lines().count(), 1, "{}", outputs[0]);
        for (seed, output) in outputs[1..].iter().enumerate() {
            let listing = || {
                let name = output.split(':').next().unwrap().replace('.', "/");
                let class = variants[seed + 1].class(&name).unwrap();
                let bodies = class.methods().iter().filter_map(|it| it.code().unwrap());
                String::from_iter(
                    bodies.map(|it| format!("{}\n{it}{:?}\n", it.method(), it.handlers())),
                )
            };
            assert_eq!(*output, outputs[0], "seed {seed}\n{}", listing());
        }
    }
    assert!(accepted.into_inner() > 1000 && refused.into_inner() > 1000);
}

#[test]
fn damaged_class_files_never_panic() {
    let (hierarchy, pattern) = (open(PROGRAMS.path()).hierarchy(), Pattern::new(".[*]").unwrap());
    let (renaming, mut written) = (Renaming::new().class("Main", "Other"), 0);
    let mut files = files_under(PROGRAMS.path());
    files.extend(files_under(subroutines().path()).into_iter().take(3));
    for seed in seeds(15).flat_map(|it| it * 100..(it + 1) * 100) {
        let mut random = Rng::with_seed(seed);
        let mut bytes = random.choice(&files).unwrap().1.clone();
        for _ in 0..random.u8(1..4) {
            let at = random.usize(..bytes.len()).max(random.usize(..bytes.len()));
            bytes[at] = random.choice([0, 255, bytes[at] ^ 1, random.clone().u8(..)]).unwrap();
        }
        let Ok(mut class) = ClassFile::parse(bytes.clone()) else { continue };
        assert!(class.to_bytes(&hierarchy).is_ok_and(|it| it == bytes), "seed {seed}");
        for code in class.methods().iter().filter_map(|it| it.code().ok()?) {
            _ = (pattern.find(code), code.interpret(&mut Constants), code.to_string());
        }
        _ = renaming.apply(&class, &hierarchy);
        class.rebuild();
        written += usize::from(class.to_bytes(&hierarchy).is_ok());
    }
    assert!(written > 300);
}
