//! Which component gets which intent, result and saved state.

use wala_testkit::android;

use super::{open, source};

/// Each method named `by…` makes one intent, and each component keeps what it gets in `got`.
const CLASSES: &str = r#"
public class Main extends Activity {
  static Object got, saved, restored;
  String name = "com.app.Main$Named";
  protected void onCreate(Bundle state) {
    restored = state;
    byClass(); byName(); byComponent(); byAlias(); byAction(); byCategory(); byScheme(); byType();
    byNobody(); byBroadcast(); byPending();
    registerReceiver(new Tick(), new IntentFilter("app.TICK"));
    registerReceiver(new Tock(), new IntentFilter("app.TOCK"));
  }
  void byClass() { startActivityForResult(new Intent(this, Explicit.class), 1); }
  void byName() { startActivity(new Intent().setClassName(this, name)); }
  void byComponent() { startService(new Intent().setComponent(new ComponentName(this, Work.class))); }
  void byAlias() { startActivity(new Intent().setClassName("com.app", "com.app.Alias")); }
  void byAction() { startActivity(new Intent("app.SHOW")); }
  void byCategory() { startActivity(new Intent("app.SHOW").addCategory("app.BIG")); }
  void byScheme() { startActivity(new Intent("app.SHOW", Uri.parse("geo:1,2"))); }
  void byType() { Intent it = new Intent(); it.setAction("app.SHOW"); it.setType("image/png"); startActivity(it); }
  void byNobody() { startActivity(new Intent("app.OTHER")); }
  void byBroadcast() { sendBroadcast(new Intent("app.TICK")); }
  void byPending() { PendingIntent.getService(this, 0, new Intent(this, Work.class), 0); }
  protected void onActivityResult(int request, int code, Intent result) { got = result; }
  protected void onSaveInstanceState(Bundle state) { saved = state; }

  public static class Explicit extends Activity {
    static Object got, restored;
    protected void onCreate(Bundle state) { got = getIntent(); restored = state; byResult(); }
    void byResult() { setResult(1, new Intent()); }
  }
  public static class Named extends Activity { static Object got; protected void onNewIntent(Intent it) { got = it; } }
  public static class Big extends Activity { static Object got; protected void onStart() { got = getIntent(); } }
  public static class Maps extends Activity { static Object got; protected void onStart() { got = getIntent(); } }
  public static class Photos extends Activity { static Object got; protected void onStart() { got = getIntent(); } }
  public static class Work extends Service { static Object got; public IBinder onBind(Intent it) { got = it; return null; } }
  static class Tick extends BroadcastReceiver { static Object got; public void onReceive(Context c, Intent it) { got = it; } }
  static class Tock extends BroadcastReceiver { static Object got; public void onReceive(Context c, Intent it) { got = it; } }
}"#;

#[test]
fn intents_reach_the_components_that_they_address() {
    let showing = |name: &str, more: &str| {
        let filter =
            format!(r#"<intent-filter><action android:name="app.SHOW"/>{more}</intent-filter>"#);
        format!(r#"<activity android:name=".Main${name}">{filter}</activity>"#)
    };
    let components = [
        r#"<activity android:name=".Main"/> <activity android:name=".Main$Explicit"/>
           <activity android:name=".Main$Named"/> <service android:name=".Main$Work"/>
           <activity-alias android:name=".Alias" android:targetActivity=".Main$Named"/>"#,
        &showing("Big", r#"<category android:name="app.BIG"/>"#),
        &showing("Maps", r#"<data android:scheme="geo"/>"#),
        &showing("Photos", r#"<data android:mimeType="image/*"/>"#),
    ];
    let manifest = android::manifest(&components.concat());
    let apk = android::apk(&[("AndroidManifest.xml", &manifest), ("Main.java", &source(CLASSES))]);
    let analysis = open(&apk).prepare().analyse().unwrap();
    let field = |name: &str| {
        analysis.points_to().unwrap().static_field(&format!("com.app.Main{name}")).unwrap()
    };
    let senders = |class: &str| {
        let objects = field(&format!("{class}.got")).objects().into_iter();
        let makers = objects.filter_map(|it| it.place()?.method().declaration());
        let mut names =
            Vec::from_iter(makers.map(|it| it.simple_name()).filter(|it| it.starts_with("by")));
        names.sort_unstable();
        names.join(" ")
    };
    assert_eq!(senders("$Explicit"), "byClass");
    assert_eq!(senders("$Named"), "byAlias byName");
    assert_eq!(senders("$Work"), "byComponent byPending");
    assert_eq!(senders("$Big"), "byAction byCategory");
    assert_eq!(senders("$Maps"), "byAction byScheme");
    assert_eq!(senders("$Photos"), "byAction byType");
    assert_eq!(senders("$Tick"), "byBroadcast");
    assert_eq!(senders("$Tock"), "");
    assert_eq!(senders(""), "byResult");

    assert!(field(".saved").may_alias(field(".restored")));
    assert!(!field(".saved").may_alias(field("$Explicit.restored")));
}
