import java.util.concurrent.CancellationException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import wala.learn.Experiment;

/** A result that is not there yet is no misuse: {@code get} would wait for it. */
public class FutureTaskExperiment extends Experiment {
    private FutureTask<String> task;

    public FutureTaskExperiment() {
        super(FutureTask.class);
        callin("run", () -> task.run());
        callin("cancel", () -> task.cancel(false)).or(() -> task.cancel(true));
        callin("get", this::get);
        callback("done");
        errors(CancellationException.class);
        guards("isCancelled");
        timeout(10);
    }

    @Override
    protected void reset() {
        task = new FutureTask<String>(() -> "result") {
            @Override
            protected void done() {
                report("done");
            }
        };
    }

    private void get() throws Exception {
        try {
            task.get(0, TimeUnit.SECONDS);
        } catch (TimeoutException notYet) {
            return;
        }
    }
}
