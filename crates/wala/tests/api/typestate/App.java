package com.app;

import android.app.Activity;
import android.os.AsyncTask;
import android.os.Bundle;
import android.os.Handler;
import android.view.View;

public class App {
    static class Load extends AsyncTask<Void, Void, Void> {
        protected Void doInBackground(Void... nothing) { return null; }
    }

    public static class Twice extends Activity {
        Load task;
        protected void onCreate(Bundle state) { task = new Load(); task.execute(); }
        protected void onDestroy() { refresh(); }
        void refresh() {
            task.execute(); // illegal
        }
    }

    public static class Corrected extends Activity {
        Load task;
        protected void onCreate(Bundle state) { task = new Load(); task.execute(); }
        protected void onResume() { refresh(); }
        protected void onPause() { task.cancel(true); }
        void refresh() { task.cancel(false); task = new Load(); task.execute(); }
    }

    public static class OncePerInstance extends Activity {
        final Load task = new Load();
        protected void onCreate(Bundle state) { task.execute(); }
        protected void onDestroy() { task.cancel(true); }
    }

    public static class Resumed extends Activity {
        final Load task = new Load();
        protected void onResume() {
            task.execute(); // illegal
        }
    }

    public static class Shared extends Activity {
        static final Load TASK = new Load();
        protected void onCreate(Bundle state) {
            TASK.execute(); // illegal
        }
    }

    public static class Clicked extends Activity {
        private AsyncTask<Void, Void, Void> task;
        protected void onCreate(Bundle state) {
            task = new Load().execute();
            findViewById(1).setOnClickListener(new View.OnClickListener() {
                public void onClick(View view) {
                    task.executeOnExecutor(AsyncTask.THREAD_POOL_EXECUTOR); // illegal
                }
            });
        }
    }

    public static class Captured extends Activity {
        protected void onCreate(Bundle state) {
            Load task = new Load();
            findViewById(1).setOnClickListener(view -> task.execute()); // illegal
        }
    }

    public static class ClickedAnew extends Activity {
        private Load task;
        protected void onCreate(Bundle state) {
            findViewById(1).setOnClickListener(view -> { task = new Load(); start(); });
            findViewById(2).setOnClickListener(view -> { if (task != null) task.cancel(true); });
        }
        private void start() { task.execute(); }
    }

    public static class Guarded extends Activity {
        final Load asked = new Load(), flagged = new Load();
        Load lazy;
        boolean isStarted;
        protected void onResume() {
            if (asked.getStatus() == AsyncTask.Status.PENDING) asked.execute();
            if (!isStarted) { isStarted = true; flagged.execute(); }
            if (lazy == null) { lazy = new Load(); lazy.execute(); }
        }
    }

    public static class Posted extends Activity {
        protected void onCreate(Bundle state) {
            Load once = new Load(), twice = new Load();
            new Handler().post(() -> once.execute());
            twice.execute();
            runOnUiThread(() -> twice.execute()); // illegal
        }
    }

    public static class Restarted extends Activity {
        protected void onCreate(Bundle state) {
            new Load() {
                protected void onPostExecute(Void result) {
                    execute(); // illegal
                }
            }.execute();
        }
    }
}
