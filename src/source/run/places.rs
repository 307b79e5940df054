//! Ties the terms of a run to the text of its program.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::lowered::{Callee, Lowered, Op, Step, Template, VariableId};
use crate::engine::reference::Event;
use crate::engine::{Fired, Machine, Runtime};
use crate::explain::{Replay, Transition};
use crate::hooks::World;
use crate::k::Expr;
use crate::term::{Form, Signature, Symbol, Term};
use crate::text::SourceFile;
use crate::trace::{Origins, PieceId};

/// The most steps of one rule that are replayed, and the most events and nested calls in all replays.
const REPLAYS: u8 = 64;
const EVENT_BUDGET: usize = 20_000_000;
const DEEPEST: usize = 100_000;
/// A step that builds this many nodes from the program translates it.
const MANY_NODES: usize = 32;
const MOST_PARTS: usize = 4;

/// The pieces of `program`, which is the value of `parsed`, as far as they are found in `state`.
pub fn origins(signature: &Signature, file: &Arc<SourceFile>, parsed: &Expr, program: &Term, state: &Term) -> Origins {
    let mut origins = Origins::new(file.clone(), program, parsed, |expr: &Expr, term| {
        let range = Arc::ptr_eq(&expr.span().file, file).then(|| expr.span().range.clone());
        // The nodes of a collection are not its arguments.
        let has_arguments = signature.collection(term.symbol()).is_none();
        (range, expr.args().iter().filter(|_| has_arguments).collect())
    });
    origins.recognise(state);
    origins
}

/// Follows the program through the functions that translate it, as from a text format to an abstract syntax.
///
/// What a function builds stands for one of the pieces among its arguments: one that is still in the program's own syntax,
/// and of those the first that is a part of its caller's, or else the smallest. The others tend to be contexts and
/// accumulators, and a new version of one keeps its piece. Telling that takes a replay of the step, so a rule is replayed
/// only for as long as it is seen to translate, and only so many times.
pub struct Translations {
    /// By rule, how many more of its steps may be replayed.
    chances: Vec<u8>,
    /// How many more events all replays may take.
    budget: usize,
    /// The state before the next step.
    state: Term,
}

/// The nodes that one replay builds, by address.
#[derive(Default)]
struct Built {
    pieces: FxHashMap<u64, (Term, PieceId)>,
    /// The calls that have not returned.
    calls: Vec<OpenCall>,
    /// The length of the longest text among those.
    widest: usize,
}

struct OpenCall {
    /// The piece that it works on.
    subject: Option<PieceId>,
    args: Vec<Term>,
}

impl Built {
    fn piece(&self, origins: &Origins, term: &Term) -> Option<PieceId> {
        origins.of(term).or_else(|| self.pieces.get(&term.word()).map(|(_, piece)| *piece))
    }

    fn enter(&mut self, origins: &Origins, args: &[Term], caller: Option<&OpenCall>) -> OpenCall {
        let inherited = caller.and_then(|caller| caller.subject);
        let given = || caller.into_iter().flat_map(|caller| &caller.args);
        let taken_apart = given()
            .find(|arg| inherited.is_some() && self.piece(origins, arg) == inherited)
            .map_or(&[][..], Term::args);
        let pieces = args.iter().filter_map(|arg| Some((self.piece(origins, arg)?, arg)));
        let around = inherited.map(|piece| origins.range(piece));
        let rank = |&(piece, arg): &(PieceId, &Term)| {
            let range = origins.range(piece);
            let is_part =
                |around: &Range<usize>| around.start <= range.start && range.end <= around.end && *around != range;
            let start = if around.as_ref().is_some_and(is_part) { range.start } else { usize::MAX };
            (!origins.has_head(piece, arg), !taken_apart.iter().any(|part| part.is(arg)), start, range.len())
        };
        let own =
            pieces.filter(|&(piece, _)| !origins.range(piece).is_empty()).min_by_key(rank).map(|(piece, _)| piece);
        self.widest = self.widest.max(own.map_or(0, |piece| origins.range(piece).len()));
        OpenCall { subject: own.or(inherited), args: args.to_vec() }
    }

    /// The piece of an argument of the present call, or of a part of one, that `built` is a new version of.
    fn forerunner(&self, origins: &Origins, built: &Term) -> Option<PieceId> {
        // A link of a list stands where its element does.
        if let [element, rest] = built.args()
            && (rest.symbol() == built.symbol() || rest.args().is_empty())
            && let Some(piece) = self.piece(origins, element)
        {
            return Some(piece);
        }
        let args = &self.calls.last()?.args;
        let mut near = args.iter().chain(args.iter().flat_map(|arg| arg.args().iter().take(MOST_PARTS)));
        self.piece(origins, near.find(|term| term.symbol() == built.symbol())?)
    }

