//! What the process takes of memory, and what the system lets it take. All in bytes.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

/// An allocator asks the system for up to 32 MiB to serve one small block.
pub const SLACK: usize = 48 << 20;

/// The addresses that a new thread takes at once: its stack, and a heap of its own.
pub const THREAD_BYTES: usize = 40 << 20;

/// What the program's allocator can do when memory is short.
pub struct Allocator {
    /// Hands back to the system what has been freed.
    pub release: fn(),
    /// From now on, holds no more addresses than it uses.
    pub spare_addresses: fn(),
}

static ALLOCATOR: OnceLock<Allocator> = OnceLock::new();

impl Allocator {
    pub fn install(self) {
        ALLOCATOR.get_or_init(|| self);
    }
}

pub fn release() {
    ALLOCATOR.get().iter().for_each(|allocator| (allocator.release)());
}

/// What is in physical memory.
pub fn resident() -> Option<usize> {
    memory_stats::memory_stats().map(|stats| stats.physical_mem)
}

/// What is left before an allocation fails, if the system sets a limit.
pub fn spare() -> Option<usize> {
    static HAS_MET_LIMIT: AtomicBool = AtomicBool::new(false);
    let spare = spare_under_limits()?;
    if !HAS_MET_LIMIT.swap(true, Ordering::Relaxed) {
        ALLOCATOR.get().iter().for_each(|allocator| (allocator.spare_addresses)());
    }
    Some(spare)
}

/// Whether the system would give this much more. For work that has no budget.
pub fn has_room_for(bytes: usize) -> bool {
    let fits = || spare().is_none_or(|spare| spare >= bytes.saturating_add(SLACK));
    fits() || {
        release();
        fits()
    }
}

/// The limits are those of `ulimit -v` and `ulimit -d`.
#[cfg(target_os = "linux")]
fn spare_under_limits() -> Option<usize> {
    use rustix::process::{Resource, getrlimit};

    // Each with the column of `statm` that it is held against.
    let limits = [(getrlimit(Resource::As).current, 0), (getrlimit(Resource::Data).current, 5)];
    limits.iter().find_map(|it| it.0)?;
    let pages = std::fs::read_to_string("/proc/self/statm").ok()?;
    let spare = |(limit, column): (Option<u64>, usize)| {
        let pages: usize = pages.split(' ').nth(column)?.parse().ok()?;
        Some(usize::try_from(limit?).ok()?.saturating_sub(pages * rustix::param::page_size()))
    };
    limits.into_iter().filter_map(spare).min()
}

#[cfg(not(target_os = "linux"))]
fn spare_under_limits() -> Option<usize> {
    None
}
