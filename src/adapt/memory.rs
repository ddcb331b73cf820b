//! How much memory this process may still take.

use std::fs::read_to_string;
use std::path::Path;

use crate::ranks;

/// What is assumed where the system does not tell.
const ASSUMED: u64 = 8 << 30;

/// One version of Linux's control groups.
struct Hierarchy {
    /// Where it is mounted, below /sys/fs/cgroup.
    folder: &'static str,
    /// How /proc/self/cgroup lists it.
    controller: &'static str,
    limit: &'static str,
    /// The entry of `memory.stat` for what the group holds that cannot be dropped.
    held: &'static str,
}

const HIERARCHIES: [Hierarchy; 2] = [
    Hierarchy { folder: "", controller: "", limit: "memory.max", held: "anon " },
    Hierarchy { folder: "memory", controller: "memory", limit: "memory.limit_in_bytes", held: "total_rss " },
];

/// The bytes that all ranks may take together, if each takes as much.
pub fn available() -> u64 {
    let least = -ranks::max(-((on_this_machine() / ranks::neighbors() as u64) as f64));
    least as u64 * ranks::count() as u64
}

/// The least of the machine's free memory, the container's and the limit on address space, in bytes.
fn on_this_machine() -> u64 {
    let read = |path: &str, label: &str| number_in(Path::new(path), label);
    let free = read("/proc/meminfo", "MemAvailable:").map(|kilobytes| kilobytes * 1024);
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let container = left_in_groups(Path::new("/sys/fs/cgroup"), &groups);
    let mapped = read("/proc/self/status", "VmSize:").unwrap_or(0) * 1024;
    let addresses = read("/proc/self/limits", "Max address space").map(|limit| limit.saturating_sub(mapped));
    [container, addresses].into_iter().flatten().fold(free.unwrap_or(ASSUMED), u64::min)
}

/// The least that is left in the process's control groups and those above them.
///
/// A container may see its own group as the root, while the list has the host's name for it. So the root counts too.
fn left_in_groups(root: &Path, groups: &str) -> Option<u64> {
    let left_in = |hierarchy: &Hierarchy| {
        let own = groups.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            controllers.split(',').any(|name| name == hierarchy.controller).then_some(path)
        });
        let left = |group: &Path| {
            let folder = root.join(hierarchy.folder).join(group);
            let held = number_in(&folder.join("memory.stat"), hierarchy.held).unwrap_or(0);
            Some(number_in(&folder.join(hierarchy.limit), "")?.saturating_sub(held))
        };
        Path::new(own.unwrap_or("").trim_start_matches('/')).ancestors().filter_map(left).min()
    };
    HIERARCHIES.iter().filter_map(left_in).min()
}

fn number_in(file: &Path, label: &str) -> Option<u64> {
    number_after(&read_to_string(file).ok()?, label)
}

fn number_after(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_limit_is_read_and_no_limit_is_none() {
        let text = "Max stack size  8388608  unlimited  bytes\nMax address space  unlimited  unlimited  bytes\n";
        assert_eq!(number_after(text, "Max stack size"), Some(8_388_608));
        assert_eq!(number_after(text, "Max address space"), None);
    }

    fn left(groups: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, content) in files {
            fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
            fs::write(root.path().join(name), content).unwrap();
        }
        left_in_groups(root.path(), groups)
    }

    #[test]
    fn the_tightest_control_group_counts_in_either_version() {
        let job = [("job/memory.max", "900\n"), ("job/memory.stat", "anon 200\n"), ("job/step/memory.max", "max\n")];
        assert_eq!(left("0::/job/step\n", &job), Some(700));
        assert_eq!(left("0::/other\n", &job), None);
        let container = [("memory/memory.limit_in_bytes", "500\n"), ("memory/memory.stat", "rss 1\ntotal_rss 50\n")];
        assert_eq!(left("5:cpu:/\n4:memory:/docker/abc\n0::/\n", &container), Some(450));
    }
}
