//! Runs one input, and keeps it if it panics or is slow. Neither ends the run.

use std::panic::{self, UnwindSafe};
use std::path::PathBuf;
use std::sync::{LazyLock, Mutex};
use std::time::Duration;
use std::{env, fs};

use rustix::process::{Signal, getpid, kill_process};
use rustix::time::{ClockId, clock_gettime};

/// An ordinary input takes a millisecond.
const SLOW: Duration = Duration::from_secs(1);

/// Where the last panic was, and its message.
static PANIC: Mutex<Option<(String, String)>> = Mutex::new(None);
static RUN: LazyLock<Run> = LazyLock::new(Run::start);

struct Run {
    /// Without a folder, a panic ends the run as libFuzzer has it.
    findings: Option<PathBuf>,
    cpu_time: Duration,
    is_of_seeds: bool,
}

impl Run {
    fn start() -> Self {
        // Coverage must not depend on timing.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
        pool.build_global().expect("the first pool");
        let findings = env::var_os("FUZZ_FINDINGS").map(PathBuf::from);
        if findings.is_some() {
            panic::set_hook(Box::new(|panic| {
                let place = panic.location().map(|it| format!("{}:{}", it.file(), it.line()));
                *PANIC.lock().unwrap() = Some((place.unwrap_or_default(), panic.to_string()));
            }));
        }
        let seconds = env::var("FUZZ_SECONDS").ok().and_then(|it| it.parse().ok());
        let is_of_seeds = env::var_os("FUZZ_ONLY_SEEDS").is_some();
        Self { findings, is_of_seeds, cpu_time: seconds.map_or(Duration::MAX, Duration::from_secs) }
    }

    /// Only the shortest input of each name is kept.
    fn keep(&self, name: &str, input: &[u8], message: &str) {
        let Some(folder) = &self.findings else { return };
        let path = folder.join(name);
        if fs::metadata(&path).is_ok_and(|kept| kept.len() <= input.len() as u64) {
            return;
        }
        eprintln!("finding {name}: {message}");
        fs::write(path, input).expect("room for a finding");
    }
}

pub fn watch(input: &[u8], exercise: impl FnOnce(&[u8]) + UnwindSafe) {
    let (run, start) = (&*RUN, cpu_time());
    if panic::catch_unwind(|| exercise(input)).is_err() {
        let (place, message) = PANIC.lock().unwrap().take().unwrap_or_default();
        let place = place.rsplit("crates/").next().unwrap_or_default().replace(['/', ':'], "-");
        run.keep(&format!("panic-{place}"), input, &message);
    }
    let end = cpu_time();
    if end - start > SLOW {
        let seconds = (end - start).as_secs().next_power_of_two();
        run.keep(&format!("slow-{seconds}s"), input, &format!("{:?}", end - start));
    }
    if end > run.cpu_time {
        // libFuzzer's own limit counts the time in which other processes run, too.
        kill_process(getpid(), Signal::USR1).expect("a signal to this process");
    }
}

/// What holds for every seed, or the target would never get beyond this point. `run` checks that.
#[track_caller]
pub fn seeds_must(hold: bool) {
    assert!(hold || !RUN.is_of_seeds, "a seed does not get this far");
}

fn cpu_time() -> Duration {
    clock_gettime(ClockId::ProcessCPUTime).try_into().expect("a time since the start")
}
