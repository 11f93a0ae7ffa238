// What a class initialiser throws arrives wrapped, or as it is if it is an Error.
public class Main {
    static class Refusal extends RuntimeException {
        private static final long serialVersionUID = 1L;
        void explain() { hitWrappedCause(); }
    }
    static class Fatal extends Error {
        private static final long serialVersionUID = 1L;
        void explain() { hitUnwrappedError(); }
    }
    static class Refusing {
        static { if (always()) throw new Refusal(); }
        static void touch() { }
    }
    static class Failing {
        static { if (always()) throw new Fatal(); }
        static void touch() { }
    }

    static boolean always() { return true; }

    public static void main(String[] args) {
        try {
            Refusing.touch();
        } catch (ExceptionInInitializerError wrapper) {
            ((Refusal) wrapper.getCause()).explain();
        }
        try {
            Failing.touch();
        } catch (Fatal fatal) {
            fatal.explain();
        }
    }

    static void hitWrappedCause() { System.out.println("hitWrappedCause"); }
    static void hitUnwrappedError() { System.out.println("hitUnwrappedError"); }
}
