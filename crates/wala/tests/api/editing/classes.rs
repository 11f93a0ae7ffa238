//! Members, supertypes, flags, annotations and attributes.

use wala::edit::{
    Access, Annotation, AnnotationValue, Field, FieldRef, Instruction, Kind, Method, Opcode, Pass,
    Renaming,
};

use super::*;

#[test]
fn members_are_added_removed_and_copied_from_another_class() {
    let mut jar = compiled(
        r#"import java.lang.reflect.*; import java.util.*;
        class Donor {
            @Deprecated(since = "9") static final long LIMIT = 1L << 40;
            List<String> names;
            Donor(String name) { names = List.of(name); }
            @Deprecated(since = "11") <T> String greet(T other) throws Exception {
                return names.stream().map(it -> it + " greets " + other).findAny().get();
            }
        }
        public class Main {
            int unused;
            void spare() {}
            public static void main(String[] args) throws Exception {
                Object made = Main.class.getDeclaredConstructor(String.class).newInstance("Ann");
                Method greet = Main.class.getDeclaredMethod("greet", Object.class);
                System.out.println(greet.invoke(made, 7) + " " + greet.getAnnotations()[0]);
                System.out.println(Main.class.getDeclaredField("LIMIT").get(null));
                System.out.println(Main.class.getMethod("answer").invoke(null));
                TreeSet<String> all = new TreeSet<>();
                for (Field it : Main.class.getDeclaredFields()) all.add(it.toGenericString());
                for (Method it : Main.class.getDeclaredMethods()) all.add(it.getName());
                System.out.println(all + greet.toGenericString());
            }
        }"#,
    );
    let as_main = Renaming::new().class("Donor", "Main");
    let donor = as_main.apply(&jar.class("Donor").unwrap(), &jar.hierarchy()).unwrap();
    let mut main = jar.class("Main").unwrap();
    donor.fields().iter().for_each(|it| _ = main.add_field(it.clone()).unwrap());
    donor.methods().iter().for_each(|it| _ = main.add_method(it.clone()).unwrap());
    main.remove_field("unused").unwrap();
    main.remove_method("spare").unwrap();
    let field = main.add_field(Field::new(Access::STATIC, "start", "I")).unwrap();
    field.attributes_mut().set_constant_value(42);
    let answer = Method::new(Access::PUBLIC | Access::STATIC, "answer", "()I");
    let start = Instruction::GetStatic(FieldRef::new("Main", "start", "I"));
    let code = main.add_method(answer.clone()).unwrap().code_mut().unwrap();
    code.append([start, Instruction::return_of(Some(Kind::Int))]).unwrap();
    refused(main.add_method(answer), ErrorKind::Invalid, &["already has the method answer()I"]);
    refused(main.method("<init>"), ErrorKind::Invalid, &["did you mean <init>()V?"]);
    jar.put_class(&main).unwrap();
    assert!(jar.remove_file("Donor.class"));
    assert_eq!(
        run(&jar),
        "Ann greets 7 @java.lang.Deprecated(forRemoval=false, since=\"11\")\n1099511627776\n42\n\
         [answer, greet, java.util.List<java.lang.String> Main.names, lambda$greet$0, main, \
         static final long Main.LIMIT, static int Main.start]\
         <T> java.lang.String Main.greet(T) throws java.lang.Exception\n"
    );
}

#[test]
fn supertypes_flags_and_annotations_change() {
    let mut jar = compiled(
        r#"import java.lang.annotation.*; import java.util.*;
        @Retention(RetentionPolicy.RUNTIME) @interface Tag { int[] sizes(); ElementType on(); }
        class Root { String name() { return "root"; } }
        class Old extends Root { String name() { return "old"; } }
        class New extends Root { String name() { return "new"; } }
        @Deprecated class Child<T> extends Old implements Cloneable, RandomAccess {
            private void hidden() {}
            String name() { return "child of " + super.name() + ", not " + new Old().name(); }
        }
        public class Main {
            public static void main(String[] args) throws Exception {
                Root either = args.length == 0 ? new Child<>() : new Old();
                Class<?> it = either.getClass();
                System.out.println(either.name() + " " + it.getGenericSuperclass());
                System.out.println(List.of(it.getGenericInterfaces()) + it.toGenericString());
                Tag tag = it.getAnnotation(Tag.class);
                System.out.println(it.getAnnotations().length + " " + tag.sizes()[0] + tag.on());
                System.out.println(it.getMethod("hidden"));
            }
        }"#,
    );
    // Now a frame in `Main` has `Old`, which will no longer do.
    jar.rebuild().unwrap();
    jar.edit(|class| {
        if class.name() != "Child" {
            return Ok(());
        }
        class.set_superclass("New")?;
        class.add_interface("java/io/Serializable");
        assert!(class.remove_interface("java/lang/Cloneable"));
        class.set_access(class.access() | Access::PUBLIC | Access::FINAL);
        class.method_mut("hidden")?.set_access(Access::PUBLIC | Access::SYNCHRONIZED)?;
        assert!(class.attributes_mut().remove_annotation("Ljava/lang/Deprecated;")?);
        let on = AnnotationValue::Enum("Ljava/lang/annotation/ElementType;".into(), "TYPE".into());
        let sizes = AnnotationValue::Array(vec![AnnotationValue::Int(3)]);
        let tag = Annotation::new("LTag;").with("sizes", sizes).with("on", on);
        class.attributes_mut().set_annotation(tag, true)
    })
    .unwrap();
    assert_eq!(
        run(&jar),
        "child of new, not old class New\n\
         [interface java.util.RandomAccess, interface java.io.Serializable]\
         public final class Child<T>\n1 3TYPE\npublic synchronized void Child.hidden()\n"
    );
    let tags = jar.class("Child").unwrap().attributes().annotations(true).unwrap();
    assert_eq!(crate::shown(tags[0].values().map(|it| it.0)), ["sizes", "on"]);
}

