//! Which leaks the built-in rules find in an Android app.

use std::collections::BTreeSet;

use wala::taint::Rules;
use wala::{Algorithm, Program};
use wala_testkit::android;

const APP: &str = include_str!("App.java");
const LOGIN: &str = r#"<LinearLayout xmlns:android="http://schemas.android.com/apk/res/android">
  <EditText android:id="@+id/name" android:inputType="textPersonName"/>
  <EditText android:id="@+id/password" android:inputType="textPassword"/>
  <view class="com.app.App$Field" android:id="@+id/label"/>
  <Button android:onClick="send"/>
</LinearLayout>"#;

fn manifest() -> String {
    let component = |line: &str| {
        let (name, rest) = line.strip_prefix("    public static class ")?.split_once(' ')?;
        let tag = ["Activity", "Service"].iter().find(|it| rest.contains(**it))?.to_lowercase();
        Some(format!(r#"<{tag} android:name=".App${name}"/>"#))
    };
    android::manifest(&String::from_iter(APP.lines().filter_map(component)))
}

/// A line that ends with `// log` has one finding of `leak-to-log`, and so on. The classes `Forward`,
/// `Reverse` and `Cycle` show that the order of events matters.
#[test]
fn exactly_the_marked_lines_leak() {
    let manifest = manifest();
    let files =
        [("AndroidManifest.xml", &*manifest), ("App.java", APP), ("res/layout/login.xml", LOGIN)];
    let program = Program::open(android::apk(&files)).unwrap();
    let analysis = program.analyse(Algorithm::ZeroOneCfa).unwrap();
    let findings = analysis.taint(&Rules::built_in()).unwrap();
    assert!(findings.rules().all(|rule| rule.id().starts_with("leak-to-")));

    let lines = Vec::from_iter(APP.lines());
    let found = findings.iter().map(|it| (it.end().line().unwrap(), it.rule().id().to_owned()));
    let marked = (1..).zip(&lines);
    let marked = marked.filter_map(|(at, it)| Some((at, it.rsplit_once(" // ")?.1)));
    let marked = BTreeSet::from_iter(marked.map(|(at, sink)| (at, format!("leak-to-{sink}"))));
    let found = BTreeSet::from_iter(found);
    let wrong = found.symmetric_difference(&marked);
    let wrong = wrong.map(|(at, rule)| format!("{at}, {rule}: {}", lines[*at as usize - 1].trim()));
    assert_eq!(Vec::from_iter(wrong).join("\n"), "");
    assert_eq!(findings.iter().len(), marked.len());
}
