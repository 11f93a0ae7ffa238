// Handles that are bound, filtered, unreflected, put in a call site, or made into an interface.
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.MutableCallSite;

public class Main {
    public interface Step { void go(); }
    public static class Bell { public void ring() { hitBoundReceiver(); } }

    static Step produce() { return () -> hitFilteredResult(); }
    static void consume(Step step) { step.go(); }
    static void retargeted() { hitCallSite(); }
    static void wrapped() { hitInterfaceInstance(); }
    static void unreflected() { hitUnreflected(); }
    static void unused() { missNeverLookedUp(); }

    public static void main(String[] args) throws Throwable {
        MethodHandles.Lookup lookup = MethodHandles.lookup();
        MethodType plain = MethodType.methodType(void.class);
        lookup.findVirtual(Bell.class, "ring", plain).bindTo(new Bell()).invoke();

        MethodHandle produce = lookup.findStatic(Main.class, "produce", MethodType.methodType(Step.class));
        MethodHandle consume = lookup.findStatic(Main.class, "consume", MethodType.methodType(void.class, Step.class));
        MethodHandles.filterReturnValue(produce, consume).invoke();

        MutableCallSite site = new MutableCallSite(plain);
        MethodHandle invoker = site.dynamicInvoker();
        site.setTarget(lookup.findStatic(Main.class, "retargeted", plain));
        invoker.invoke();

        MethodHandleProxies.asInterfaceInstance(Step.class, lookup.findStatic(Main.class, "wrapped", plain)).go();
        lookup.unreflect(Main.class.getDeclaredMethod("unreflected")).invoke();
    }

    static void hitBoundReceiver() { System.out.println("hitBoundReceiver"); }
    static void hitFilteredResult() { System.out.println("hitFilteredResult"); }
    static void hitCallSite() { System.out.println("hitCallSite"); }
    static void hitInterfaceInstance() { System.out.println("hitInterfaceInstance"); }
    static void hitUnreflected() { System.out.println("hitUnreflected"); }
    static void missNeverLookedUp() { System.out.println("missNeverLookedUp"); }
}
