//! Each way in which Android reaches an app's code, beside a like case in which it does not.

use std::collections::BTreeSet;
use std::path::PathBuf;

use wala::{Algorithm, CallGraph, Config, GapKind};
use wala_testkit::android;

use super::{XMLNS, config, open, source};

/// `Mark.yes…` must be reachable, and `Mark.no…` must not.
const CLASSES: &str = r#"
public class Main extends Activity implements View.OnClickListener, View.OnLongClickListener {
  protected void onCreate(Bundle state) {
    setContentView(R.layout.main);
    Button button = (Button) findViewById(R.id.go);
    button.setOnClickListener(this);
    button.setOnFocusChangeListener((view, has) -> {
      Mark.yesLambda();
      view.post(() -> Mark.yesRegisteredByACallback());
    });
    new View.OnKeyListener() {
      public boolean onKey(View v, int code, KeyEvent e) { Mark.noUnregisteredListener(); return true; }
    };
    button.setTag((Job) () -> Mark.yesTag());
    ((App) getApplication()).own();
    registerReceiver(new BroadcastReceiver() {
      public void onReceive(Context c, Intent i) { Mark.yesRegisteredReceiver(); }
    }, new IntentFilter("tick"));
    new BroadcastReceiver() { public void onReceive(Context c, Intent i) { Mark.noLooseReceiver(); } };
    bindService(new Intent(this, Bound.class), new ServiceConnection() {
      public void onServiceConnected(ComponentName n, IBinder b) { ((Bound.Door) b).open(); }
      public void onServiceDisconnected(ComponentName n) {}
    }, 0);
    new AsyncTask<Job, Job, Job>() {
      protected Job doInBackground(Job... given) {
        given[0].run();
        publishProgress(() -> Mark.yesProgress());
        return () -> Mark.yesTaskResult();
      }
      protected void onProgressUpdate(Job... steps) { steps[0].run(); }
      protected void onPostExecute(Job result) { result.run(); }
    }.execute(() -> Mark.yesTaskArgument());
    Handler handler = new Handler() { public void handleMessage(Message m) { ((Job) m.obj).run(); } };
    handler.obtainMessage(1, (Job) () -> Mark.yesMessage()).sendToTarget();
    new Handler().obtainMessage(1, (Job) () -> Mark.noMessageOfAnotherHandler());
    handler.post(new java.util.concurrent.FutureTask<Object>(() -> { Mark.yesFuture(); return null; }));
    getMainExecutor().execute(() -> Mark.yesMainExecutor());
    java.util.concurrent.Executors.newCachedThreadPool().submit(() -> Mark.yesPool());
    new WebView(this).addJavascriptInterface(new Object() {
      @JavascriptInterface public void open() { Mark.yesScripted(); }
      public void closed() { Mark.noUnmarkedForScripts(); }
    }, "app");
    ObjectAnimator.ofFloat(new Dot(), "size", 1f);
    getFragmentManager().beginTransaction().add(0, new Added()).commit();
    Fragment.instantiate(this, Named.class.getName());
    getPackageManager().setComponentEnabledSetting(new ComponentName(this, Later.class), 1, 0);
    ((Ticket) getIntent().getParcelableExtra("ticket")).punch();
    for (ResolveInfo found : getPackageManager().queryIntentActivities(getIntent(), 0)) {
      found.activityInfo.loadIcon(getPackageManager()).setCallback(new View(this) {
        public void invalidateDrawable(android.graphics.drawable.Drawable it) { Mark.yesOwnView(); }
      });
    }
    new ArrayAdapter<Job>(this, 0, java.util.Arrays.asList(() -> Mark.yesAdapterItem())).getItem(0).run();
    SparseArray<Job> read = new SparseArray<>(), unread = new SparseArray<>();
    read.put(1, () -> Mark.yesSparseArray());
    unread.put(1, new Unread());
    read.get(1).run();
    String.format("%s", java.util.Arrays.asList(new Object() { public String toString() { Mark.yesFormatted(); return ""; } }));
    getFilesDir().listFiles(file -> { Mark.yesFileFilter(); return true; });
    android.graphics.BitmapFactory.decodeStream(new java.io.BufferedInputStream(new java.io.InputStream() {
      public int read() { Mark.yesWrappedStream(); return 0; }
    }));
    "text".chars().forEach(it -> Mark.yesStreamOfTheCore());
    java.util.regex.Pattern.compile(",").splitAsStream("").map(String::trim).forEach(it -> Mark.yesStreamOfThePlatform());
    java.util.concurrent.CompletableFuture.supplyAsync(() -> (Job) () -> Mark.yesCompleted()).thenAccept(Job::run);
    try {
      javax.xml.parsers.SAXParserFactory.newInstance().newSAXParser().parse("", new org.xml.sax.helpers.DefaultHandler() {
        public void endDocument() { Mark.yesSaxHandler(); }
      });
      javax.net.ssl.SSLContext.getDefault().init(null, new javax.net.ssl.TrustManager[] { new javax.net.ssl.X509TrustManager() {
        public void checkServerTrusted(java.security.cert.X509Certificate[] chain, String kind) { Mark.yesTrustManager(); }
        public void checkClientTrusted(java.security.cert.X509Certificate[] chain, String kind) {}
        public java.security.cert.X509Certificate[] getAcceptedIssuers() { return null; }
      } }, null);
      Class.forName("android.os.Vibrator").getMethod("cancel").invoke(getSystemService("vibrator"));
    } catch (Exception ignored) {}
    ((Order) getIntent().getSerializableExtra("order")).place();
    Log.e("tag", "failed", new Exception() { public String toString() { Mark.yesLoggedException(); return ""; } });
    new android.preference.Preference(this).setOnPreferenceChangeListener(new android.preference.Preference.OnPreferenceChangeListener() {
      public boolean onPreferenceChange(android.preference.Preference changed, Object value) {
        ((java.util.Set<?>) value).forEach(it -> Mark.yesCastArgument());
        return true;
      }
    });
    new dalvik.system.DexClassLoader("a", "b", null, null);
  }
  public void onClick(View view) { ((Job) view.getTag()).run(); }
  public boolean onLongClick(View view) { Mark.noOtherInterfaceOfAListener(); return true; }
  public boolean onCreateOptionsMenu(Menu menu) { Mark.yesOverride(); return true; }
  public void onCreateSomething() { Mark.noLookalike(); }
  public void pay(View view) { Mark.yesLayoutHandler(); }
  public void refund(View view) { Mark.noHandlerThatNoLayoutNames(); }

