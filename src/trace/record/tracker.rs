//! Gives each step its position: the piece of the program that it works on, and its depth among spans.
//!
//! The steps that evaluate one item of a computation form a span. An item that a rule leaves in the place of
//! another goes on with that one's span, unless it is a piece of the program itself. So the statements of
//! a block and the turns of a loop stand side by side, and the parts of an expression nest.

use super::origins::{Origins, PieceId};
use super::stack::{Item, Rewrite, Stack, front};
use crate::term::{Signature, Symbol, Term, list, map};
use crate::text::Span;
use crate::trace::store::codec::Replaced;
use crate::trace::tree::computation::{Head, is_split};
use crate::trace::{PlaceId, Position, ThreadId};

/// How far inside a new entry or item a saved computation is looked for.
const SAVED_DEPTH: usize = 3;

#[derive(Default)]
pub struct Tracker {
    pub origins: Option<Origins>,
    /// By symbol.
    heads: Vec<Head>,
    /// By thread, after those of steps without one. The computation that was worked on last comes first.
    threads: Vec<Vec<Computation>>,
}

struct Computation {
    cell: Symbol,
    stack: Stack,
    /// The spans that have not ended, the outermost first.
    spans: Vec<OpenSpan>,
}

struct OpenSpan {
    /// How many items lie under the one that it evaluates.
    slot: usize,
    /// Whether its steps so far have only split a list of statements, so that it is the first one's.
    only_splits: bool,
}

impl Tracker {
    pub fn learn(&mut self, signature: &Signature) {
        let added = signature.symbols().skip(self.heads.len());
        self.heads.extend(added.map(|(symbol, _)| Head::of(signature, symbol)));
    }

    #[inline]
    pub fn step(
        &mut self,
        thread: Option<ThreadId>,
        replaced: &[Replaced],
        add_place: &mut impl FnMut(Span) -> PlaceId,
    ) -> Position {
        let index = thread.map_or(0, |thread| thread.index() + 1);
        if self.threads.len() <= index {
            self.threads.resize_with(index + 1, Vec::new);
        }
        let (computations, heads) = (&mut self.threads[index], self.heads.as_slice());
        let (position, pieces) = match worked_on(computations, heads, replaced) {
            Some(change) => computations[0].step(change, replaced, heads, self.origins.as_mut()),
            None => computations.first_mut().map(Computation::aside).unwrap_or_default(),
        };
        let (Some(origins), [own, next]) = (&mut self.origins, pieces) else { return position };
        let place = own.map(|piece| origins.place(piece, add_place));
        Position { place, next: next.map(|piece| origins.place(piece, add_place)), ..position }
    }
}

#[inline(always)]
fn head(heads: &[Head], symbol: Symbol) -> Head {
    heads.get(symbol.index()).copied().unwrap_or(Head::Other)
}

/// The change to the computation that a step worked on, which is moved to the start of `computations`.
#[inline(always)]
fn worked_on<'r>(
    computations: &mut Vec<Computation>,
    heads: &[Head],
    replaced: &'r [Replaced],
) -> Option<&'r Replaced> {
    if let ([only], Some(latest)) = (replaced, computations.first())
        && only.cell == latest.cell
        && only.after.pair(Symbol::SEQUENCE).is_some()
    {
        return Some(only);
    }
    choose_computation(computations, heads, replaced)
}

#[inline(never)]
fn choose_computation<'r>(
    computations: &mut Vec<Computation>,
    heads: &[Head],
    replaced: &'r [Replaced],
) -> Option<&'r Replaced> {
    let known = |change: &Replaced| computations.iter().position(|known| known.cell == change.cell);
    let is_main = |change: &Replaced| head(heads, change.cell) == Head::MainCell;
    let is_computation = |change: &&Replaced| {
        let [cell, before, after] =
            [change.cell, change.before.symbol(), change.after.symbol()].map(|it| head(heads, it));
        Head::is_computation(cell, [before, after]) || (!is_main(change) && known(change).is_some())
    };
    // A rule may write the computations of two threads.
    let is_own = |change: &Replaced| known(change).is_some_and(|at| computations[at].stack.holds(&change.before));
    let change = match replaced {
        [only] => Some(only).filter(is_computation)?,
        _ => replaced.iter().filter(is_computation).min_by_key(|change| (!is_main(change), !is_own(change)))?,
    };
    match known(change) {
        Some(at) => computations.swap(0, at),
        None => computations.insert(0, Computation { cell: change.cell, stack: Stack::default(), spans: Vec::new() }),
    }
    Some(change)
}

/// A position without its places, and the pieces that those are of.
type Found = (Position, [Option<PieceId>; 2]);

impl Computation {
    fn front_piece(&self) -> Option<PieceId> {
        self.stack.items.last()?.piece
    }

    /// For a step that leaves the computation alone.
    fn aside(&mut self) -> Found {
        while self.spans.pop_if(|span| span.slot >= self.stack.items.len()).is_some() {}
        (Position { depth: self.spans.len() as u32, ..Position::default() }, [None, self.front_piece()])
    }

