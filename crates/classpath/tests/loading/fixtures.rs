//! Tiny classes that carry a mark, and two ways to ask which one a name stands for: ours and the JVM's.

use std::path::{Path, PathBuf};

use wala_bytecode::ClassFile;
use wala_classpath::{ClassPath, JdkChoice, ProblemKind, Role, Sources};
use wala_testkit::{TempDir, compile, jdk, run_java, write_files, write_jar};

pub type File = (String, Vec<u8>);

/// A class whose one field is called `mark`.
pub fn class_bytes(name: &str, mark: &str) -> Vec<u8> {
    let mut bytes = vec![0xCA, 0xFE, 0xBA, 0xBE, 0, 0, 0, 52, 0, 7];
    for text in [name, "java/lang/Object", mark, "I"] {
        bytes.push(1);
        bytes.extend((text.len() as u16).to_be_bytes());
        bytes.extend(text.bytes());
    }
    bytes.extend([7, 0, 1, 7, 0, 2]);
    let rest: [u16; 11] = [0x21, 5, 6, 0, 1, 1, 3, 4, 0, 0, 0];
    bytes.extend(rest.iter().flat_map(|number| number.to_be_bytes()));
    bytes
}

pub fn class(name: &str, mark: &str) -> File {
    class_in("", name, mark)
}

pub fn class_in(folder: &str, name: &str, mark: &str) -> File {
    file(&format!("{folder}{name}.class"), class_bytes(name, mark))
}

pub fn file(name: &str, content: impl Into<Vec<u8>>) -> File {
    (name.to_owned(), content.into())
}

pub fn manifest(headers: &str) -> File {
    file("META-INF/MANIFEST.MF", format!("Manifest-Version: 1.0\n{headers}\n"))
}

/// A temporary folder.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        Scratch(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn jar(&self, name: &str, files: &[File]) -> PathBuf {
        write_jar(self.path(name), files)
    }

    pub fn folder(&self, name: &str, files: &[File]) -> PathBuf {
        write_files(self.path(name), files);
        self.path(name)
    }

    pub fn file(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        write_files(self.0.path(), &[(name, content)]);
        self.path(name)
    }
}

pub fn sources(inputs: &[&Path], libraries: &[&Path]) -> Sources {
    let owned = |paths: &[&Path]| paths.iter().map(PathBuf::from).collect();
    Sources {
        inputs: owned(inputs),
        libraries: owned(libraries),
        jdk: JdkChoice::None,
        ..Sources::default()
    }
}

/// Opens one input with the built-in minimum.
pub fn open(input: &Path) -> ClassPath {
    ClassPath::open(&sources(&[input], &[])).unwrap()
}

pub fn open_on(version: u32, inputs: &[&Path], libraries: &[&Path]) -> ClassPath {
    open_in(&jdk(version), inputs, libraries)
}

pub fn open_in(home: &Path, inputs: &[&Path], libraries: &[&Path]) -> ClassPath {
    let jdk = JdkChoice::Home(home.to_owned());
    ClassPath::open(&Sources { jdk, ..sources(inputs, libraries) }).unwrap()
}

/// The mark of the class that `name` stands for, or `jdk`, or `absent`.
pub fn mark(path: &ClassPath, name: &str) -> String {
    let Some(entry) = path.find(name) else { return "absent".to_owned() };
    if path.archive(path.archive_of(entry)).role() == Role::Jdk {
        return "jdk".to_owned();
    }
    let class = ClassFile::parse(path.read(entry).unwrap()).unwrap();
    class.pool().text(class.fields().next().unwrap().name).unwrap().into_owned()
}

pub fn marks(path: &ClassPath, names: &[&str]) -> Vec<String> {
    names.iter().map(|name| mark(path, name)).collect()
}

/// [`marks`], as the JVM sees them.
pub fn jvm_marks(version: u32, class_path: &[&Path], names: &[&str]) -> Vec<String> {
    static PROBE: std::sync::OnceLock<Vec<File>> = std::sync::OnceLock::new();
    let source = r#"
        public class Probe {
            public static void main(String[] names) {
                for (String name : names) System.out.println(mark(name.replace('/', '.')));
            }
            static String mark(String name) {
                try {
                    Class<?> found = Class.forName(name, false, Probe.class.getClassLoader());
                    boolean ours = found.getClassLoader() == Probe.class.getClassLoader();
                    return ours ? found.getDeclaredFields()[0].getName() : "jdk";
                } catch (ClassNotFoundException e) {
                    return "absent";
                }
            }
        }"#;
    let probe =
        PROBE.get_or_init(|| wala_testkit::files_under(compile(8, &[("Probe.java", source)])));
    let scratch = Scratch::new();
    let probe = scratch.folder("probe", probe);
    let class_path = [&[probe.as_path()], class_path].concat();
    run_java(version, &class_path, "Probe", names).lines().map(str::to_owned).collect()
}

pub fn archive_names(path: &ClassPath, role: Role) -> Vec<&str> {
    path.archives().iter().filter(|it| it.role() == role).map(|it| it.name()).collect()
}

pub fn problem_kinds(path: &ClassPath) -> Vec<ProblemKind> {
    path.problems().iter().map(|problem| problem.kind).collect()
}

pub fn texts(path: &ClassPath, resource: &str) -> Vec<String> {
    let found = path.resources(resource).into_iter();
    found.map(|(_, bytes)| String::from_utf8(bytes.unwrap().to_vec()).unwrap()).collect()
}

pub fn position(bytes: &[u8], part: &[u8]) -> usize {
    bytes.windows(part.len()).position(|window| window == part).unwrap()
}
