//! Standard input that each run reads from its start, so that a reloaded program gets the same input.

use std::io::{self, Read};
use std::sync::{Mutex, PoisonError};

static SEEN: Mutex<Vec<u8>> = Mutex::new(Vec::new());

#[derive(Default)]
pub struct RepeatedStdin {
    position: usize,
}

impl Read for RepeatedStdin {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut seen = SEEN.lock().unwrap_or_else(PoisonError::into_inner);
        if self.position == seen.len() {
            let len = io::stdin().read(buffer)?;
            seen.extend(&buffer[..len]);
        }
        (&seen[self.position..]).read(buffer).inspect(|len| self.position += len)
    }
}
