package com.app;

import android.app.*;
import android.content.*;
import android.location.*;
import android.net.Uri;
import android.os.*;
import android.provider.Settings;
import android.telephony.*;
import android.util.Log;
import android.view.View;
import android.widget.*;
import java.io.*;
import java.net.*;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;

public class App {
    static String id(Context context) {
        return ((TelephonyManager) context.getSystemService("phone")).getDeviceId();
    }

    public static class Forward extends Activity {
        String kept;

        protected void onCreate(Bundle state) { kept = id(this); }

        protected void onDestroy() {
            Log.i("", kept); // log
        }
    }

    public static class Reverse extends Activity {
        static String shared;
        String kept, clicked, made = id(this);

        protected void onCreate(Bundle state) {
            Log.i("", kept);
            Log.i("", clicked);
            Log.i("", shared); // log
            Log.i("", made); // log
            new Button(this).setOnClickListener(view -> clicked = id(this));
        }

        protected void onPause() {
            Log.i("", kept);
            Log.i("", clicked); // log
        }

        protected void onDestroy() { shared = kept = id(this); }
    }

    public static class Cycle extends Activity {
        String paused, replaced;

        protected void onCreate(Bundle state) { replaced = id(this); }

        protected void onStart() { replaced = "plain"; }

        protected void onResume() {
            Log.i("", paused); // log
            Log.i("", replaced);
        }

        protected void onPause() { paused = id(this); }
    }

    public static class Saved extends Activity {
        protected void onCreate(Bundle state) {
            Log.i("", state.getString("id")); // log
            Log.i("", state.getString("other"));
        }

        protected void onSaveInstanceState(Bundle state) { state.putString("id", id(this)); }
    }

    public static class Sources extends Activity implements LocationListener {
        protected void onCreate(Bundle state) {
            setContentView(R.layout.login);
            ((LocationManager) getSystemService("location")).requestLocationUpdates("gps", 0, 0, this);
            Log.i("", Settings.Secure.getString(getContentResolver(), "android_id")); // log
            Log.i("", Settings.Secure.getString(getContentResolver(), "default_input_method"));
        }

        public void send(View view) {
            Log.i("", ((EditText) findViewById(R.id.password)).getText().toString()); // log
            Log.i("", ((EditText) findViewById(R.id.name)).getText().toString());
        }

        public void onLocationChanged(Location location) {
            Log.i("", "at " + location.getLatitude()); // log
            Log.i("", "at " + location); // log
            Log.i("", location.getProvider());
        }
    }

    public static class Field extends EditText {
        public Field(Context context, android.util.AttributeSet attributes) { super(context); }
    }

    public static class Views extends Activity {
        protected void onCreate(Bundle state) {
            TextView label = findViewById(R.id.label);
            label.setText(id(this));
            Log.i("", "" + label.getWidth() + label.getTag() + label.getHint());
        }

        protected void onResume() {
            Log.i("", ((TextView) findViewById(R.id.label)).getText().toString()); // log
            Log.i("", ((TextView) findViewById(R.id.name)).getText().toString());
        }
    }

    public static class Nested extends Activity {
        private String secret;

        protected void onCreate(Bundle state) {
            secret = id(this);
            runOnUiThread(new Runnable() {
                public void run() {
                    Log.i("", secret); // log
                    secret = "";
                    Log.i("", secret);
                }
            });
        }
    }

    public static class Computed extends Activity {
        protected void onCreate(Bundle state) {
            try {
                String name = new StringBuilder("dIecive").append("Dteg!".substring(0, 4)).reverse().toString();
                Object id = TelephonyManager.class.getMethod(name).invoke((TelephonyManager) getSystemService("phone"));
                ComponentName target = new ComponentName(this, Named.class.getName());
                startActivity(new Intent().setComponent(target).putExtra("id", (String) id));
            } catch (ReflectiveOperationException failure) {
            }
        }
    }

    public static class Named extends Activity {
        protected void onCreate(Bundle state) {
            Log.i("", getIntent().getStringExtra("id")); // log
        }
    }

