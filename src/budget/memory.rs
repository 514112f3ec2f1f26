//! How much memory the process uses and may use, as Linux tells it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The share of the spare memory that is taken by default. The rest absorbs growth between two readings.
const SHARE: f64 = 0.75;

/// The memory of the process, in bytes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Usage {
    pub resident: u64,
    /// Address space, which is what `ulimit -v` limits.
    pub mapped: u64,
}

pub(super) fn usage() -> Option<Usage> {
    let status = read("/proc/self/status")?;
    Some(Usage { resident: field(&status, "VmRSS:")? << 10, mapped: field(&status, "VmSize:")? << 10 })
}

/// The most that the process can use without being killed or refused an allocation.
#[derive(Debug)]
pub(super) struct Ceiling(Usage);

impl Ceiling {
    #[cfg(test)]
    pub const NONE: Ceiling = Ceiling(Usage { resident: u64::MAX, mapped: u64::MAX });

    pub fn of_machine(now: Usage) -> Self {
        let share = |bytes: u64| (bytes as f64 * SHARE) as u64;
        let available = read_field("/proc/meminfo", "MemAvailable:").map(|kib| kib << 10);
        let spare = available.into_iter().chain(control_group_spare()).min();
        // A growing vector maps twice its size at once, so address space needs the wider margin.
        let address_space = read_field("/proc/self/limits", "Max address space");
        Ceiling(Usage {
            resident: spare.map_or(u64::MAX, |spare| now.resident + share(spare)),
            mapped: address_space.map_or(u64::MAX, |limit| now.mapped + share(share(limit.saturating_sub(now.mapped)))),
        })
    }

    pub fn admits(&self, usage: Usage, more: u64) -> bool {
        usage.resident.saturating_add(more) <= self.0.resident && usage.mapped.saturating_add(more) <= self.0.mapped
    }
}

/// The least room left in the control group of the process or any above it, in version 1 or 2.
fn control_group_spare() -> Option<u64> {
    let groups = read("/proc/self/cgroup")?;
    let spare_in = |line: &str| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let (root, limit, anonymous) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max", "anon "),
            "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "),
            _ => return None,
        };
        let spare = Path::new(path.trim_start_matches('/')).ancestors().filter_map(|group| {
            let group = Path::new(root).join(group);
            let used = read_field(group.join("memory.stat"), anonymous).unwrap_or(0);
            Some(read_field(group.join(limit), "")?.saturating_sub(used))
        });
        spare.min()
    };
    groups.lines().filter_map(spare_in).min()
}

/// These files claim to be empty, so a buffer that fits spares the small reads that would probe their size.
fn read(path: impl AsRef<Path>) -> Option<String> {
    let mut text = String::with_capacity(4096);
    File::open(path).ok()?.read_to_string(&mut text).ok()?;
    Some(text)
}

fn read_field(path: impl AsRef<Path>, key: &str) -> Option<u64> {
    field(&read(path)?, key)
}

/// The number after `key` at the start of a line. Words such as `max` and `unlimited` give `None`.
fn field(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}
