package wala.learn;

import android.os.Looper;
import java.time.Duration;
import org.junit.Test;
import org.junit.runner.JUnitCore;
import org.junit.runner.RunWith;
import org.junit.runner.notification.Failure;
import org.robolectric.RobolectricTestRunner;
import org.robolectric.annotation.Config;
import org.robolectric.shadow.api.Shadow;
import org.robolectric.shadows.ShadowLooper;

/**
 * Runs the {@link Driver} as one long test under Robolectric. Android's clock stands still and its
 * main looper rests, except during {@code wait}.
 */
@RunWith(RobolectricTestRunner.class)
@Config(manifest = Config.NONE, sdk = 35)
public final class RobolectricDriver {
    /** The test has another class loader, and so other static fields. */
    private static final String PROPERTY = "wala.learn.experiment";

    /** Takes the name of the experiment's class. */
    public static void main(String[] arguments) {
        System.setOut(System.err);
        System.setProperty(PROPERTY, arguments[0]);
        for (Failure failure : new JUnitCore().run(RobolectricDriver.class).getFailures()) {
            Driver.fail(failure.getException(), ", as Robolectric started");
        }
    }

    @Test
    public void serve() {
        ShadowLooper looper = Shadow.extract(Looper.getMainLooper());
        Driver.serve(
                System.getProperty(PROPERTY),
                milliseconds -> looper.idleFor(Duration.ofMillis(milliseconds)));
    }
}
