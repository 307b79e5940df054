//! `--trace N`: which to read of the traces that follow each other in one output.

use crate::source::Options;
use crate::text::Diagnostic;
use crate::trace::Recorder;

pub struct Selection {
    /// Counted from 1.
    wanted: usize,
    begun: usize,
}

impl Selection {
    pub fn new(options: &Options) -> Selection {
        Selection { wanted: super::wanted_trace(options) + 1, begun: 0 }
    }

    /// Counts a trace that starts here, and says whether it is the one to read.
    pub fn begin(&mut self) -> bool {
        self.begun += 1;
        self.is_wanted()
    }

    /// Whether the latest trace to start is the one to read.
    pub fn is_wanted(&self) -> bool {
        self.begun == self.wanted
    }

    pub fn is_past(&self) -> bool {
        self.begun > self.wanted
    }

    pub fn is_empty(&self) -> bool {
        self.begun == 0
    }

    /// At the end of the input `name`, tells of the other traces, or that the wanted one never came.
    pub fn conclude(&self, name: &str, recorder: &mut Recorder) -> Result<(), Diagnostic> {
        let Selection { wanted, begun } = *self;
        if begun < wanted {
            return Err(Diagnostic::new(format!("{name} has no trace {wanted}; its last is trace {begun}")));
        } else if begun > 1 {
            recorder.notice(format!("trace {wanted} of {begun}; `--trace N` opens another"));
        }
        Ok(())
    }
}
