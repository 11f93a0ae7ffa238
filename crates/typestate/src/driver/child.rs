//! One child process, whose lines are awaited with a deadline.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{self, Command, Stdio};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::Error;

/// How many of the last lines that it printed go into an error.
const KEPT_LINES: usize = 20;
/// A longer line is taken as several, so that no child can fill the memory.
const LONGEST_LINE: u64 = 1 << 16;
/// How long it has to end by itself, and to finish printing.
const GRACE: Duration = Duration::from_millis(500);

pub(super) struct Child {
    process: process::Child,
    lines: Receiver<String>,
    printed: Arc<Mutex<VecDeque<String>>>,
    /// It is disconnected once standard error is closed.
    printing: Receiver<()>,
}

/// Why no line came.
pub(super) enum Silence {
    Hung(Duration),
    Ended,
}

impl Child {
    pub fn start(command: &[OsString]) -> Result<Self, Error> {
        let (program, arguments) =
            command.split_first().map_or(("".as_ref(), command), |it| (it.0.as_os_str(), it.1));
        let mut command = Command::new(program);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut process = command.spawn().map_err(|cause| Error::Start {
            program: format!("`{}`", program.display()),
            cause,
            advice: "check the driver's command",
        })?;
        let pipes = process.stdout.take().zip(process.stderr.take());
        let (out, err) = pipes.expect("both are piped");
        let ((sender, lines), (is_printing, printing)) = (mpsc::sync_channel(1), mpsc::channel());
        let printed = Arc::new(Mutex::new(VecDeque::new()));
        let kept = Arc::clone(&printed);
        thread::spawn(move || lines_of(out).try_for_each(|line| sender.send(line)));
        thread::spawn(move || {
            lines_of(err).for_each(|line| keep(&kept, line));
            drop(is_printing);
        });
        Ok(Self { process, lines, printed, printing })
    }

    /// A child that has ended shows it by its silence.
    pub fn send(&mut self, line: &str) {
        let input = self.process.stdin.as_mut().expect("it is piped");
        _ = input.write_all(format!("{line}\n").as_bytes());
    }

    /// The next line that is not blank. `fatal` is an error.
    pub fn receive(&mut self, time: Duration) -> Result<Result<String, Silence>, Error> {
        let started = Instant::now();
        loop {
            let left = time.checked_sub(started.elapsed()).filter(|left| !left.is_zero());
            let line = match left.map(|left| self.lines.recv_timeout(left)) {
                Some(Ok(line)) => line.trim().to_owned(),
                Some(Err(RecvTimeoutError::Disconnected)) => return Ok(Err(Silence::Ended)),
                _ => return Ok(Err(Silence::Hung(time))),
            };
            if let Some(cause) = line.strip_prefix("fatal ") {
                self.stop();
                return Err(Error::Broken { cause: cause.to_owned(), printed: self.printed() });
            }
            if !line.is_empty() {
                return Ok(Ok(line));
            }
        }
    }

    /// Counts a line as one that it printed for people.
    pub fn note(&self, line: &str) {
        keep(&self.printed, line.to_owned());
    }

    /// Tells what became of it, and the last that it printed.
    pub fn end(mut self, silence: Silence) -> (String, String) {
        let how = match (silence, self.stop()) {
            (Silence::Hung(time), _) => format!("was silent for {:.1} s", time.as_secs_f64()),
            (Silence::Ended, Some(status)) => format!("ended ({status})"),
            (Silence::Ended, None) => "closed its output".to_owned(),
        };
        (how, self.printed())
    }

    fn printed(&self) -> String {
        _ = self.printing.recv_timeout(GRACE);
        Vec::from(self.printed.lock().clone()).join("\n")
    }

    /// The end of its input asks it to end. The status is there if it did.
    fn stop(&mut self) -> Option<process::ExitStatus> {
        drop(self.process.stdin.take());
        let started = Instant::now();
        while started.elapsed() < GRACE {
            match self.process.try_wait() {
                Ok(None) => thread::sleep(Duration::from_millis(2)),
                ended => return ended.ok().flatten(),
            }
        }
        _ = self.process.kill().and_then(|()| self.process.wait());
        None
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.stop();
    }
}

fn lines_of(pipe: impl Read) -> impl Iterator<Item = String> {
    let mut pipe = BufReader::new(pipe);
    std::iter::from_fn(move || {
        let mut line = Vec::new();
        let length = pipe.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line).ok()?;
        let line = String::from_utf8_lossy(&line);
        (length > 0).then(|| line.trim_start_matches('\u{FEFF}').trim_end().to_owned())
    })
}

fn keep(printed: &Mutex<VecDeque<String>>, line: String) {
    tracing::debug!("the driver prints: {}", line.escape_debug());
    let mut printed = printed.lock();
    if printed.len() == KEPT_LINES {
        printed.pop_front();
    }
    printed.push_back(line);
}