  static class Order implements java.io.Serializable { void place() { Mark.yesSerializedOutside(); } }
  interface Job { void run(); }
  static class Unread implements Job { public void run() { Mark.noOtherSparseArray(); } }
  static class Dot {
    public void setSize(float size) { Mark.yesAnimated(); }
    public void setColor(int color) { Mark.noOtherProperty(); }
  }
  public static class Ticket implements Parcelable {
    public static final Creator<Ticket> CREATOR = new Creator<Ticket>() {
      public Ticket createFromParcel(Parcel in) { return new Ticket(); }
      public Ticket[] newArray(int size) { return null; }
    };
    void punch() { Mark.yesParcelFromOutside(); }
    public int describeContents() { return 0; }
    public void writeToParcel(Parcel out, int flags) {}
  }
  public static class App extends Application {
    void own() { Mark.yesOwnApplication(); }
    public void onCreate() {
      registerComponentCallbacks(new ComponentCallbacks2() {
        public void onTrimMemory(int level) { Mark.yesSubinterface(); }
        public void onLowMemory() {}
        public void onConfigurationChanged(android.content.res.Configuration it) {}
      });
    }
  }
  public static class Bound extends Service {
    static class Door extends Binder { void open() { Mark.yesBinder(); } }
    public IBinder onBind(Intent intent) { return new Door(); }
  }
  public static class Work extends IntentService {
    public Work() { super("work"); }
    protected void onHandleIntent(Intent intent) { Mark.yesIntentService(); }
  }
  public static class Store extends ContentProvider {
    public boolean onCreate() { return true; }
    public String getType(Uri uri) { Mark.yesProvider(); return null; }
    public android.database.Cursor query(Uri u, String[] p, String s, String[] a, String o) { return null; }
    public Uri insert(Uri u, ContentValues v) { return null; }
    public int delete(Uri u, String s, String[] a) { return 0; }
    public int update(Uri u, ContentValues v, String s, String[] a) { return 0; }
  }
  public static class Later extends BroadcastReceiver { public void onReceive(Context c, Intent i) { Mark.yesEnabledLater(); } }
  public static class Never extends BroadcastReceiver { public void onReceive(Context c, Intent i) { Mark.noDisabled(); } }
  public static class Stray extends Activity { protected void onStart() { Mark.noUndeclared(); } }
  public static class Added extends Fragment { public void onResume() { Mark.yesAddedFragment(); } }
  public static class Named extends Fragment { public void onResume() { Mark.yesNamedFragment(); } }
  public static class Laid extends Fragment { public void onDetach() { Mark.yesFragmentOfALayout(); } }
  public static class Unused extends Fragment { public void onResume() { Mark.noUnusedFragment(); } }
  public static class Dial extends View {
    public Dial(Context context, AttributeSet set) { super(context, set); }
    protected void onDraw(android.graphics.Canvas canvas) { Mark.yesViewOfAnIncludedLayout(); }
  }
  public static class Share extends ActionProvider {
    public Share(Context context) { super(context); }
    public View onCreateActionView() { Mark.yesActionProvider(); return null; }
  }
}"#;

