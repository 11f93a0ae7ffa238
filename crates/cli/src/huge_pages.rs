//! The allocator asks Linux for huge pages, which speed up a large heap and add about 50 MiB to any.
//! That is more than most Android apps need in all, so their runs start without.

use std::path::PathBuf;

/// From this many reachable methods on, the pages are worth their memory.
const MANY_METHODS: u64 = 40_000;

/// It only tunes, so the endings of the files are sign enough.
pub fn choose_for(inputs: &[PathBuf]) {
    let endings = ["aab", "aar", "apk", "apkm", "apks", "dex", "xapk"];
    let mut found = inputs.iter().filter_map(|it| it.extension());
    allow(!found.any(|it| endings.iter().any(|ending| it.eq_ignore_ascii_case(ending))));
}

pub fn note_progress(methods: u64) {
    if methods >= MANY_METHODS {
        allow(true);
    }
}

#[cfg(target_os = "linux")]
fn allow(is_allowed: bool) {
    use std::sync::atomic::{AtomicBool, Ordering};

    use rustix::thread::{disable_transparent_huge_pages, transparent_huge_pages_are_disabled};

    // What the parent process has turned off stays off.
    static IS_TURNED_OFF_HERE: AtomicBool = AtomicBool::new(false);
    if !is_allowed && transparent_huge_pages_are_disabled() == Ok(false) {
        IS_TURNED_OFF_HERE.store(disable_transparent_huge_pages(true).is_ok(), Ordering::Relaxed);
    } else if is_allowed && IS_TURNED_OFF_HERE.swap(false, Ordering::Relaxed) {
        _ = disable_transparent_huge_pages(false);
    }
}

#[cfg(not(target_os = "linux"))]
fn allow(_: bool) {}
