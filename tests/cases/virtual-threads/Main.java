// Virtual threads, their executor and their handler, and a scoped value.
import java.util.concurrent.Executors;

public class Main {
    static final ScopedValue<Runnable> TASK = ScopedValue.newInstance();

    public static void main(String[] args) throws Exception {
        Thread.startVirtualThread(() -> hitStartedVirtualThread()).join();
        Thread.ofVirtual()
            .uncaughtExceptionHandler((thread, thrown) -> hitHandlerOfVirtualThread())
            .start(() -> { throw new IllegalStateException(); })
            .join();
        try (var executor = Executors.newVirtualThreadPerTaskExecutor()) {
            executor.submit(() -> (Runnable) () -> hitResultOfVirtualTask()).get().run();
        }
        ScopedValue.where(TASK, () -> hitScopedValue()).run(() -> TASK.get().run());
    }

    static void hitStartedVirtualThread() { System.out.println("hitStartedVirtualThread"); }
    static void hitHandlerOfVirtualThread() { System.out.println("hitHandlerOfVirtualThread"); }
    static void hitResultOfVirtualTask() { System.out.println("hitResultOfVirtualTask"); }
    static void hitScopedValue() { System.out.println("hitScopedValue"); }
}
