//! The one limit on the process's memory.
//!
//! Whoever takes memory from the system counts it here, and now and then the count has the real use measured. Past the
//! limit a flag is set. The engine tests it between steps and calls, and so can stop in good order and say what grew.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::system::{resident_bytes, total_bytes};

pub const MIB: usize = 1 << 20;
pub const HINT: &str = "--max-memory sets the limit";
/// At least this much is left past the limit, for stopping and for saving what there is.
const LEAST_MARGIN: usize = 64 * MIB;

static LIMIT: AtomicUsize = AtomicUsize::new(usize::MAX);
static IS_SHORT: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// The bytes that this thread may take before the next measurement.
    static ALLOWANCE: Cell<usize> = const { Cell::new(MIB) };
}

/// Without a number, the limit is half of what the machine or the process's cgroup has.
pub fn set_limit(mib: Option<usize>) {
    LIMIT.store(mib.map_or_else(|| total_bytes() / 2, |mib| mib.saturating_mul(MIB)), Relaxed);
    ALLOWANCE.set(0);
}

pub fn limit_mib() -> usize {
    LIMIT.load(Relaxed) / MIB
}

/// Whether the limit has been reached.
#[inline(always)]
pub fn is_short() -> bool {
    IS_SHORT.load(Relaxed)
}

/// For new work after some that has reached the limit, and may have given its memory back.
pub fn start_afresh() {
    IS_SHORT.store(false, Relaxed);
}

/// How every message about the limit starts. Writing it does not allocate.
pub fn shortage() -> impl std::fmt::Display {
    struct Shortage;
    impl std::fmt::Display for Shortage {
        fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            write!(out, "the memory limit of {} MiB is reached", limit_mib())
        }
    }
    Shortage
}

/// Counts bytes that are about to be taken. False if they would use up even the margin past the limit.
#[inline]
pub fn count(bytes: usize) -> bool {
    match ALLOWANCE.get().checked_sub(bytes) {
        Some(left) => {
            ALLOWANCE.set(left);
            true
        }
        None => measure(bytes),
    }
}

#[cold]
fn measure(bytes: usize) -> bool {
    let (limit, needed) = (LIMIT.load(Relaxed), resident_bytes().saturating_add(bytes));
    // An eighth, since other threads take their shares of the same room.
    ALLOWANCE.set((limit.saturating_sub(needed) / 8).max(MIB));
    IS_SHORT.fetch_or(needed > limit, Relaxed);
    needed <= limit.saturating_add((limit / 2).max(LEAST_MARGIN))
}

/// Whether a single value of this size can be built, which takes a copy of it too.
#[inline]
pub fn has_room_for(bytes: usize) -> bool {
    bytes < MIB || weigh(bytes)
}

#[cold]
fn weigh(bytes: usize) -> bool {
    let room = LIMIT.load(Relaxed).saturating_sub(resident_bytes());
    // A value that doubles is stopped one turn early, where the function or the cell that holds it can be named.
    IS_SHORT.fetch_or(bytes > room / 4, Relaxed);
    bytes <= room / 2
}
