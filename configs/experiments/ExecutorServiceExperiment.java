import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import wala.learn.Experiment;

/** A pool of one thread, which is given one task at a time. */
public class ExecutorServiceExperiment extends Experiment {
    private final Semaphore started = new Semaphore(0);
    private ExecutorService pool;
    private volatile boolean isBusy;

    public ExecutorServiceExperiment() {
        super(ExecutorService.class);
        callin("execute", this::execute)
                .methods("execute", "submit", "invokeAll", "invokeAny", "schedule*")
                .onlyIf(() -> !isBusy || pool.isShutdown());
        callin("shutdown", () -> pool.shutdown())
                .or(() -> pool.shutdownNow())
                .methods("shutdown", "shutdownNow");
        callback("ran").methods();
        callback("terminated");
        errors(RejectedExecutionException.class);
        guards("isShutdown", "isTerminated");
        timeout(200);
    }

    @Override
    protected void reset() {
        pool = new ThreadPoolExecutor(1, 1, 0, TimeUnit.SECONDS, new LinkedBlockingQueue<>()) {
            @Override
            protected void terminated() {
                report("terminated");
            }
        };
    }

    @Override
    protected void dispose() {
        pool.shutdownNow();
    }

    private void execute() throws InterruptedException {
        pool.execute(() -> {
            isBusy = true;
            started.release();
            holdUntilWait();
            isBusy = false;
            report("ran");
        });
        started.acquire();
    }
}
