import android.os.CountDownTimer;
import wala.learn.Experiment;

/** Ticks are not reported. It is started only once, since each start may bring a finish. */
public class CountDownTimerExperiment extends Experiment {
    private CountDownTimer timer;

    public CountDownTimerExperiment() {
        super(CountDownTimer.class);
        callin("start", () -> timer.start()).atMost(1);
        callin("cancel", () -> timer.cancel());
        callback("onFinish");
        timeout(100);
    }

    @Override
    protected void reset() {
        timer = new CountDownTimer(55, 50) {
            @Override
            public void onTick(long left) {}

            @Override
            public void onFinish() {
                report("onFinish");
            }
        };
    }

    @Override
    protected void dispose() {
        timer.cancel();
    }
}
