//! A thread that keeps a compiled definition and answers questions with it, since terms cannot change threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use super::Setup;
use super::calls::Calls;
use super::unknowns::is_plain;
use crate::engine::{Compiled, Machine};
use crate::explain::fits;
use crate::hooks::World;
use crate::term::Term;
use crate::text::Diagnostic;
use crate::trace::{Reader, Trace};

/// After this long, a question is taken to have met a function that never returns.
const PATIENCE: Duration = Duration::from_secs(10);
/// A reader keeps its trace running, so it is let go when questions stop.
const READER_LIFE: Duration = Duration::from_millis(300);
const STACK: usize = 8 << 20;

/// What a question is answered with.
pub struct Inquiry<'d, 'p> {
    /// Its world is closed, so that no question has an effect.
    pub machine: &'d mut Machine<'p>,
    pub reader: &'d mut Reader,
    /// The step whose calls were asked for last, and those.
    pub calls: &'d mut Option<(u64, Calls<'p>)>,
}

impl Inquiry<'_, '_> {
    /// A state that rules can safely be tried on.
    pub fn state(&mut self, number: u64) -> Result<Term, Diagnostic> {
        let state = self.reader.state(number)?;
        let definition = self.machine.definition();
        let has_more_symbols =
            self.reader.trace().signature().symbols().len() > definition.syntax.signature.symbols().len();
        if has_more_symbols && !is_plain(definition, &state) {
            return Err(Diagnostic::new(format!(
                "state {number} holds unknowns, and rules are explained only on values"
            )));
        }
        match fits(definition, &state) {
            true => Ok(state),
            false => Err(Diagnostic::new(format!("state {number} does not fit the definition's configuration"))),
        }
    }
}

type Question = Box<dyn FnOnce(&mut Inquiry<'_, '_>) + Send>;

/// The thread ends when this is dropped.
pub struct Service(Sender<(Trace, Question)>);

impl Service {
    pub fn start(setup: Arc<Setup>) -> Result<Service, Diagnostic> {
        let (sender, inbox) = channel();
        let thread = std::thread::Builder::new().name("questions".into()).stack_size(STACK);
        let started = thread.spawn(move || serve(&setup, &inbox));
        started.map(|_| Service(sender)).map_err(|error| Diagnostic::new(format!("cannot start a thread: {error}")))
    }

    pub fn ask<T: Send + 'static>(
        &self,
        trace: &Trace,
        question: impl FnOnce(&mut Inquiry<'_, '_>) -> Result<T, Diagnostic> + Send + 'static,
    ) -> Result<T, Diagnostic> {
        let ((begin, begun), (answer, answered)) = (channel(), channel());
        let work = move |inquiry: &mut Inquiry<'_, '_>| {
            crate::host::memory::start_afresh();
            inquiry.machine.runtime.interrupt = Arc::<AtomicBool>::default();
            let _ = begin.send(inquiry.machine.runtime.interrupt.clone());
            let _ = answer.send(question(inquiry));
        };
        let gone = || Diagnostic::new("the rules of this trace's definition cannot be run");
        self.0.send((trace.clone(), Box::new(work))).map_err(|_| gone())?;
        let interrupt = begun.recv().map_err(|_| gone())?;
        answered.recv_timeout(PATIENCE).unwrap_or_else(|_| {
            interrupt.store(true, Relaxed);
            answered.recv().map_err(|_| gone())?
        })
    }
}

fn serve(setup: &Setup, inbox: &Receiver<(Trace, Question)>) {
    let Ok(compiled) = Compiled::new(&setup.definition) else { return };
    let (mut machine, mut kept) = (Machine::new(&compiled, World::closed()), None::<Reader>);
    let mut calls = None;
    loop {
        let next = if kept.is_some() { inbox.recv_timeout(READER_LIFE) } else { inbox.recv().map_err(Into::into) };
        match next {
            Ok((trace, question)) => {
                let own = kept.take().filter(|reader| reader.trace().is(&trace));
                let reader = kept.insert(own.unwrap_or_else(|| trace.reader()));
                question(&mut Inquiry { machine: &mut machine, reader, calls: &mut calls });
            }
            Err(RecvTimeoutError::Timeout) => kept = None,
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}