#[test]
fn annotations_stay_with_their_supertypes_when_an_interface_goes() {
    let mut jar = compiled(
        r#"import java.lang.annotation.*; import java.util.*;
        @Retention(RetentionPolicy.RUNTIME) @Target(ElementType.TYPE_USE) @interface T { int value(); }
        public class Main extends @T(0) Object
                implements @T(1) Cloneable, @T(2) RandomAccess, EventListener, java.io.@T(4) Serializable {
            public static void main(String[] args) {
                System.out.print(Main.class.getAnnotatedSuperclass().getAnnotation(T.class));
                for (var it : Main.class.getAnnotatedInterfaces()) {
                    System.out.print(" " + it.getAnnotation(T.class));
                }
            }
        }"#,
    );
    jar.edit(|class| {
        class.remove_interface("java/util/RandomAccess");
        Ok(())
    })
    .unwrap();
    assert_eq!(run(&jar), "@T(0) @T(1) null @T(4)");
}

#[test]
fn a_class_is_made_from_nothing() {
    let mut class = ClassFile::new(Access::PUBLIC | Access::SUPER, "Main");
    let template = assembled("say:hello return");
    template.methods().iter().for_each(|it| _ = class.add_method(it.clone()).unwrap());
    assert_eq!(says(&class), "hello");
}

#[test]
fn unknown_attributes_survive_edits() {
    let mut class = assembled("say:kept return");
    class.attributes_mut().set_bytes("OnClass", [1, 2, 3]);
    class.method_mut("main").unwrap().attributes_mut().set_bytes("OnMethod", [4]);
    let field = class.add_field(Field::new(Access::STATIC, "f", "I")).unwrap();
    field.attributes_mut().set_bytes("OnField", [5]);
    main_of(&mut class).attributes_mut().set_bytes("OnCode", [6]);

    let mut class = ClassFile::parse(class.to_bytes(&library()).unwrap()).unwrap();
    main_of(&mut class).apply(Pass::new().at_start(Opcode::NOP).clone()).unwrap();
    assert_eq!(says(&class), "kept");
    let mut class = Renaming::new().class("Main", "Other").apply(&class, &library()).unwrap();
    assert_eq!(class.attributes().bytes("OnClass"), Some(&[1, 2, 3][..]));
    assert_eq!(class.method("main").unwrap().attributes().bytes("OnMethod"), Some(&[4][..]));
    assert_eq!(class.fields()[0].attributes().bytes("OnField"), Some(&[5][..]));
    assert_eq!(main_of(&mut class).attributes().bytes("OnCode"), Some(&[6][..]));
}

#[test]
fn declarations_that_the_jvm_would_refuse_are_refused() {
    type Change = fn(&mut ClassFile) -> Result<(), Error>;
    let changes: [(Change, &str); 7] = [
        (|it| it.set_superclass("java/lang/String"), "which is final"),
        (|it| it.set_superclass("java/util/List"), "which is an interface"),
        (|it| it.method_mut("say")?.set_access(Access::STATIC | Access::NATIVE), "`remove_code`"),
        (|it| it.method_mut("say").map(Method::remove_code), "it has no code"),
        (|it| it.method_mut("say")?.set_name("a.b"), "a method's name"),
        (|it| it.add_method(Method::new(Access::NATIVE, "notify", "()V")).map(drop), "a final"),
        (|it| it.add_field(Field::new(Access::STATIC, "f", "int")).map(drop), "descriptor"),
    ];
    for (change, part) in changes {
        let mut class =
            ClassFile::parse(assembled("return").to_bytes(&library()).unwrap()).unwrap();
        change(&mut class).unwrap();
        refused(class.to_bytes(&library()), ErrorKind::Invalid, &["Main", part]);
    }
}

#[test]
fn a_field_that_is_set_before_super_cannot_go() {
    let early = "aload_0 iconst_0 putfield Inner.outer:I
        aload_0 invokespecial java/lang/Object.<init>()V return";
    let class = Assembler::new("Inner").field("outer:I").method("<init>()V", early);
    let mut class = ClassFile::parse(class.bytes()).unwrap();
    class.remove_field("outer").unwrap();
    refused(class.to_bytes(&library()), ErrorKind::Unverifiable, &["Inner.<init>()V", "putfield"]);
}
