//! Threads that a rule has removed. A pattern for end states can still ask what they knew, such as where a variable is.

use crate::engine::RuleId;
use crate::engine::lowered::{Clause, Footprint, Lowered};
use crate::term::{Term, map};

/// The cell that holds the threads, where a state has exactly one.
#[derive(Clone)]
pub struct ThreadPool {
    /// The arguments that lead to it from the root.
    way: Vec<usize>,
}

/// A thread's key, and the thread as it was before the step that removed it.
pub type Departed = (Term, Term);

impl ThreadPool {
    /// None without threads, or with threads inside another repeated or optional cell.
    pub fn of(lowered: &Lowered<'_>) -> Option<ThreadPool> {
        let threads = &lowered.threads;
        let levels = &threads.levels[..=threads.thread_level?];
        let is_single = levels.iter().filter(|level| level.repeated).count() == 1 && threads.is_certain_from(1);
        is_single.then(|| ThreadPool { way: levels.iter().map(|level| level.argument).collect() })
    }

    pub fn threads<'t>(&self, state: &'t Term) -> &'t Term {
        self.way.iter().fold(state, |cell, &argument| &cell.args()[argument])
    }

    pub fn threads_mut<'t>(&self, state: &'t mut Term) -> &'t mut Term {
        self.way.iter().fold(state, |cell, &argument| &mut cell.args_mut()[argument])
    }

    pub fn departed(&self, lowered: &Lowered<'_>, rule: RuleId, before: &Term, after: &Term) -> Vec<Departed> {
        let mut departed = Vec::new();
        // Equal threads also become one without any rule's asking for it.
        if lowered.threads.cell().is_some_and(|thread| lowered.footprint(rule).writes.contains(&thread)) {
            map::diff(self.threads(before), self.threads(after), &mut |old, new| {
                departed.extend(old.filter(|_| new.is_none()).map(|old| (old.key().clone(), old.value().clone())));
            });
        }
        departed
    }

    /// `state` with the departed threads back in it. One whose key is taken gets another.
    pub fn with_departed(&self, state: &Term, departed: &[Departed]) -> Term {
        let (mut state, mut spare) = (state.clone(), (1..).map(|number| Term::int(-number)));
        let threads = self.threads_mut(&mut state);
        for (key, thread) in departed.iter().rev() {
            let free = [key.clone()].into_iter().chain(&mut spare).find(|key| map::get(threads, key).is_none());
            map::insert(threads, free.expect("the spare keys never end"), thread.clone());
        }
        state
    }
}

/// Whether a pattern for end states asks what a thread knows. One that looks at `<k>`, or only at which threads
/// there are, asks instead about those that have not finished.
pub fn sees_departed(lowered: &Lowered<'_>, pattern: &[Clause]) -> bool {
    let (configuration, threads) = (&lowered.definition.configuration, &lowered.threads);
    let Some(thread) = threads.cell() else { return false };
    let id = threads.id_argument.map(|place| configuration.children(thread)[place]);
    let read: Vec<_> = pattern.iter().flat_map(|case| Footprint::of(lowered.definition, case).reads).collect();
    let is_own =
        |&cell: &_| cell != thread && Some(cell) != id && configuration.ancestry(cell).any(|outer| outer == thread);
    read.iter().any(is_own) && !read.iter().any(|&cell| configuration[cell].is_main)
}
