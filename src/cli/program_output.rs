//! Where a running program's own output goes.

use std::cell::RefCell;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::text::sanitize_lines;

/// Into a pipe or a file, writes that follow each other more closely than this are gathered.
const GATHER: Duration = Duration::from_millis(20);

/// To a terminal it passes text at once, without control sequences; to anything else, the very bytes.
#[derive(Clone)]
pub struct ProgramOutput(Rc<RefCell<Inner>>);

struct Inner {
    out: BufWriter<Box<dyn Write>>,
    is_terminal: bool,
    flushed: Option<Instant>,
    /// A definition may ignore a failed write, so the failure also stops the run.
    failure: Option<io::Error>,
    stop: Arc<AtomicBool>,
}

impl ProgramOutput {
    pub fn stdout() -> ProgramOutput {
        ProgramOutput::new(io::stdout())
    }

    pub fn stderr() -> ProgramOutput {
        ProgramOutput::new(io::stderr())
    }

    fn new(out: impl Write + IsTerminal + 'static) -> ProgramOutput {
        let (is_terminal, out) = (out.is_terminal(), BufWriter::new(Box::new(out) as Box<dyn Write>));
        ProgramOutput(Rc::new(RefCell::new(Inner {
            out,
            is_terminal,
            flushed: None,
            failure: None,
            stop: Arc::default(),
        })))
    }

    /// Set once a write has failed.
    pub fn stop_flag(&self) -> Arc<AtomicBool> {
        self.0.borrow().stop.clone()
    }

    /// Flushes, and gives the first failure if there was one.
    pub fn finish(mut self) -> io::Result<ProgramOutput> {
        let failure = self.0.borrow_mut().failure.take();
        failure.map_or_else(|| self.flush(), Err).map(|()| self)
    }
}

impl Inner {
    fn pass(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self.is_terminal {
            true => self.out.write_all(sanitize_lines(&String::from_utf8_lossy(bytes)).as_bytes())?,
            false => self.out.write_all(bytes)?,
        }
        if self.is_terminal || self.flushed.is_none_or(|then| then.elapsed() > GATHER) {
            self.flushed = Some(Instant::now());
            self.out.flush()?;
        }
        Ok(())
    }
}

impl Write for ProgramOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut inner = self.0.borrow_mut();
        inner.pass(bytes).map(|()| bytes.len()).inspect_err(|error| {
            inner.stop.store(true, Relaxed);
            inner.failure.get_or_insert(error.raw_os_error().map_or(error.kind().into(), io::Error::from_raw_os_error));
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().out.flush()
    }
}
