// An interface is initialised by the use of its own field or static method, or with a class if it has a default method.
public class Main {
    interface WithDefault { Object MARK = Marks.withDefault(); default void idle() { } }
    interface Plain { Object MARK = Marks.plain(); }
    interface Distant { Object MARK = Marks.distant(); default void rest() { } }
    interface Between extends Distant { Object OWN = Marks.between(); }
    interface Above { Object MARK = Marks.above(); default void pause() { } }
    interface Read extends Above { Object OWN = Marks.read(); }
    interface Called { Object MARK = Marks.called(); static void call() { } }
    interface Inherited { Object MARK = Marks.inherited(); }
    interface Functional { Object MARK = Marks.functional(); void go(); default void stay() { } }

    static class Both implements WithDefault, Plain, Between { }
    static class Heir implements Inherited { static { missClassOfInheritedField(); } }

    static class Marks {
        static Object withDefault() { hitWithDefault(); return null; }
        static Object plain() { missWithoutDefault(); return null; }
        static Object distant() { hitIndirectWithDefault(); return null; }
        static Object between() { missBetween(); return null; }
        static Object above() { missSuperinterfaceOfInterface(); return null; }
        static Object read() { hitFieldRead(); return null; }
        static Object called() { hitStaticMethod(); return null; }
        static Object inherited() { hitInheritedField(); return null; }
        static Object functional() { hitInterfaceOfLambda(); return null; }
    }

    public static void main(String[] args) {
        new Both();
        Object[] marks = { Read.OWN, Heir.MARK };
        Called.call();
        Functional lambda = () -> { };
        lambda.go();
    }

    static void hitWithDefault() { System.out.println("hitWithDefault"); }
    static void hitIndirectWithDefault() { System.out.println("hitIndirectWithDefault"); }
    static void hitFieldRead() { System.out.println("hitFieldRead"); }
    static void hitStaticMethod() { System.out.println("hitStaticMethod"); }
    static void hitInheritedField() { System.out.println("hitInheritedField"); }
    static void hitInterfaceOfLambda() { System.out.println("hitInterfaceOfLambda"); }
    static void missClassOfInheritedField() { System.out.println("missClassOfInheritedField"); }
    static void missWithoutDefault() { System.out.println("missWithoutDefault"); }
    static void missBetween() { System.out.println("missBetween"); }
    static void missSuperinterfaceOfInterface() { System.out.println("missSuperinterfaceOfInterface"); }
}
