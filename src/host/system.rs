//! What the operating system says of memory.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

fn page_bytes() -> usize {
    // SAFETY: the call takes only a number.
    usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).unwrap_or(4096)
}

/// The bytes that the process has in memory, stacks included. It does not allocate.
pub fn resident_bytes() -> usize {
    resident_pages().map_or_else(peak_bytes, |pages| pages * page_bytes())
}

fn resident_pages() -> Option<usize> {
    let mut line = [0; 128];
    let len = File::open("/proc/self/statm").ok()?.read(&mut line).ok()?;
    std::str::from_utf8(&line[..len]).ok()?.split(' ').nth(1)?.parse().ok()
}

fn peak_bytes() -> usize {
    // SAFETY: all zeroes is a valid `rusage`, which the call fills in.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    };
    usage.ru_maxrss as usize * if cfg!(target_os = "macos") { 1 } else { 1024 }
}

/// The machine's memory, or that of the process's cgroup if it has less.
pub fn total_bytes() -> usize {
    // SAFETY: the call takes only a number.
    let pages = usize::try_from(unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) }).unwrap_or(usize::MAX);
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    cgroup_limit(&groups, Path::new("/sys/fs/cgroup")).unwrap_or(usize::MAX).min(pages.saturating_mul(page_bytes()))
}

/// The least limit of the listed groups and of those above them, in either version of cgroups.
fn cgroup_limit(groups: &str, root: &Path) -> Option<usize> {
    let mut limits = Vec::new();
    for line in groups.lines() {
        let (mount, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => (root.to_owned(), "memory.max", group),
            [_, "memory", group] => (root.join("memory"), "memory.limit_in_bytes", group),
            _ => continue,
        };
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let text = fs::read_to_string(mount.join(group).join(file)).unwrap_or_default();
            limits.extend(text.trim().parse::<usize>());
        }
    }
    limits.into_iter().min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_group_on_the_way_up_counts() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("lab/memory.max", "3000\n"),
            ("lab/ann/memory.max", "max\n"),
            ("lab/ann/job/memory.max", "5000\n"),
            ("memory/memory.limit_in_bytes", "700\n"),
        ] {
            fs::create_dir_all(root.path().join(file).parent().unwrap()).unwrap();
            fs::write(root.path().join(file), limit).unwrap();
        }
        assert_eq!(cgroup_limit("0::/lab/ann/job\n", root.path()), Some(3000));
        assert_eq!(cgroup_limit("5:cpu:/lab\n4:memory:/hidden/by/a/container\n", root.path()), Some(700));
        assert_eq!(cgroup_limit("0::/\n", root.path()), None);
    }
}
