//! Asks the JVM what methods do.

use std::path::Path;
use std::sync::LazyLock;

use wala_testkit::{TempDir, compile, files_under, run_java, write_files};

/// Arguments for methods that take two ints.
pub const INPUTS: [(i32, i32); 8] =
    [(0, 0), (1, 2), (2, 1), (3, -1), (-7, 4), (5, 0), (i32::MIN, -1), (123_456_789, 33)];

const DRIVER: &str = r#"
import java.lang.reflect.*;

public class Driver {
    public static void main(String[] classes) throws Exception {
        StringBuilder out = new StringBuilder();
        for (String name : classes) {
            for (Method method : Class.forName(name.replace('/', '.')).getDeclaredMethods()) {
                if (!method.getName().startsWith("run")) continue;
                method.setAccessible(true);
                out.append(name + "." + method.getName());
                Object[][] inputs = method.getParameterCount() == 0 ? new Object[][] {{}}
                    : new Object[][] INPUTS;
                for (Object[] input : inputs) {
                    try {
                        out.append(" " + method.invoke(null, input));
                    } catch (InvocationTargetException thrown) {
                        out.append(" " + thrown.getCause().getClass().getName());
                    }
                }
                out.append("\n");
            }
        }
        System.out.print(out);
    }
}"#;

/// Runs each static method of `classes` whose name starts with `run`. It gives `p/A.run1` and,
/// for each input, the result or the class of the exception.
pub fn outcomes(class_path: &Path, classes: &[String]) -> Vec<(String, Vec<String>)> {
    static FILES: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| {
        let inputs = format!("{INPUTS:?}").replace(['(', '['], "{").replace([')', ']'], "}");
        files_under(compile(17, &[("Driver.java", &DRIVER.replace("INPUTS", &inputs))]))
    });
    let driver = TempDir::new().unwrap();
    write_files(&driver, &FILES);
    let classes: Vec<_> = classes.iter().map(String::as_str).collect();
    let output = run_java(17, &[class_path, driver.path()], "Driver", &classes);
    let row = |line: &str| {
        let mut words = line.split(' ').map(str::to_owned);
        (words.next().unwrap(), words.collect())
    };
    output.lines().map(row).collect()
}
