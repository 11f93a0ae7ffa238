//! How much more memory the process can take before Linux ends it: the least of what the machine
//! has available and what each control group around the process has left.

use std::fs;
use std::path::Path;

/// The files of one version of control groups.
struct Layout {
    mount: &'static str,
    limit: &'static str,
    usage: &'static str,
    /// The row of `memory.stat` for cached files, which count as used but give way.
    reclaimable: &'static str,
}

const VERSION_1: Layout = Layout {
    mount: "sys/fs/cgroup/memory",
    limit: "memory.limit_in_bytes",
    usage: "memory.usage_in_bytes",
    reclaimable: "total_inactive_file",
};
const VERSION_2: Layout = Layout {
    mount: "sys/fs/cgroup",
    limit: "memory.max",
    usage: "memory.current",
    reclaimable: "inactive_file",
};

/// `None` on a system that does not tell.
pub(super) fn free_bytes() -> Option<u64> {
    free_under(Path::new("/"))
}

fn free_under(root: &Path) -> Option<u64> {
    let machine = row(&root.join("proc/meminfo"), "MemAvailable:").map(|kilobytes| kilobytes << 10);
    let memberships = fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_default();
    let groups = memberships.lines().filter_map(|line| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let layout = match controllers {
            "" => VERSION_2,
            _ if controllers.split(',').any(|controller| controller == "memory") => VERSION_1,
            _ => return None,
        };
        // In a container the mount may itself be the group, and the path then names nothing.
        let outwards = Path::new(path.trim_start_matches('/')).ancestors();
        outwards.filter_map(|group| left_in(&root.join(layout.mount).join(group), &layout)).min()
    });
    groups.chain(machine).min()
}

/// `None` if the group has no limit.
fn left_in(group: &Path, layout: &Layout) -> Option<u64> {
    let number = |file| fs::read_to_string(group.join(file)).ok()?.trim().parse::<u64>().ok();
    let limit = number(layout.limit)?;
    let reclaimable = row(&group.join("memory.stat"), layout.reclaimable).unwrap_or(0);
    Some(limit.saturating_sub(number(layout.usage).unwrap_or(0).saturating_sub(reclaimable)))
}

/// The number after a name, in a file with a name and a number on each line.
fn row(file: &Path, name: &str) -> Option<u64> {
    fs::read_to_string(file).ok()?.lines().find_map(|line| {
        let mut words = line.split_whitespace();
        (words.next()? == name).then(|| words.next()?.parse().ok())?
    })
}

#[cfg(test)]
mod tests {
    use wala_testkit::{TempDir, write_files};

    use super::*;

    fn free(files: &[(&str, &str)]) -> Option<u64> {
        let root = TempDir::new().unwrap();
        write_files(root.path(), &[("proc/meminfo", "MemTotal: 90 kB\nMemAvailable:   50 kB\n")]);
        write_files(root.path(), files);
        free_under(root.path())
    }

    #[test]
    fn the_tightest_limit_counts() {
        let membership = ("proc/self/cgroup", "0::/outer/inner\n");
        let unlimited = ("sys/fs/cgroup/outer/inner/memory.max", "max\n");
        assert_eq!(free(&[membership, unlimited]), Some(50 << 10));
        let outer = [
            ("sys/fs/cgroup/outer/memory.max", "9000\n"),
            ("sys/fs/cgroup/outer/memory.current", "5000\n"),
            ("sys/fs/cgroup/outer/memory.stat", "active_file 7\ninactive_file 2000\n"),
        ];
        assert_eq!(free(&[&[membership, unlimited], &outer[..]].concat()), Some(6000));
    }

    #[test]
    fn a_container_may_see_only_its_own_group() {
        let files = [
            ("proc/self/cgroup", "5:cpu:/docker/abc\n4:memory:/docker/abc\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "8000\n"),
            ("sys/fs/cgroup/memory/memory.usage_in_bytes", "1000\n"),
        ];
        assert_eq!(free(&files), Some(7000));
    }
}
