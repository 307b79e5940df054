//! Memory for term nodes: per-thread free lists, one for each small size.

use std::alloc::{Layout, alloc, dealloc, handle_alloc_error};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::{Mutex, PoisonError};

const WORD: usize = size_of::<u64>();
/// Blocks of fewer words than this come from the free lists. A debug build takes every block from the system,
/// where a tool such as valgrind can watch it.
const SIZES: usize = if cfg!(debug_assertions) { 1 } else { 24 };
const CHUNK_WORDS: usize = 4096;

thread_local! {
    // No destructor, so that reaching it costs one load.
    static FREE: [Cell<*mut u64>; SIZES] = const { [const { Cell::new(null_mut()) }; SIZES] };
    static HAND_OVER: HandOver = const { HandOver };
}

/// Free lists left by threads that ended, as (size, address of the first block).
static LEFT_OVER: Mutex<Vec<(usize, usize)>> = Mutex::new(Vec::new());

/// Hands this thread's free lists on when it ends, so that background jobs do not leak.
struct HandOver;

impl Drop for HandOver {
    fn drop(&mut self) {
        let mut lists = LEFT_OVER.lock().unwrap_or_else(PoisonError::into_inner);
        for words in 0..SIZES {
            let first = FREE.with(|free| free[words].replace(null_mut()));
            if !first.is_null() {
                lists.push((words, first as usize));
            }
        }
    }
}

/// Returns an uninitialised block of `words` words; `words` is at least 1.
#[inline(always)]
pub(super) fn allocate(words: usize) -> *mut u64 {
    if words >= SIZES {
        return from_system(words);
    }
    let mut block = FREE.with(|free| free[words].get());
    if block.is_null() {
        block = refill(words);
    }
    // SAFETY: a free block's first word points to the next one.
    let next = unsafe { block.cast::<*mut u64>().read() };
    FREE.with(|free| free[words].set(next));
    block
}

/// # Safety
/// `block` came from `allocate(words)` on this thread and is not used again.
#[inline(always)]
pub(super) unsafe fn release(block: *mut u64, words: usize) {
    if words >= SIZES {
        // SAFETY: large blocks come from the system with this layout.
        return unsafe { dealloc(block.cast(), layout(words)) };
    }
    // SAFETY: the caller gave the block up.
    FREE.with(|free| unsafe { block.cast::<*mut u64>().write(free[words].replace(block)) });
}

#[cold]
#[inline(never)]
fn refill(words: usize) -> *mut u64 {
    // Fails only while the thread ends, when there is nothing more to hand on.
    let _ = HAND_OVER.try_with(|_| ());
    let mut lists = LEFT_OVER.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(at) = lists.iter().position(|&(size, _)| size == words) {
        return lists.swap_remove(at).1 as *mut u64;
    }
    let chunk = from_system(CHUNK_WORDS);
    let mut next = null_mut();
    for index in (0..CHUNK_WORDS / words).rev() {
        // SAFETY: the block lies inside the chunk.
        unsafe {
            let block = chunk.add(index * words);
            block.cast::<*mut u64>().write(next);
            next = block;
        }
    }
    next
}

#[inline(never)]
fn from_system(words: usize) -> *mut u64 {
    // SAFETY: the size is not zero.
    let block = unsafe { alloc(layout(words)) };
    if block.is_null() {
        handle_alloc_error(layout(words));
    }
    block.cast()
}

fn layout(words: usize) -> Layout {
    Layout::from_size_align(words * WORD, WORD).expect("node sizes fit in 30 bits")
}
