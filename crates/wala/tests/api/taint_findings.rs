//! Taint's rules and findings, as the library has them.

use wala::findings::SourceFiles;
use wala::taint::Rules;
use wala::{Algorithm, ErrorKind};
use wala_testkit::{TempDir, write_files};

use crate::program;

const SOURCE: &str = "public class Main {
    static native String read();
    static native void send(String text);
    public static void main(String[] arguments) {
        String text = read();
        send(text);
    }
}";
const RULES: &str =
    "[[rule]]\nid = 'leak'\ncwe = 200\nsources = 'p.Main.read'\nsinks = 'p.Main.send'";

#[test]
fn a_finding_leads_to_its_rule_its_methods_and_its_source_lines() {
    let ((program, _classes), rules) = (program(SOURCE), Rules::parse(RULES).unwrap());
    let analysis = program.analyse(Algorithm::ZeroOneCfa).unwrap();
    let findings = analysis.taint(&rules).unwrap();
    let [finding] = Vec::from_iter(findings.iter())[..] else { panic!("{findings}") };
    assert_eq!((finding.rule().id(), finding.rule().cwe()), ("leak", Some(200)));
    assert_eq!([finding.start().line(), finding.end().line()], [Some(5), Some(6)]);
    assert_eq!(finding.end().method(), program.methods("p.Main.main").unwrap().next().unwrap());
    assert_eq!((finding.end().file().to_str(), finding.end().text()), (Some("p/Main.java"), None));

    let folder = TempDir::new().unwrap();
    write_files(folder.path(), &[("deep/p/Main.java", SOURCE)]);
    let quoted = findings.with_source_files(&SourceFiles::new().folder(folder.path()).unwrap());
    assert_eq!(quoted.iter().next().unwrap().end().text(), Some("send(text);"));

    let by_types = program.analyse(Algorithm::Rta).unwrap();
    assert_eq!(by_types.taint(&rules).unwrap_err().kind(), ErrorKind::Setting);
}

#[test]
fn damaged_rules_never_panic() {
    let flowdroid =
        "<p.Main: java.lang.String[] read(int, é[])> -> _BOTH_|A\n<p.Main: int f> -> _SINK_";
    let toml = format!("{RULES}\nsanitizers = ['@harmless', {{ method = 'é.{{B,C}}.d' }}]");
    for whole in [flowdroid, &toml] {
        _ = Rules::parse(whole).unwrap();
        for (at, letter) in whole.char_indices() {
            let without = [&whole[..at], &whole[at + letter.len_utf8()..]].concat();
            for error in
                [&whole[..at], &without].into_iter().filter_map(|it| Rules::parse(it).err())
            {
                assert!(error.to_string().starts_with("rules"), "{error}");
            }
        }
    }
}
