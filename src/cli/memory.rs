//! Counts what the process allocates, and ends it tidily when no more can be had. Rust would abort, and leave the terminal raw.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::outcome::Exit;
use crate::host::memory;

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

static EXIT_AT_LIMIT: AtomicU8 = AtomicU8::new(Exit::BAD_INPUT.0);

// SAFETY: every call goes to `System` unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(size.saturating_sub(layout.size()), || unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

/// `exit` is for work that goes on past the limit without looking at it, such as parsing or printing.
pub fn limit(mib: Option<usize>, exit: Exit) {
    memory::set_limit(mib);
    EXIT_AT_LIMIT.store(exit.0, Relaxed);
}

#[inline]
fn granted(bytes: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    if !memory::count(bytes) {
        give_up(format_args!("{}; {}", memory::shortage(), memory::HINT), Exit(EXIT_AT_LIMIT.load(Relaxed)));
    }
    let block = allocate();
    if block.is_null() {
        give_up(format_args!("out of memory; with a lower --max-memory, kstep can say what grows"), Exit::BAD_INPUT);
    }
    block
}

#[cold]
fn give_up(cause: std::fmt::Arguments<'_>, exit: Exit) -> ! {
    let mut line = std::io::Cursor::new([0; 256]);
    let _ = writeln!(line, "error: {cause}");
    crate::ui::give_terminal_back();
    // SAFETY: the buffer is valid up to the position. Neither call allocates.
    unsafe {
        libc::write(libc::STDERR_FILENO, line.get_ref().as_ptr().cast(), line.position() as usize);
        libc::_exit(exit.0.into())
    }
}
