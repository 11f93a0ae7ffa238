//! Drives headless Chromium over its DevTools protocol, on a pair of pipes.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;
use std::{env, fs, thread};

use base64::Engine;
use serde_json::{Value, json};
use wala_testkit::{TempDir, program};

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
    --disable-background-networking --disable-component-update --remote-debugging-pipe";

pub struct Browser {
    process: Child,
    replies: BufReader<ChildStdout>,
    session: Option<Value>,
    /// Uncaught errors, dialogs, and requests for anything but the page.
    pub mishaps: Vec<String>,
    _profile: TempDir,
}

impl Browser {
    pub fn open(page: &Path) -> Self {
        let profile = TempDir::new().unwrap();
        let is_root = fs::metadata(profile.path()).unwrap().uid() == 0;
        let mut command = Command::new("sh");
        command
            .args(["-c", r#"exec "$@" 3<&0 4>&1 >/dev/null 2>&1"#, "sh"])
            .arg(program("chromium"));
        command.args(FLAGS.split_whitespace()).args(is_root.then_some("--no-sandbox"));
        command.arg(format!("--user-data-dir={}", profile.path().display()));
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let replies = BufReader::new(process.stdout.take().unwrap());
        let mut browser =
            Self { process, replies, session: None, mishaps: Vec::new(), _profile: profile };

        let target = browser.ask("Target.createTarget", json!({"url": "about:blank"}));
        let attach = json!({"targetId": target["targetId"], "flatten": true});
        browser.session = Some(browser.ask("Target.attachToTarget", attach)["sessionId"].take());
        for domain in ["Runtime", "Page", "Network"] {
            browser.ask(&format!("{domain}.enable"), json!({}));
        }
        let screen = json!({"width": 1480, "height": 680, "deviceScaleFactor": 1, "mobile": false});
        browser.ask("Emulation.setDeviceMetricsOverride", screen);
        browser.ask("Page.navigate", json!({"url": format!("file://{}", page.display())}));
        browser
    }

    fn ask(&mut self, method: &str, parameters: Value) -> Value {
        let mut request = json!({"id": 1, "method": method, "params": parameters});
        self.session.iter().for_each(|session| request["sessionId"] = session.clone());
        write!(self.process.stdin.as_ref().unwrap(), "{request}\0").unwrap();
        loop {
            let mut bytes = Vec::new();
            self.replies.read_until(0, &mut bytes).unwrap();
            assert!(bytes.pop().is_some(), "chromium has ended");
            let mut reply: Value = serde_json::from_slice(&bytes).unwrap();
            let address = reply["params"]["request"]["url"].as_str().unwrap_or("file:");
            match reply["method"].as_str() {
                Some("Page.javascriptDialogOpening") => panic!("a script from a name ran: {reply}"),
                Some(event)
                    if event == "Runtime.exceptionThrown" || !address.starts_with("file:") =>
                {
                    self.mishaps.push(reply.to_string())
                }
                Some(_) => {}
                None => {
                    assert!(reply["error"].is_null(), "{method}: {reply}");
                    return reply["result"].take();
                }
            }
        }
    }

    pub fn evaluate(&mut self, expression: &str) -> Value {
        let asked = json!({"expression": expression, "returnByValue": true, "awaitPromise": true});
        self.ask("Runtime.evaluate", asked)["result"]["value"].take()
    }

    /// Has `then` work on the first element that fits `selector` and holds `text`, once there is one.
    fn with_element(&mut self, selector: &str, text: &str, then: &str) -> Value {
        let (all, text) =
            (format!("[...document.querySelectorAll({})]", json!(selector)), json!(text));
        let expression = format!(
            "{all}.filter(it => it.textContent.includes({text})).slice(0, 1).map(it => {then})[0]"
        );
        for _ in 0..600 {
            match self.evaluate(&expression) {
                Value::Null => thread::sleep(Duration::from_millis(50)),
                found => return found,
            }
        }
        let shown = self.evaluate("document.body.innerText");
        panic!("no {selector} holds {text}: {:?}\n{shown}", self.mishaps)
    }

    /// All the text of that element.
    pub fn wait_for(&mut self, selector: &str, text: &str) -> String {
        self.with_element(selector, text, "it.textContent").as_str().unwrap().to_owned()
    }

    pub fn count(&mut self, selector: &str) -> u64 {
        self.evaluate(&format!("document.querySelectorAll({}).length", json!(selector)))
            .as_u64()
            .unwrap()
    }

    /// With the mouse, near the element's left edge.
    pub fn click(&mut self, selector: &str, text: &str) {
        self.evaluate(
            "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))",
        );
        let place = "(it.scrollIntoView({block: 'nearest', inline: 'nearest'}), it.getClientRects()[0].toJSON())";
        let place = self.with_element(selector, text, place);
        let [x, y] = ["left", "top"].map(|edge| place[edge].as_f64().unwrap() + 6.0);
        for kind in ["mousePressed", "mouseReleased"] {
            let event = json!({"type": kind, "x": x, "y": y, "button": "left", "clickCount": 1});
            self.ask("Input.dispatchMouseEvent", event);
        }
    }

    /// In place of what the field has.
    pub fn type_into(&mut self, selector: &str, text: &str) {
        self.with_element(selector, "", "(it.focus(), it.select(), true)");
        self.ask("Input.insertText", json!({"text": text}));
    }

    /// Saves a picture if `WALA_SCREENSHOTS` names a folder.
    pub fn screenshot(&mut self, name: &str) {
        let Some(folder) = env::var_os("WALA_SCREENSHOTS") else { return };
        let picture = self.ask("Page.captureScreenshot", json!({}));
        let bytes =
            base64::engine::general_purpose::STANDARD.decode(picture["data"].as_str().unwrap());
        fs::write(Path::new(&folder).join(format!("{name}.png")), bytes.unwrap()).unwrap();
    }
}

impl Drop for Browser {
    /// It ends once its pipe is closed.
    fn drop(&mut self) {
        drop(self.process.stdin.take());
        _ = self.process.wait();
    }
}
