// CompletableFuture and the lock-free collections keep their contents through Unsafe or VarHandles.
import java.util.concurrent.*;

public class Main {
    interface Step { void go(); }

    static class Idle implements Step { public void go() { missIdleStep(); } }

    public static void main(String[] args) throws Exception {
        CompletableFuture<Step> promise = new CompletableFuture<>();
        promise.thenAccept(step -> { hitDependentStage(); step.go(); });
        promise.complete(() -> hitCompletedValue());
        CompletableFuture.<Step>supplyAsync(() -> () -> hitAsyncValue()).thenApply(step -> step).get().go();

        ConcurrentLinkedQueue<Step> queue = new ConcurrentLinkedQueue<>();
        queue.add(() -> hitLinkedQueue());
        queue.poll().go();

        ConcurrentLinkedDeque<Step> deque = new ConcurrentLinkedDeque<>();
        deque.push(() -> hitLinkedDeque());
        deque.pop().go();

        ConcurrentSkipListMap<String, Step> map = new ConcurrentSkipListMap<>();
        map.put("key", () -> hitSkipList());
        map.get("key").go();

        new Idle();
    }

    static void hitDependentStage() { System.out.println("hitDependentStage"); }
    static void hitCompletedValue() { System.out.println("hitCompletedValue"); }
    static void hitAsyncValue() { System.out.println("hitAsyncValue"); }
    static void hitLinkedQueue() { System.out.println("hitLinkedQueue"); }
    static void hitLinkedDeque() { System.out.println("hitLinkedDeque"); }
    static void hitSkipList() { System.out.println("hitSkipList"); }
    static void missIdleStep() { System.out.println("missIdleStep"); }
}
