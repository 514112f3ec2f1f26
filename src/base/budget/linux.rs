//! How much memory the process uses and may use, as Linux tells it. Other systems lack these files, and tell nothing.

use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The sizes of the process that the system limits, in bytes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sizes {
    pub resident: u64,
    /// Address space, which is what `ulimit -v` limits.
    pub mapped: u64,
    /// The writable part of that, which `ulimit -d` limits.
    pub data: u64,
}

pub(super) fn sizes() -> Option<Sizes> {
    let status = read("/proc/self/status")?;
    let size = |key| field(&status, key).map(|kib| kib << 10);
    Some(Sizes { resident: size("VmRSS:")?, mapped: size("VmSize:")?, data: size("VmData:").unwrap_or(0) })
}

/// The limits on `mapped` and on `data`.
pub(super) fn ulimits() -> [Option<u64>; 2] {
    let limits = read("/proc/self/limits").unwrap_or_default();
    ["Max address space", "Max data size"].map(|key| field(&limits, key))
}

/// By how much `resident` can grow before the process is killed or throttled.
pub(super) fn spare() -> Option<u64> {
    spare_under(Path::new("/"))
}

fn spare_under(root: &Path) -> Option<u64> {
    let available = read(root.join("proc/meminfo")).and_then(|text| field(&text, "MemAvailable:")).map(|kib| kib << 10);
    let groups = read(root.join("proc/self/cgroup")).unwrap_or_default();
    groups.lines().filter_map(|line| spare_in_control_group(root, line)).chain(available).min()
}

/// The least room left in the group that `line` names or any above it, in version 1 or 2. Cached files make room when
/// it is needed, but shared memory does not, and that includes the files in a `tmpfs`.
fn spare_in_control_group(root: &Path, line: &str) -> Option<u64> {
    let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
    let (mount, limits, held): (_, &[&str], _) = match controllers {
        "" => ("sys/fs/cgroup", &["memory.max", "memory.high"], ["anon ", "shmem "]),
        _ if controllers.split(',').any(|name| name == "memory") => {
            ("sys/fs/cgroup/memory", &["memory.limit_in_bytes"], ["total_rss ", "total_shmem "])
        }
        _ => return None,
    };
    let spare = Path::new(path.trim_start_matches('/')).ancestors().filter_map(|group| {
        let group = root.join(mount).join(group);
        let limit = limits.iter().filter_map(|name| field(&read(group.join(name))?, "")).min()?;
        let statistics = read(group.join("memory.stat")).unwrap_or_default();
        Some(held.iter().filter_map(|key| field(&statistics, key)).fold(limit, u64::saturating_sub))
    });
    spare.min()
}

/// These files claim to be empty, so a buffer that fits spares the small reads that would probe their size.
fn read(path: impl AsRef<Path>) -> Option<String> {
    let mut bytes = Vec::with_capacity(4096);
    File::open(path).ok()?.read_to_end(&mut bytes).ok()?;
    // The name of the process is in them, and may be cut in the middle of a character.
    Some(String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()))
}

/// The number after `key` at the start of a line. Words such as `max` and `unlimited` give `None`.
fn field(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spare_with(groups: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        let machine = [("proc/meminfo".into(), "MemAvailable:  10 kB\n"), ("proc/self/cgroup".into(), groups)];
        for (name, text) in files.iter().map(|&(name, text)| (format!("sys/fs/cgroup/{name}"), text)).chain(machine) {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        spare_under(root.path())
    }

    #[test]
    fn the_tightest_limit_of_any_group_above_counts() {
        let spare = |max, high| {
            spare_with("0::/job/step\n", &[("job/memory.max", max), ("job/step/memory.high", high)]).unwrap()
        };
        assert_eq!([spare("max\n", "max\n"), spare("900\n", "max\n")], [10240, 900]);
        assert_eq!([spare("max\n", "800\n"), spare("900\n", "800\n"), spare("700\n", "800\n")], [800, 800, 700]);
    }

    #[test]
    fn shared_memory_is_taken_and_cached_files_are_not() {
        let statistics = "anon 100\nfile 700\nshmem 300\nanon_thp 50\nshmem_thp 50\n";
        assert_eq!(spare_with("0::/job\n", &[("job/memory.max", "1000"), ("job/memory.stat", statistics)]), Some(600));
        let files = [
            ("memory/job/memory.limit_in_bytes", "1000"),
            ("memory/job/memory.stat", "rss 1\ntotal_cache 700\ntotal_rss 100\ntotal_shmem 300\n"),
        ];
        assert_eq!(spare_with("5:cpu:/other\n4:hugetlb,memory:/job\n", &files), Some(600));
    }
}