    #[inline]
    fn step(
        &mut self,
        change: &Replaced,
        all: &[Replaced],
        heads: &[Head],
        mut origins: Option<&mut Origins>,
    ) -> Found {
        if !self.stack.holds(&change.before) {
            self.catch_up(&change.before, heads, origins.as_deref_mut());
        }
        let others = || all.iter().filter(|other| !std::ptr::eq(*other, change));
        let rewrite = self
            .stack
            .rewrite_to(&change.after, |rest| all.len() > 1 && others().any(|other| saves(other, rest, heads)));
        let taken = &self.stack.items[rewrite.kept..];
        let goes_on = taken.len() > 1 || taken.last().is_some_and(|item| !item.starts_span);
        let splits =
            !rewrite.is_call && matches!(taken, [only] if is_split(front(&only.rest), rewrite.pushed().map(front)));
        let piece = match taken {
            [frozen, _] if head(heads, front(&frozen.rest).symbol()) == Head::Freezer => frozen.piece,
            _ => self.front_piece(),
        };
        self.apply(&rewrite, heads, origins);

        while self.spans.pop_if(|span| span.slot > rewrite.kept).is_some() {}
        self.spans.pop_if(|span| span.slot == rewrite.kept && !goes_on);
        let depth = self.spans.len() as u32;
        let has_span = |span: &OpenSpan| span.slot == rewrite.kept && (span.only_splits || !splits);
        let starts_item = !self.spans.last().is_some_and(has_span);
        if starts_item {
            self.spans.push(OpenSpan { slot: rewrite.kept, only_splits: true });
        }
        if let Some(span) = self.spans.last_mut() {
            span.only_splits &= splits;
            if span.only_splits {
                span.slot = self.stack.items.len() - 1;
                self.stack.items[span.slot].starts_span = false;
            }
        }
        let next = self.front_piece();
        (Position { depth, starts_item, ..Position::default() }, [if splits { next } else { piece }, next])
    }

    #[inline(never)]
    fn catch_up(&mut self, computation: &Term, heads: &[Head], origins: Option<&mut Origins>) {
        self.apply(&self.stack.rewrite_to(computation, |_| false), heads, origins);
    }

    #[inline(always)]
    fn apply(&mut self, rewrite: &Rewrite<'_>, heads: &[Head], mut origins: Option<&mut Origins>) {
        let (taken, whole) = (&self.stack.items[rewrite.kept..], rewrite.computation);
        let mut item = |rest: &Term, is_last: bool| {
            let resumes = is_last && taken.len() > 1;
            let (piece, is_own) =
                origins.as_deref_mut().map_or((None, true), |it| piece_of(front(rest), taken, resumes, heads, it));
            Item { rest: rest.clone(), piece, starts_span: is_own && !resumes }
        };
        match rewrite.count {
            0 => self.stack.make_way(rewrite),
            1 => {
                let only = item(whole, true);
                self.stack.make_way(rewrite);
                self.stack.items.push(only);
            }
            2 => {
                let (first, second) = (item(whole, false), item(whole.argument(1), true));
                self.stack.make_way(rewrite);
                self.stack.items.extend([second, first]);
            }
            count => {
                let items: Vec<Item> = rewrite.pushed().zip(1..).map(|(rest, nth)| item(rest, nth == count)).collect();
                self.stack.make_way(rewrite);
                self.stack.items.extend(items.into_iter().rev());
            }
        }
    }
}

/// The piece that a new item is or stands for, and whether it is a piece of work of its own.
/// It `resumes` if it is the last of those that take the place of several.
#[inline(always)]
fn piece_of(
    item: &Term,
    taken: &[Item],
    resumes: bool,
    heads: &[Head],
    origins: &mut Origins,
) -> (Option<PieceId>, bool) {
    match taken {
        [] => (origins.find(item, &Term::DOT_K, None).or_else(|| origins.inside(item)), true),
        [frozen, _] if resumes && head(heads, front(&frozen.rest).symbol()) == Head::Freezer => (frozen.piece, false),
        [.., first] => {
            let source = front(&first.rest);
            let is_alike = source.symbol() == item.symbol();
            if let own @ Some(_) = origins.find(item, source, first.piece) {
                // An item that only has its arguments changed is still the same piece of work.
                return (own, own != first.piece || !is_alike);
            }
            // A wrapper that goes round again, as `run(S Rest) => S ~> run(Rest)`, has moved on in the program.
            let moved_on = if is_alike { origins.inside(item) } else { None };
            let heir_of = if resumes && !is_alike { &taken[0] } else { first };
            (moved_on.or(heir_of.piece).or_else(|| origins.inside(item)), false)
        }
    }
}

/// Whether a change to a cell has put `rest` there: as its value, at an end of its list, or in an entry of its map.
fn saves(change: &Replaced, rest: &Term, heads: &[Head]) -> bool {
    fn holds(term: &Term, rest: &Term, depth: usize) -> bool {
        term.is(rest) || (depth > 0 && term.args().iter().any(|arg| holds(arg, rest, depth - 1)))
    }
    let (before, after) = (&change.before, &change.after);
    match head(heads, after.symbol()) {
        _ if before.symbol() != after.symbol() => holds(after, rest, SAVED_DEPTH),
        Head::List if list::len(after) > list::len(before) => {
            let ends = [0, list::len(after) - 1].map(|index| list::get(after, index));
            ends.into_iter().flatten().any(|item| holds(item, rest, SAVED_DEPTH))
        }
        Head::List => false,
        Head::Map => {
            let mut found = false;
            map::edits(before, after, &mut |_, new| {
                found |= new.is_some_and(|it| holds(it.value(), rest, SAVED_DEPTH))
            });
            found
        }
        _ => holds(after, rest, SAVED_DEPTH) && !holds(before, rest, SAVED_DEPTH),
    }
}