    fn see(&mut self, origins: &Origins, lowered: &Lowered<'_>, event: Event<'_>) {
        let subject = self.calls.last().and_then(|call| call.subject);
        // A constructor's own arguments are its parts, not what it is made from.
        let is_function = |callee| !matches!(callee, Callee::Symbol(symbol) if !lowered.symbols.is_function(symbol));
        let built = match event {
            Event::Call(callee, args) | Event::TailCall(callee, args) => {
                let caller = self.calls.pop();
                let call = self.enter(origins, if is_function(callee) { args } else { &[] }, caller.as_ref());
                return self
                    .calls
                    .extend(caller.filter(|_| matches!(event, Event::Call(..))).into_iter().chain([call]));
            }
            Event::Return(value) => {
                self.calls.pop();
                value
            }
            Event::Value(template, value) if matches!(template.op(), Op::Construct(_)) => value,
            _ => return,
        };
        let is_constructor = lowered.definition.syntax.signature[built.symbol()].form == Form::Constructor;
        if let (Some(piece), None) = (subject, self.piece(origins, built))
            && is_constructor
            && built.symbol() != Symbol::SEQUENCE
            && !built.args().is_empty()
        {
            let piece = self.forerunner(origins, built).unwrap_or(piece);
            self.pieces.insert(built.word(), (built.clone(), piece));
        }
    }

    /// Gives the nodes of `state` the pieces of those that stand in their places in `replayed`, which equals it.
    fn transfer(&self, origins: &mut Origins, replayed: &Term, state: &Term) {
        let (mut pending, mut seen) = (vec![(replayed, state)], FxHashSet::default());
        while let Some((replayed, term)) = pending.pop() {
            if !replayed.is(term) && replayed.digest() == term.digest() && seen.insert(term.word()) {
                self.pieces.get(&replayed.word()).into_iter().for_each(|&(_, piece)| origins.set(term, piece));
                pending.extend(replayed.args().iter().zip(term.args()).filter(|(_, arg)| !arg.args().is_empty()));
            }
        }
    }
}

impl Translations {
    pub fn new(lowered: &Lowered<'_>, state: &Term) -> Translations {
        let calls =
            |step: &Step<'_>| step.inputs.iter().flat_map(Template::subterms).any(|it| matches!(it.op(), Op::Call(_)));
        let chances = |rule| if lowered.cases(rule).iter().any(calls) { REPLAYS } else { 0 };
        Translations { chances: lowered.rule_ids().map(chances).collect(), budget: EVENT_BUDGET, state: state.clone() }
    }

    /// Call it for each step, before that is recorded.
    #[inline]
    pub fn follow(&mut self, origins: &mut Origins, machine: &Machine<'_>, fired: &Fired, state: &Term) {
        let before = std::mem::replace(&mut self.state, state.clone());
        let rule = fired.rule.index();
        if self.chances[rule] > 0 && self.budget > 0 {
            let is_by = |thread: Option<&Term>| thread == fired.thread.as_ref();
            let step = Transition { rule: fired.rule, is_by: &is_by, before: &before, after: state };
            let translates = self.replay(origins, machine.lowered(), &step);
            self.chances[rule] = if translates { self.chances[rule] - 1 } else { 0 };
        }
    }

    /// Stands for [`Translations::follow`] over steps that call no function.
    pub fn pass_to(&mut self, state: &Term) {
        self.state = state.clone();
    }

    /// Says whether the step has translated much of the program.
    #[cold]
    fn replay(&mut self, origins: &mut Origins, lowered: &Lowered<'_>, step: &Transition<'_>) -> bool {
        let (mut runtime, mut built) = (Runtime::new(lowered, World::closed()), Built::default());
        let Ok(replay) = Replay::of(&mut runtime, step) else { return false };
        let variables =
            (0..replay.step.clause.variables.len()).filter_map(|index| replay.bindings.get(VariableId(index)));
        if !variables.into_iter().any(|value| origins.of(value).is_some()) {
            return false;
        }
        let interrupt = runtime.interrupt.clone();
        let replayed = replay.observe(&mut runtime, &mut |level, event| {
            self.budget = self.budget.saturating_sub(1);
            interrupt.store(self.budget == 0 || level > DEEPEST, Relaxed);
            built.see(origins, lowered, event);
        });
        let is_much = built.pieces.len() >= MANY_NODES || 2 * built.widest >= origins.program_extent();
        let Some(replayed) = replayed.ok().flatten().filter(|_| is_much && !built.pieces.is_empty()) else {
            return false;
        };
        built.transfer(origins, &replayed, step.after);
        true
    }
}
