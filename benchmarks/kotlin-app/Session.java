import static org.robolectric.Shadows.shadowOf;

import android.app.Application;
import android.content.Intent;
import android.os.Looper;
import android.telephony.SmsManager;
import android.telephony.TelephonyManager;
import java.time.Duration;
import org.example.diary.BootReceiver;
import org.example.diary.MainActivity;
import org.example.diary.R;
import org.example.diary.backup.BackupService;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.robolectric.Robolectric;
import org.robolectric.RobolectricTestRunner;
import org.robolectric.RuntimeEnvironment;
import org.robolectric.annotation.Config;
import org.robolectric.shadows.ShadowLog;

/** Uses the app as a person would, and prints each sink's name with the text that reached it. */
@RunWith(RobolectricTestRunner.class)
@Config(sdk = 35)
public class Session {
    @Test
    @SuppressWarnings("deprecation")
    public void use() throws InterruptedException {
        Application application = RuntimeEnvironment.getApplication();
        // Each secret is the name of its source.
        var phone = shadowOf(application.getSystemService(TelephonyManager.class));
        phone.setDeviceId("getDeviceId");
        phone.setImei("getImei");
        phone.setMeid("getMeid");
        phone.setSubscriberId("getSubscriberId");
        phone.setSimSerialNumber("getSimSerialNumber");
        phone.setLine1Number("getLine1Number");

        new BootReceiver().onReceive(application, new Intent(Intent.ACTION_BOOT_COMPLETED));
        var activity = Robolectric.buildActivity(MainActivity.class).setup();
        var service = Robolectric.buildService(BackupService.class).create().startCommand(0, 1);
        activity.get().findViewById(R.id.refresh).performClick();
        activity.get().findViewById(R.id.share).performClick();
        settle();
        service.destroy();
        activity.pause().stop().destroy();
        settle();

        for (ShadowLog.LogItem item : ShadowLog.getLogsForTag("diary")) {
            System.out.println("\nsink " + "vdiwe".charAt(item.type - 2) + " " + item.msg);
        }
        var message = shadowOf(SmsManager.getDefault()).getLastSentTextMessageParams();
        System.out.println("\nsink sendTextMessage " + message.getText());
    }

    /** Lets the main thread and the others take turns. */
    private static void settle() throws InterruptedException {
        for (int turn = 0; turn < 30; turn++) {
            Thread.sleep(100);
            shadowOf(Looper.getMainLooper()).idleFor(Duration.ofMillis(100));
        }
    }
}
