//! The file that `--stats` writes: sizes, times and memory.

use std::fs;
use std::io::{self, Write};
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
    seconds: Seconds,
    peak_bytes: Option<u64>,
    gaps: Vec<Gap<'g>>,
}

#[derive(Serialize)]
struct Seconds {
    load: f64,
    solve: f64,
    graph: f64,
    write: f64,
    total: f64,
}

/// To be called as soon as the result is written, which is when its clock stops.
pub fn write(run: &Analysed, out: &mut dyn Write) -> io::Result<()> {
    let (Clock { loading, solving, assembling, writing }, end) = (&run.clock, Instant::now());
    let between = |start: &Instant, end: &Instant| (*end - *start).as_micros() as f64 / 1e6;
    let stats = Stats {
        schema: 1,
        complete: run.graph.is_complete(),
        counts: run.graph.counts(),
        seconds: Seconds {
            load: between(loading, solving),
            solve: between(solving, assembling),
            graph: between(assembling, writing),
            write: between(writing, &end),
            total: between(loading, &end),
        },
        peak_bytes: peak_bytes(),
        gaps: run.graph.gaps().collect(),
    };
    let mut text = serde_json::to_vec_pretty(&stats)?;
    text.push(b'\n');
    out.write_all(&text)
}

/// The most memory that was resident at once, where the system tells.
fn peak_bytes() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"))?;
    kilobytes.trim().parse::<u64>().ok().map(|kilobytes| kilobytes * 1024)
}
