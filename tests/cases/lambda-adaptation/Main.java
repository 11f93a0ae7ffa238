// A lambda's class boxes, unboxes and widens, has bridges, and implements marker interfaces.
import java.util.function.*;

public class Main {
    interface General<T> { void take(T item); }
    interface Special { void take(String item); }
    interface Bridged extends General<String>, Special { }
    interface Marker { default void mark() { hitMarker(); } }
    interface Unmarked { default void mark() { missOtherMarker(); } }

    static class Parent { void greet() { hitSuperReference(); } }

    static class Child extends Parent {
        @Override void greet() { missOverride(); }
        private void secret() { hitPrivateReference(); }
        Runnable upwards() { return super::greet; }
        Runnable inwards() { return this::secret; }
    }

    static class Receiver { void take(Object item) { hitUnboundReceiver(); } }

    static int three() { return 3; }
    static void widened(double number) { hitUnboxedAndWidened(); }
    static void boxed(Comparable<Integer> number) { hitBoxedArgument(); }
    static void many(Runnable... steps) { steps[1].run(); }

    public static void main(String[] args) {
        Supplier<Integer> boxing = Main::three;
        boxing.get().toString().chars().forEach(digit -> hitBoxedResult());
        Consumer<Integer> unboxing = Main::widened;
        unboxing.accept(1);
        IntConsumer argument = Main::boxed;
        argument.accept(1);
        BiConsumer<Runnable, Runnable> spread = Main::many;
        spread.accept(() -> { }, () -> hitVarargs());
        BiConsumer<Receiver, String> unbound = Receiver::take;
        unbound.accept(new Receiver(), "");

        General<String> general = (Bridged) item -> hitThroughGeneralBridge();
        general.take("");
        Special special = (Bridged) item -> hitThroughSpecialMethod();
        special.take("");

        Object marked = (Runnable & Marker) () -> { };
        ((Marker) marked).mark();
        if (marked instanceof Unmarked) ((Unmarked) marked).mark();

        new Child().upwards().run();
        new Child().inwards().run();
    }

    static void hitMarker() { System.out.println("hitMarker"); }
    static void hitSuperReference() { System.out.println("hitSuperReference"); }
    static void hitPrivateReference() { System.out.println("hitPrivateReference"); }
    static void hitUnboundReceiver() { System.out.println("hitUnboundReceiver"); }
    static void hitUnboxedAndWidened() { System.out.println("hitUnboxedAndWidened"); }
    static void hitBoxedArgument() { System.out.println("hitBoxedArgument"); }
    static void hitBoxedResult() { System.out.println("hitBoxedResult"); }
    static void hitVarargs() { System.out.println("hitVarargs"); }
    static void hitThroughGeneralBridge() { System.out.println("hitThroughGeneralBridge"); }
    static void hitThroughSpecialMethod() { System.out.println("hitThroughSpecialMethod"); }
    static void missOtherMarker() { System.out.println("missOtherMarker"); }
    static void missOverride() { System.out.println("missOverride"); }
}
