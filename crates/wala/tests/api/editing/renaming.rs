//! New names for classes and members, everywhere.

use wala::edit::{FieldRef, Renaming};
use wala_testkit::jar;

use super::*;

#[test]
fn a_class_is_renamed_everywhere_but_in_strings() {
    let source = r#"import java.lang.annotation.*; import java.util.*; import java.util.function.*;
        @Retention(RetentionPolicy.RUNTIME) @interface Uses { Class<?> value(); }
        public class Main {
            @Uses(Qux[].class) static Map<String, List<? extends Qux<Main>.Part>> parts;
            record Pair(Qux<String> left) {}
            public static void main(String[] args) throws Exception {
                Supplier<Qux<String>> maker = Qux::new;
                Qux<?>[][] grid = {{args.length == 0 ? maker.get() : null}};
                var field = Main.class.getDeclaredField("parts");
                System.out.println(field.getGenericType() + " " + field.getAnnotations()[0]);
                System.out.println(Pair.class.getRecordComponents()[0].getGenericType());
                Class<?> part = grid[0][0].new Part().getClass();
                System.out.println(part.getCanonicalName() + " " + part.getNestHost());
                System.out.println(grid[0][0].local().getClass().getEnclosingMethod());
                System.out.println(ServiceLoader.load(Runnable.class).findFirst().get().getClass());
                System.out.println("Qux");
            }
        }"#;
    let qux = "public class Qux<T> implements Runnable {
        class Part {} Object local() { return new Object() {}; } public void run() {} }";
    let service = ("META-INF/services/java.lang.Runnable", "# ours\r\nQux\r\n");
    let mut jar = open(compile(17, &[("Main.java", source), ("Qux.java", qux), service]).path());
    jar.rename(&Renaming::new().class("Qux", "Box")).unwrap();
    assert_eq!(
        run(&jar),
        "java.util.Map<java.lang.String, java.util.List<? extends Box<Main>$Part>> \
         @Uses(Box[].class)\nBox<java.lang.String>\nBox.Part class Box\n\
         java.lang.Object Box.local()\nclass Box\nQux\n"
    );
    assert!(jar.paths().all(|it| !it.contains("Qux")));
    let has_old_name = |it: &str| jar.file(it).unwrap().windows(4).any(|it| it == b"LQux");
    assert!(!jar.paths().any(|it| has_old_name(it)));
}

#[test]
fn members_are_renamed_with_their_uses_and_overriders() {
    let mut jar = compiled(
        r#"interface Shape { String draw(); }
        class Base implements Shape { int count; public String draw() { return Main.here(); } }
        class Sub extends Base { public String draw() { return Main.here() + super.draw(); } }
        class Other { int count; String draw() { return Main.here(); } }
        public class Main {
            static String here() { return new Error().getStackTrace()[1].getMethodName() + " "; }
            public static void main(String[] args) throws Exception {
                Sub sub = new Sub();
                sub.count = new Other().count + 5;
                Shape lambda = () -> "lambda ", reference = sub::draw;
                System.out.print(lambda.draw() + reference.draw() + new Other().draw());
                System.out.print(Base.class.getDeclaredField("total").get(sub));
            }
        }"#,
    );
    let draw = MethodRef::on_interface("Shape", "draw", "()Ljava/lang/String;");
    let count = FieldRef::new("Base", "count", "I");
    jar.rename(&Renaming::new().method(&draw, "paint").field(&count, "total")).unwrap();
    assert_eq!(run(&jar), "lambda paint paint draw 5");
}

#[test]
fn a_name_that_is_taken_or_unknown_is_refused() {
    let mut jar = open(repository_root().join("examples/shop.jar"));
    let before = jar.to_bytes().unwrap();
    let class = |old, new| Renaming::new().class(old, new);
    let method =
        |name, new| Renaming::new().method(&MethodRef::new("com/shop/Item", name, "()I"), new);
    for (renaming, part) in [
        (class("com/shop/Card", "com/shop/Voucher"), "two classes named com/shop/Voucher"),
        (class("com/shop/Crad", "Card"), "no class com/shop/Crad"),
        (class("com/shop/Card", "com.shop.Plastic"), "with slashes"),
        (method("price", "cost"), "there is no com.shop.Item.price"),
    ] {
        refused(jar.rename(&renaming), ErrorKind::Invalid, &[part]);
    }
    assert!(jar.to_bytes().unwrap() == before);

    let class = Assembler::new("A").declare("native f()V").declare("native g()V").bytes();
    let renaming = Renaming::new().method(&MethodRef::new("A", "f", "()V"), "g");
    let renamed = renaming.apply(&ClassFile::parse(class).unwrap(), &library());
    refused(renamed, ErrorKind::Invalid, &["A would have g ()V twice"]);
}

#[test]
fn a_real_jar_links_under_other_names() {
    let mut junit = open(jar("junit"));
    let names = Vec::from_iter(junit.class_names().cloned());
    let moved = |all: Renaming, old: &wala::edit::Text| all.class(old, &format!("moved/{old}"));
    junit.rename(&names.iter().fold(Renaming::new(), moved)).unwrap();
    assert!(junit.class_names().all(|it| it.starts_with("moved/junit/")));
    assert_eq!(random::on_the_jvm("link", &[junit]), [format!("{} linked\n", names.len())]);
}
