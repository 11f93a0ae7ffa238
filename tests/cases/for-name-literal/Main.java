// Class.forName of a literal initialises the class, whether the literal is local or comes through a call or a field.
public class Main {
    static class Local { static { hitLocalLiteral(); } }
    static class Passed { static { hitPassedLiteral(); } }
    static class Stored { static { hitStoredLiteral(); } }
    static class Eager { static { hitAskedToInitialise(); } }
    static class Lazy { static { missOnlyLoaded(); } }
    static class Unnamed { static { missNeverNamed(); } }
    enum Found { ONLY; @Override public String toString() { hitReturnedClass(); return ""; } }

    static String stored = "Main$Stored";

    static Class<?> load(String name) throws ClassNotFoundException { return Class.forName(name); }

    public static void main(String[] args) throws Exception {
        Class.forName("Main$Local");
        load("Main$Passed");
        load(stored);
        Class.forName("Main$Eager", true, Main.class.getClassLoader());
        Class.forName("Main$Lazy", false, Main.class.getClassLoader());
        Class.forName("Main$Found").getEnumConstants()[0].toString();
    }

    static void hitLocalLiteral() { System.out.println("hitLocalLiteral"); }
    static void hitPassedLiteral() { System.out.println("hitPassedLiteral"); }
    static void hitStoredLiteral() { System.out.println("hitStoredLiteral"); }
    static void hitAskedToInitialise() { System.out.println("hitAskedToInitialise"); }
    static void hitReturnedClass() { System.out.println("hitReturnedClass"); }
    static void missOnlyLoaded() { System.out.println("missOnlyLoaded"); }
    static void missNeverNamed() { System.out.println("missNeverNamed"); }
}
