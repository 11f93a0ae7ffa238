//! `edit --patch`. Each patched program runs on the JVM, under `-Xverify:all`.

mod expressions;
mod lines;
mod members;
mod methods;
mod mistakes;
mod modern_java;
mod packaging;

use wala_testkit::{compile_with, files_under, run_tool};

use crate::sandbox::{Ran, Sandbox};

/// `app.jar`, of the class `Main` and whatever else is in its source.
fn app(source: &str) -> Sandbox {
    app_with(17, &[], &[("Main.java", source)])
}

fn app_with(jdk: u32, options: &[&str], sources: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.jar("app.jar", &files_under(compile_with(jdk, sources, options).path()));
    sandbox
}

impl Sandbox {
    fn patch(&self, patches: &str) -> Ran {
        self.write("patch.toml", patches);
        self.run("edit app.jar --patch patch.toml -o out.jar")
    }

    /// The lines that `Main` in `out.jar` prints.
    fn patched_run(&self, jdk: u32) -> Vec<String> {
        let jar = self.path("out.jar").display().to_string();
        let arguments = ["-Xverify:all", "-XX:TieredStopAtLevel=1", "-ea", "-cp", &jar, "Main"];
        run_tool(jdk, "java", arguments).lines().map(str::to_owned).collect()
    }

    #[track_caller]
    fn output_with(&self, patches: &str) -> Vec<String> {
        self.patch(patches).ok();
        self.patched_run(17)
    }
}
