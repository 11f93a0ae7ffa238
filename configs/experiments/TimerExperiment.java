import java.util.Timer;
import java.util.TimerTask;
import wala.learn.Experiment;

/** Each task replaces the one before it, so that the timer has nothing to count. */
public class TimerExperiment extends Experiment {
    private Timer timer;
    private TimerTask task;

    public TimerExperiment() {
        super(Timer.class);
        callin("schedule", this::schedule).methods("schedule", "scheduleAtFixedRate");
        callin("cancel", () -> timer.cancel());
        callin("purge", () -> timer.purge());
        callback("run");
        errors(IllegalStateException.class);
        timeout(400);
    }

    @Override
    protected void reset() {
        timer = new Timer();
    }

    @Override
    protected void dispose() {
        timer.cancel();
    }

    private void schedule() {
        if (task != null) {
            task.cancel();
        }
        task = new TimerTask() {
            @Override
            public void run() {
                report("run");
            }
        };
        timer.schedule(task, 150);
    }
}