const COMPONENTS: &str = r#"<uses-sdk android:targetSdkVersion="30"/>
  <application android:name=".Main$App">
    <activity android:name=".Main"/>
    <service android:name=".Main$Bound"/>
    <service android:name=".Main$Work"/>
    <provider android:name=".Main$Store" android:authorities="store"/>
    <receiver android:name=".Main$Later" android:enabled="false"/>
    <receiver android:name=".Main$Never" android:enabled="false"/>
    <receiver android:name=".Gone"/>
  </application>"#;

fn marks(start: &str) -> BTreeSet<&'static str> {
    let names = CLASSES.split("Mark.").skip(1).map(|it| it.split_once('(').unwrap().0);
    names.filter(|it| it.starts_with(start)).collect()
}

fn app(rules: Option<&str>) -> PathBuf {
    let methods = marks("").into_iter().map(|it| format!("static void {it}() {{ count++; }}"));
    let mark = format!("class Mark {{ static int count; {} }}", String::from_iter(methods));
    let size = r#"android:layout_width="1px" android:layout_height="1px""#;
    let files = [
        (
            "AndroidManifest.xml",
            format!(r#"<manifest {XMLNS} package="com.app">{COMPONENTS}</manifest>"#),
        ),
        ("Main.java", source(&format!("{CLASSES} {mark}"))),
        (
            "res/layout/main.xml",
            format!(
                r#"<LinearLayout {XMLNS} {size}>
                     <Button android:id="@+id/go" android:onClick="pay" {size}/>
                     <fragment android:name="com.app.Main$Laid" {size}/>
                     <include layout="@layout/part"/>
                   </LinearLayout>"#
            ),
        ),
        ("res/layout/part.xml", format!(r#"<view {XMLNS} class="com.app.Main$Dial" {size}/>"#)),
        (
            "res/menu/top.xml",
            format!(
                r#"<menu {XMLNS}><item android:actionProviderClass="com.app.Main$Share"/></menu>"#
            ),
        ),
    ];
    let files = files.iter().map(|it| (it.0, &*it.1));
    android::apk(&Vec::from_iter(files.chain(rules.map(|it| ("proguard-rules.pro", it)))))
}

fn reached(graph: &CallGraph) -> BTreeSet<&str> {
    let methods = graph.matching("com.app.Mark.*").filter_map(|it| it.declaration());
    methods.map(|it| it.simple_name()).collect()
}

#[test]
fn android_reaches_what_it_is_given_and_nothing_else() {
    let program = open(&app(None));
    let graph = program.prepare().call_graph().unwrap();
    assert_eq!(reached(&graph), marks("yes"));

    let gap = |kind, subject| {
        graph.gaps().any(|it| it.kind() == kind && it.subject().starts_with(subject))
    };
    assert!(graph.method("android.os.Vibrator.cancel()V").is_some());
    assert!(gap(GapKind::MissingClass, "com.app.Gone"));
    assert!(gap(GapKind::Reflection, "dalvik.system.DexClassLoader.<init>"));

    for algorithm in [Algorithm::Rta, Algorithm::ZeroCfa, Algorithm::CallSite(1)] {
        let other = program.prepare().algo(algorithm).call_graph().unwrap();
        assert_eq!(&marks("yes") - &reached(&other), BTreeSet::new(), "{algorithm}");
    }
}

#[test]
fn a_shrunk_app_reaches_the_same_under_its_own_names() {
    // What any app that animates by name, or has parcels or scripts, keeps.
    let rules = "-keepclassmembers,allowobfuscation class com.app.Mark { *; }
        -dontoptimize
        -keepattributes *Annotation*
        -keepclassmembers class * { void set*(***); static ** CREATOR; @android.webkit.JavascriptInterface <methods>; }
        -keep class com.app.Main$Named, com.app.Main$Order { <init>(); }";
    let apk = app(Some(rules));
    let config = config(&apk).mapping(apk.with_file_name("mapping.txt"));
    let graph = wala::Program::open_with(&config).unwrap().prepare().call_graph().unwrap();
    assert_eq!(reached(&graph), marks("yes"));
}

#[test]
fn given_entry_points_replace_the_components_and_keep_their_callbacks() {
    let program = open(&app(None));
    let config = Config::default().entry("com.app.Main$App.onCreate");
    let graph = program.prepare_with(&config).call_graph().unwrap();
    assert_eq!(reached(&graph), BTreeSet::from(["yesSubinterface"]));
    assert_eq!(graph.harness().unwrap().components().len(), 0);
}
