import android.database.sqlite.SQLiteDatabase;
import android.database.sqlite.SQLiteOpenHelper;
import org.robolectric.RuntimeEnvironment;
import wala.learn.Experiment;

/** A helper of a file that does not exist yet. It is not opened again while callbacks are queued. */
public class SQLiteOpenHelperExperiment extends Experiment {
    private static final String FILE = "learned.db";

    private SQLiteOpenHelper helper;
    private boolean isOpen;

    public SQLiteOpenHelperExperiment() {
        super(SQLiteOpenHelper.class);
        callin("open", this::open)
                .methods("getWritableDatabase", "getReadableDatabase")
                .onlyIf(() -> isOpen || !hasCallbacks());
        callin("close", this::close);
        callin("setLookasideConfig", () -> helper.setLookasideConfig(128, 8))
                .methods("setLookasideConfig", "setOpenParams", "setIdleConnectionTimeout");
        callback("onConfigure");
        callback("onCreate");
        callback("onOpen");
        errors(IllegalStateException.class);
        timeout(5);
        bound(3);
    }

    @Override
    protected void reset() {
        RuntimeEnvironment.getApplication().deleteDatabase(FILE);
        helper = new SQLiteOpenHelper(RuntimeEnvironment.getApplication(), FILE, null, 1) {
            @Override
            public void onConfigure(SQLiteDatabase database) {
                report("onConfigure");
            }

            @Override
            public void onCreate(SQLiteDatabase database) {
                report("onCreate");
            }

            @Override
            public void onUpgrade(SQLiteDatabase database, int from, int to) {}

            @Override
            public void onOpen(SQLiteDatabase database) {
                report("onOpen");
            }
        };
    }

    @Override
    protected void dispose() {
        close();
    }

    private void open() {
        helper.getWritableDatabase();
        isOpen = true;
    }

    private void close() {
        helper.close();
        isOpen = false;
    }
}
