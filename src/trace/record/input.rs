//! Input that a user types for a running program, while the terminal belongs to the explorer.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use crate::trace::Trace;
use crate::trace::store::contents::{Shared, Typed};

/// Blocks until there is input. A cancelled trace has no more.
pub struct TypedInput(Arc<Shared>);

impl TypedInput {
    pub(super) fn open(shared: &Arc<Shared>) -> TypedInput {
        shared.lock().typed.open = true;
        TypedInput(Arc::clone(shared))
    }
}

impl Read for TypedInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let must_wait = |typed: &Typed| typed.open && typed.bytes.is_empty() && !self.0.cancelled.load(Relaxed);
        if must_wait(&self.0.lock().typed) {
            self.0.update(|contents| contents.typed.awaited = must_wait(&contents.typed));
        }
        self.0.lock_when(|contents| !must_wait(&contents.typed)).typed.bytes.read(buffer)
    }
}

impl Trace {
    pub fn awaits_input(&self) -> bool {
        self.shared().lock().typed.awaited
    }

    pub fn takes_input(&self) -> bool {
        let contents = self.shared().lock();
        contents.typed.open && !contents.status.is_over()
    }

    /// Adds to the program's standard input, or with none, ends it.
    pub fn give_input(&self, text: Option<&str>) {
        self.shared().update(|contents| {
            let typed = &mut contents.typed;
            typed.bytes.extend(text.unwrap_or_default().as_bytes());
            (typed.open, typed.awaited) = (typed.open && text.is_some(), false);
        });
    }
}