    static class Cell {
        static final AtomicReferenceFieldUpdater<Cell, Object>
            FIRST = AtomicReferenceFieldUpdater.newUpdater(Cell.class, Object.class, "first"),
            SECOND = AtomicReferenceFieldUpdater.newUpdater(Cell.class, Object.class, "second");
        volatile Object first, second;
        String shown, hidden;

        public String toString() { return shown; }
    }

    public static class Values extends Activity {
        protected void onCreate(Bundle state) {
            Cell cell = new Cell(), other = new Cell();
            Cell.FIRST.compareAndSet(cell, null, id(this));
            Log.i("", (String) Cell.FIRST.get(cell)); // log
            Log.i("", (String) Cell.SECOND.get(cell));
            cell.hidden = other.shown = id(this);
            Log.i("", "" + cell);
            Log.i("", "" + other); // log
            Object text = isFinishing() ? new Cell() : id(this);
            Log.i("", (String) text); // log
            Log.i("", ((Cell) text).hidden);
            Object holder = isFinishing() ? "plain" : cell;
            Log.i("", (String) holder);
        }
    }

    public static class Sinks extends Activity {
        protected void onCreate(Bundle state) {
            String id = id(this);
            SmsManager.getDefault().sendTextMessage("1", null, id, null, null); // sms
            try {
                Writer writer = new OutputStreamWriter(openFileOutput("ids", 0));
                writer.write(id); // file
                new StringWriter().write(id);
                new URL("https://example.com/?" + id).openConnection(); // network
                new URL("https://example.com/").openConnection().getOutputStream().write(id.getBytes()); // network
                new ProcessBuilder("echo", id).start(); // process
            } catch (IOException failure) {
            }
            startActivityForResult(new Intent(Intent.ACTION_SEND).putExtra("id", id), 1); // app
            startActivity(new Intent(Intent.ACTION_VIEW, Uri.parse("geo:" + id))); // app
            getSharedPreferences("app", 0).edit().putString("id", id).apply();
        }

        protected void onResume() {
            Log.i("", getSharedPreferences("app", 0).getString("id", "")); // log
            Log.i("", getSharedPreferences("app", 0).getString("theme", ""));
            try {
                Log.i("", new DataInputStream(openFileInput("ids")).readUTF()); // log
                Log.i("", new DataInputStream(openFileInput("notes")).readUTF());
            } catch (IOException failure) {
            }
        }
    }

    public static class Sender extends Activity {
        protected void onCreate(Bundle state) {
            startActivityForResult(new Intent(this, Target.class).putExtra("id", id(this)), 1);
            startService(new Intent(this, Worker.class).putExtra("job", id(this)));
        }

        protected void onActivityResult(int request, int result, Intent answer) {
            Log.i("", answer.getStringExtra("echo")); // log
        }
    }

    public static class Target extends Activity {
        protected void onCreate(Bundle state) {
            String id = getIntent().getExtras().getString("id");
            Log.i("", id); // log
            Log.i("", getIntent().getStringExtra("other"));
            setResult(RESULT_OK, new Intent().putExtra("echo", id));
        }
    }

    public static class Bystander extends Activity {
        protected void onCreate(Bundle state) { Log.i("", getIntent().getStringExtra("id")); }
    }

    public static class Worker extends IntentService {
        public Worker() { super("worker"); }

        protected void onHandleIntent(Intent intent) {
            Log.i("", intent.getStringExtra("job")); // log
        }
    }

    public static class Threads extends Activity {
        protected void onCreate(Bundle state) {
            String id = id(this);
            new AsyncTask<String, Void, String>() {
                protected String doInBackground(String... given) { return given[0]; }

                protected void onPostExecute(String result) {
                    Log.i("", result); // log
                }
            }.execute(id);
            Handler handler = new Handler() {
                public void handleMessage(Message message) {
                    Log.i("", (String) message.obj); // log
                    Log.i("", "kind " + message.what);
                }
            };
            handler.sendMessage(handler.obtainMessage(1, id));
            handler.post(() -> Log.i("", id)); // log
            runOnUiThread(() -> Log.i("", id)); // log
            Executors.newSingleThreadExecutor().execute(() -> Log.i("", id)); // log
        }
    }
}
