import android.os.AsyncTask;
import wala.learn.Experiment;

@SuppressWarnings("deprecation")
public class AsyncTaskExperiment extends Experiment {
    private AsyncTask<Void, Void, Void> task;

    public AsyncTaskExperiment() {
        super(AsyncTask.class);
        callin("execute", () -> task.executeOnExecutor(duringWait()))
                .methods("execute", "executeOnExecutor");
        callin("cancel", () -> task.cancel(false));
        callback("onPostExecute");
        callback("onCancelled");
        errors(IllegalStateException.class);
        guards("getStatus");
        timeout(20);
    }

    @Override
    protected void reset() {
        task = new AsyncTask<Void, Void, Void>() {
            @Override
            protected Void doInBackground(Void... nothing) {
                return null;
            }

            @Override
            protected void onPostExecute(Void result) {
                report("onPostExecute");
            }

            @Override
            protected void onCancelled(Void result) {
                report("onCancelled");
            }
        };
    }
}
