//! How much memory this process may still take.

use std::fs::read_to_string;

/// What is assumed where the system does not tell.
const ASSUMED: u64 = 8 << 30;

/// The least of the machine's free memory, the container's limit and the limit on address space, in bytes.
pub fn available() -> u64 {
    let read = |path: &str, label: &str| number_after(&read_to_string(path).ok()?, label);
    let free = read("/proc/meminfo", "MemAvailable:").map(|kilobytes| kilobytes * 1024);
    let container = read("/sys/fs/cgroup/memory.max", "");
    let mapped = read("/proc/self/status", "VmSize:").unwrap_or(0) * 1024;
    let addresses = read("/proc/self/limits", "Max address space").map(|limit| limit.saturating_sub(mapped));
    [container, addresses].into_iter().flatten().fold(free.unwrap_or(ASSUMED), u64::min)
}

fn number_after(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_is_read_and_no_limit_is_none() {
        let text = "Max stack size  8388608  unlimited  bytes\nMax address space  unlimited  unlimited  bytes\n";
        assert_eq!(number_after(text, "Max stack size"), Some(8_388_608));
        assert_eq!(number_after(text, "Max address space"), None);
    }
}
