//! A class means the same in a class file and in a dex file.

use std::collections::BTreeSet;

use wala_ir::ssa::Op;
use wala_ir::{Annotation, Declared, Element, Program, Role};
use wala_testkit::android::{self, Dexer};
use wala_testkit::{compile, compile_with};

use super::fixture;
use crate::fixture::{Fixture, open};
use crate::meaning::assert_gives;
use crate::{generated_java, jvm};

pub const ANNOTATED: &str = r#"
import java.lang.annotation.*;
import java.util.*;

enum Colour { RED }
@Retention(RetentionPolicy.RUNTIME) @interface Inner { Class<?> value(); }
@interface Hidden {}
@Retention(RetentionPolicy.RUNTIME) @interface Mark {
    String[] a() default {"x", "y"};
    Colour b() default Colour.RED;
    Inner c() default @Inner(int[].class);
    int d() default 1;
}
@Hidden @Mark(a = {"p", "q"}, b = Colour.RED, c = @Inner(String.class), d = 2)
abstract class T extends ArrayList<Colour> implements Runnable {
    static final String TEXT = "t";
    static final long BIG = 1L << 40;
    static final char LETTER = '\uffff';
    static final float HALF = -0.5f;
    static Object nothing;
    @Mark Map<String, Inner> field;
    @Mark native List<Mark> f(int plain, @Mark long marked) throws Exception, Error;
    synchronized native void locked();
    int g(long first, String second) {
        int local = second.length();
        return local + (int) first;
    }
}"#;

#[test]
fn generated_java_gives_what_the_jvm_gives() {
    let source = generated_java::class(16);
    let folder = compile_with(17, &[("T.java", &source)], &["--release", "8"]);
    let expected = jvm::outcomes(folder.path(), &["T".to_owned()]);
    assert_eq!(expected.len(), 16);
    for dexer in [Dexer::Dx, Dexer::D8Release] {
        assert_gives(&fixture(&android::dex(dexer, folder.path())), &expected);
    }
}

#[test]
fn each_operation_on_each_type() {
    let types = ["int", "long", "float", "double", "byte", "char", "short"];
    let mut methods = Vec::new();
    for ty in types {
        methods.push(format!("({ty}[] a, int b, {ty} c) {{ a[b] = c; c = a[b]; return c; }}"));
        methods.push(format!("({ty} a) {{ return -a; }}"));
        methods.extend(types.map(|to| format!("({ty} a) {{ return ({to}) a; }}")));
        let operators = ["-", "/", "%"].map(|it| format!("a {it} b"));
        let results =
            operators.into_iter().chain(["a < b ? 2 : 3", "a > b ? 2 : 3"].map(Into::into));
        methods.extend(results.map(|it| format!("({ty} a, {ty} b) {{ return {it}; }}")));
    }
    let numbered = methods.iter().enumerate().map(|(n, it)| format!("static double f{n}{it}\n"));
    let classes =
        compile(8, &[("T.java", &format!("class T {{ {} }}", String::from_iter(numbered)))]);
    let dex = fixture(&android::dex(Dexer::Dx, classes.path()));
    let files = Fixture { program: open(&[classes.path()], Some(17)), folder: classes };
    for (number, source) in methods.iter().enumerate() {
        let [expected, found] = [&files, &dex].map(|program| {
            let body = program.checked(&format!("T.f{number}"));
            let ops = body.instructions().map(|it| &it.op);
            let computing = ops.filter(|op| !matches!(op, Op::Constant(_) | Op::If { .. }));
            // Only the parameters are numbered alike.
            let spell = |op: &Op| {
                let mut operands = op.operands();
                operands.retain(|it| it.index() < body.parameters().len());
                format!("{} {operands:?}", format!("{op:?}").split("Value(").next().unwrap())
            };
            BTreeSet::from_iter(computing.map(spell))
        });
        assert_eq!(found, expected, "{source}");
    }
}

fn spell(program: &Program, annotations: &[Annotation]) -> Vec<String> {
    let spell = |it: &Annotation| {
        let elements = it.elements.iter();
        let elements = elements.map(|(name, it)| (program.text(*name), element(program, it)));
        format!("{} {:?}", program.type_name(it.ty), Vec::from_iter(elements))
    };
    annotations.iter().map(spell).collect()
}

fn element(program: &Program, element: &Element) -> String {
    match element {
        Element::Text(text) => program.text(*text).to_owned(),
        Element::Class(ty) => program.type_name(*ty),
        Element::Enum(ty, name) => program.type_name(*ty) + program.text(*name),
        Element::Annotation(inner) => spell(program, std::slice::from_ref(inner)).concat(),
    }
}

/// A line for each class and member.
fn metadata(program: &Program) -> BTreeSet<String> {
    let names = |types: Vec<_>| Vec::from_iter(types.into_iter().map(|it| program.type_name(it)));
    let shared = |it| (spell(program, &program.annotations(it)), names(program.generic_types(it)));
    let mut lines = BTreeSet::new();
    for ty in program.load_classes(Role::Application) {
        let (class, name) = (program.class(ty).unwrap(), program.internal_name(ty));
        let supertypes = names(program.peek_supertypes(name).unwrap());
        let facts = (shared(Declared::Class(ty)), program.source_path(ty), supertypes);
        lines.insert(format!("{name} {facts:?}"));
        for id in class.fields() {
            let (field, facts) = (program.field(id), shared(Declared::Field(id)));
            let value = program.constant_value(id).map(|constant| match constant {
                wala_ir::ssa::Constant::String(text) => program.text(text).to_owned(),
                number => format!("{number:?}"),
            });
            let name = program.field_ref_name(field.reference());
            lines.insert(format!("{name} {:?} {facts:?} {value:?}", field.access));
        }
        for id in class.methods().filter(|_| name != "Colour") {
            let parameters = program.parameter_annotations(id);
            let body = program.body_with_names(id).unwrap();
            let instructions = || body.iter().flat_map(|body| body.instructions());
            let values = instructions().flat_map(|it| it.op.operands());
            let variables = values.flat_map(|it| body.as_ref().unwrap().names(it));
            let facts = (
                (program.method(id).access, shared(Declared::Method(id))),
                Vec::from_iter(parameters.iter().map(|it| spell(program, it))),
                Vec::from_iter(program.default_elements(id).iter().map(|it| element(program, it))),
                names(program.declared_exceptions(id)),
                BTreeSet::from_iter(
                    instructions().flat_map(|it| program.line_table(id).line(it.offset)),
                ),
                BTreeSet::from_iter(variables.map(|it| program.text(it))),
            );
            lines.insert(format!("{} {facts:?}", program.method_name(id)));
        }
    }
    lines
}

#[test]
fn annotations_constants_lines_and_names() {
    let classes = compile(8, &[("T.java", ANNOTATED)]);
    let expected = metadata(&open(&[classes.path()], Some(17)));
    assert!(expected.iter().any(|line| line.ends_with(r#"{"first", "local", "second"})"#)));
    let found = metadata(&fixture(&android::dex(Dexer::D8, classes.path())));
    let differences = Vec::from_iter(found.symmetric_difference(&expected));
    assert!(differences.is_empty(), "{differences:#?}");
}
