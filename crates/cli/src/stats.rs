//! The file that `--stats` writes: sizes, times and memory.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::ops::Range;
use std::time::Instant;

use serde::Serialize;
use wala::{Counts, Gap};

use crate::session::{Analysed, Clock};

#[derive(Serialize)]
struct Stats<'g> {
    schema: u32,
    complete: bool,
    #[serde(flatten)]
    counts: Counts,
    /// A check's own counts.
    #[serde(flatten)]
    check: BTreeMap<&'static str, u64>,
    seconds: Seconds,
    peak_bytes: Option<u64>,
    gaps: Vec<Gap<'g>>,
}

#[derive(Serialize)]
struct Seconds {
    load: f64,
    solve: f64,
    graph: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    check: Option<f64>,
    write: f64,
    total: f64,
}

/// How a check went.
pub struct Checked<'a> {
    pub time: Range<Instant>,
    pub is_complete: bool,
    pub counts: BTreeMap<&'static str, u64>,
    pub gaps: Vec<Gap<'a>>,
}

/// To be called as soon as the result is written, which is when its clock stops.
pub fn write(run: &Analysed, checked: Option<&Checked>, out: &mut dyn Write) -> io::Result<()> {
    let (Clock { loading, solving, assembling, writing }, end) = (&run.clock, Instant::now());
    let between = |start: &Instant, end: &Instant| (*end - *start).as_micros() as f64 / 1e6;
    let checking = checked.map(|it| &it.time);
    let stats = Stats {
        schema: 1,
        complete: checked.map_or(run.graph.is_complete(), |it| it.is_complete),
        counts: run.graph.counts(),
        check: checked.map(|it| it.counts.clone()).unwrap_or_default(),
        seconds: Seconds {
            load: between(loading, solving),
            solve: between(solving, assembling),
            graph: between(assembling, writing),
            check: checking.map(|time| between(&time.start, &time.end)),
            write: between(checking.map_or(writing, |time| &time.end), &end),
            total: between(loading, &end),
        },
        peak_bytes: peak_bytes(),
        gaps: checked.map_or_else(|| run.graph.gaps().collect(), |it| it.gaps.clone()),
    };
    let mut text = serde_json::to_vec_pretty(&stats)?;
    text.push(b'\n');
    out.write_all(&text)
}

/// The most memory that was resident at once, where the system tells.
pub fn peak_bytes() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"))?;
    kilobytes.trim().parse::<u64>().ok().map(|kilobytes| kilobytes * 1024)
}
