// The JVM calls back into the function that walks the stack.
public class Main {
    public static void main(String[] args) {
        Runnable found = StackWalker.getInstance().walk(frames -> {
            hitWalkFunction();
            return () -> hitWalkResult();
        });
        found.run();
    }

    static void hitWalkFunction() { System.out.println("hitWalkFunction"); }
    static void hitWalkResult() { System.out.println("hitWalkResult"); }
}
