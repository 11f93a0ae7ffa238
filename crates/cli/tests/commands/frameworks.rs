//! What servlet containers, JAX-RS, JUnit and Spring call. Their annotations are stand-ins, and
//! none of their code is there.

use crate::sandbox::*;

const KEPT: &str = "@java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy.RUNTIME)";

/// Compiles a program against empty annotations and the given classes, each a name and its source.
fn program(annotations: &[&str], classes: &[(&str, &str)], files: &[(&str, &str)]) -> Sandbox {
    let annotations = annotations.iter().map(|name| {
        let simple = name.rsplit('.').next().unwrap();
        (*name, format!("{KEPT} public @interface {simple} {{ String value() default \"\"; }}"))
    });
    let classes = classes.iter().map(|(name, text)| (*name, text.to_string()));
    let sources = annotations.chain(classes).map(|(name, text)| {
        let package = name.rsplit_once('.').unwrap().0;
        (name.replace('.', "/") + ".java", format!("package {package}; {text}"))
    });
    let sources: Vec<_> = sources.collect();
    let sources = sources.iter().map(|(path, text)| (&**path, &**text));
    let sandbox = Sandbox::new();
    sandbox.compile(&Vec::from_iter(sources.chain(files.iter().copied())));
    sandbox
}

const MAIN_CLASS: (&str, &str) =
    ("app.Main", "public class Main { public static void main(String[] args) { } }");

/// The same whether or not the framework's classes are on the class path.
#[track_caller]
fn assert_reaches(sandbox: &Sandbox, expected: &str) {
    for flags in ["", " --lib lib.jar", " --lib lib.jar --algo selective-2obj"] {
        assert_eq!(sandbox.marks(&format!("app.jar --jdk none{flags}")), expected, "{flags}");
    }
}

#[test]
fn servlets_and_jax_rs_in_javax_and_jakarta() {
    for root in ["javax", "jakarta"] {
        let name = |rest: &str| format!("{root}.{rest}");
        let annotations =
            ["ws.rs.Path", "ws.rs.GET", "inject.Inject", "inject.Singleton"].map(name);
        let web = format!(
            "import {root}.ws.rs.*; import {root}.inject.*;
            class Page extends {root}.servlet.http.HttpServlet {{
                protected void doGet() {{ hitServlet(); }}
                void hitServlet() {{ }}
                private void missHelper() {{ }}
            }}
            interface Store {{ void load(); }}
            @Singleton class Disk implements Store {{ public void load() {{ hitInjected(); }} void hitInjected() {{ }} }}
            class Tape implements Store {{ public void load() {{ missNoBean(); }} void missNoBean() {{ }} }}
            @Path(\"items\") class Items {{
                @Inject Store store;
                @GET public void hitResource() {{ store.load(); }}
            }}"
        );
        let servlet = "public class HttpServlet { protected void doGet() { } }";
        let classes = [MAIN_CLASS, (&name("servlet.http.HttpServlet"), servlet), ("app.Web", &web)];
        let sandbox = program(&annotations.each_ref().map(|it| &**it), &classes, &[]);
        assert_reaches(&sandbox, "hitInjected hitResource hitServlet");
    }
}

#[test]
fn junit_3_4_and_5() {
    let tests = "
        class Old extends junit.framework.TestCase { public void testIt() { hitThree(); } void hitThree() { } }
        class Four {
            @org.junit.Before public void hitBefore() { }
            @org.junit.Test public void hitFour() { }
            public void missPlain() { }
        }
        abstract class Base { @org.junit.jupiter.api.Test void hitInherited() { } }
        class Five extends Base { }";
    let annotations = ["org.junit.Test", "org.junit.Before", "org.junit.jupiter.api.Test"];
    let classes = [
        MAIN_CLASS,
        ("junit.framework.TestCase", "public class TestCase { }"),
        ("app.Tests", tests),
    ];
    assert_reaches(
        &program(&annotations, &classes, &[]),
        "hitBefore hitFour hitInherited hitThree",
    );
}

const SPRING: [&str; 8] = [
    "org.springframework.beans.factory.annotation.Autowired",
    "org.springframework.context.annotation.Bean",
    "org.springframework.context.annotation.Configuration",
    "org.springframework.context.event.EventListener",
    "org.springframework.scheduling.annotation.Scheduled",
    "org.springframework.stereotype.Component",
    "org.springframework.web.bind.annotation.PostMapping",
    "org.springframework.web.bind.annotation.RestController",
];

#[test]
fn spring_components_beans_repositories_and_json() {
    let imports: String = SPRING.iter().map(|it| format!("import {it}; ")).collect();
    let shop = imports
        + &format!("{KEPT} @Component @interface Worker {{ }}")
        + "interface Price { void format(); }
        @Configuration class Setup {
            @Bean Price price() { return () -> hitBean(); }
            void hitBean() { }
        }
        @Worker class Clock {
            Clock() { hitMetaAnnotation(); }
            void hitMetaAnnotation() { }
            @Scheduled void hitScheduled() { }
            @EventListener void hitListener(Object event) { }
            void missPlain() { }
        }
        class Item { void hitFromRepository() { } }
        interface Items extends org.springframework.data.repository.Repository<Item> { Item first(); }
        class Line { public void setCount(int count) { hitNestedSetter(); } void hitNestedSetter() { } }
        class Order { public java.util.List<Line> lines; }
        class Receipt { public int getTotal() { hitGetter(); return 0; } void hitGetter() { } }
        @RestController class Orders {
            final Price price;
            @Autowired Items items;
            Orders(Price price) { this.price = price; }
            @PostMapping Receipt place(Order order) { price.format(); items.first().hitFromRepository(); return new Receipt(); }
        }
        class Stray { Stray() { missNoComponent(); } void missNoComponent() { } }";
    let repository =
        ("org.springframework.data.repository.Repository", "public interface Repository<T> { }");
    let sandbox = program(&SPRING, &[MAIN_CLASS, repository, ("app.Shop", &shop)], &[]);
    let expected = "hitBean hitFromRepository hitGetter hitListener hitMetaAnnotation hitNestedSetter hitScheduled";
    assert_eq!(sandbox.marks("app.jar --jdk none --lib lib.jar"), expected);
    assert_eq!(sandbox.marks("app.jar --jdk none --lib lib.jar --entry app.Main"), "");
}

#[test]
fn spring_beans_in_xml() {
    let beans = r#"<beans>
        <bean id="pump" class="app.Pump" init-method="hitInit"><property name="valve" ref="valve"/></bean>
        <bean id="valve" class="app.Valve"/>
        <!-- <bean class="app.Spare"/> -->
    </beans>"#;
    let parts = "
        class Valve { void hitInjected() { } }
        class Pump { public void setValve(Valve valve) { valve.hitInjected(); } void hitInit() { } void missOther() { } }
        class Spare { Spare() { missComment(); } void missComment() { } }";
    let sandbox = program(&[], &[MAIN_CLASS, ("app.Parts", parts)], &[("context.xml", beans)]);
    assert_eq!(sandbox.marks("app.jar --jdk none"), "hitInit hitInjected");
}
