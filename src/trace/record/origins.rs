//! Which piece of the program a term is, or is a copy of.
//!
//! Terms carry no places. A piece is known by the address of its node, in a table beside the run, so
//! matching and equality never see it. A node that a rule builds anew is known by what it is built from.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::term::{Symbol, Term, with_stack};
use crate::text::{SourceFile, Span};
use crate::trace::PlaceId;

/// How far below a rewritten item the source of a new one is looked for: `(fun x -> E) V` has `E` two down.
const SOURCE_DEPTH: usize = 4;
/// How many nodes are looked at in one such search, and to tell whether one term is a copy of another.
const SEARCH_BUDGET: usize = 64;
const FIRST_SWEEP: usize = 1 << 12;

/// An index among the pieces of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PieceId(u32);

struct Piece {
    term: Term,
    range: Range<usize>,
    parent: Option<PieceId>,
    /// The pieces of its arguments.
    children: Range<u32>,
    place: Option<PlaceId>,
}

pub struct Origins {
    pub(super) file: Arc<SourceFile>,
    pieces: Vec<Piece>,
    /// Owning each node keeps its address from being used again.
    by_address: FxHashMap<u64, (Term, PieceId)>,
    /// By symbol, whether any term with that head is a piece.
    is_written: Vec<bool>,
    /// The size of `by_address` at which the copies that the run has dropped are forgotten.
    next_sweep: usize,
}

impl Origins {
    /// For `program`, whose text is `syntax`. `parts` gives the range of a node of that, and its arguments.
    pub fn new<'s, Syntax>(
        file: Arc<SourceFile>,
        program: &Term,
        syntax: &'s Syntax,
        parts: impl Fn(&'s Syntax, &Term) -> (Option<Range<usize>>, Vec<&'s Syntax>),
    ) -> Origins {
        let piece =
            |term: &Term, range, parent| Piece { term: term.clone(), range, parent, children: 0..0, place: None };
        let (mut pieces, mut pending) = (vec![piece(program, 0..0, None)], vec![(0, syntax)]);
        while let Some((index, syntax)) = pending.pop() {
            let term = pieces[index].term.clone();
            let (range, arguments) = parts(syntax, &term);
            // What a macro adds stands where the macro was used.
            let (range, first) = (range.unwrap_or_else(|| pieces[index].range.clone()), pieces.len());
            if arguments.len() == term.args().len() {
                pieces.extend(term.args().iter().map(|arg| piece(arg, range.clone(), Some(PieceId(index as u32)))));
                pending.extend((first..).zip(arguments));
            }
            (pieces[index].range, pieces[index].children) = (range, first as u32..pieces.len() as u32);
        }
        let mut origins =
            Origins { file, pieces, by_address: FxHashMap::default(), is_written: Vec::new(), next_sweep: FIRST_SWEEP };
        (0..origins.pieces.len()).for_each(|index| origins.note_symbol(origins.pieces[index].term.symbol()));
        origins
    }

    /// Finds the pieces in a state by their values. One that is written twice is known only as part of a larger one.
    pub fn recognise(&mut self, state: &Term) {
        let mut by_value: FxHashMap<Term, Option<PieceId>> = FxHashMap::default();
        for (piece, id) in self.pieces.iter().zip(0..).filter(|(piece, _)| piece.term.is_node()) {
            by_value.entry(piece.term.clone()).and_modify(|known| *known = None).or_insert(Some(PieceId(id)));
        }
        let (mut pending, mut seen) = (vec![state], FxHashSet::default());
        while let Some(term) = pending.pop() {
            if !term.is_node() || !seen.insert(term.word()) {
                continue;
            }
            match self.is_written(term).then(|| by_value.get(term)).flatten() {
                Some(&Some(piece)) => self.adopt(term, piece),
                _ => pending.extend(term.args()),
            }
        }
    }

    /// The piece that this very node is.
    #[inline]
    pub fn of(&self, term: &Term) -> Option<PieceId> {
        if term.is_node() && self.is_written(term) { self.by_address.get(&term.word()).map(|it| it.1) } else { None }
    }

    /// Where a piece's text is.
    pub fn range(&self, piece: PieceId) -> Range<usize> {
        self.pieces[piece.0 as usize].range.clone()
    }

    pub fn program_extent(&self) -> usize {
        self.range(PieceId(0)).len()
    }

    /// The first piece that a term wraps, as `run($PGM)` does.
    pub(super) fn inside(&self, term: &Term) -> Option<PieceId> {
        term.args().iter().find_map(|arg| self.of(arg))
    }

    /// The piece that `item` is, which a step has put in place of `source`, a term that stood for `inherited`.
    #[inline(always)]
    pub(super) fn find(&mut self, item: &Term, source: &Term, inherited: Option<PieceId>) -> Option<PieceId> {
        if self.is_written(item) { self.find_written(item, source, inherited) } else { None }
    }

    #[inline(never)]
    fn find_written(&mut self, item: &Term, source: &Term, inherited: Option<PieceId>) -> Option<PieceId> {
        if !item.args().is_empty()
            && let Some(piece) = self.of(item)
        {
            return Some(piece);
        }
        let own = inherited.filter(|&piece| self.has_head(piece, source));
        // Most often it is a token that heating has brought out, or a value that a rule has computed.
        let argument = source.args().iter().position(|arg| arg.is(item));
        match argument.zip(own).and_then(|(index, own)| self.child(own, index)) {
            Some(piece) if self.has_head(piece, item) => Some(piece),
            _ if argument.is_none() && (item.as_small().is_some() || item.as_bool().is_some()) => None,
            _ => self.find_copy(item, source, inherited, own),
        }
    }

    #[inline(never)]
    fn find_copy(
        &mut self,
        item: &Term,
        source: &Term,
        inherited: Option<PieceId>,
        own: Option<PieceId>,
    ) -> Option<PieceId> {
        if let Some((piece, original)) = self.search(item, source, own, 0, &mut { SEARCH_BUDGET }) {
            self.copy(item, &original, piece);
            return Some(piece);
        }
        let is_rebuilt = |&piece: &PieceId| !item.args().is_empty() && self.has_head(piece, item);
        self.parent_of_arguments(item, SOURCE_DEPTH).or(inherited.filter(is_rebuilt))
    }

    /// The place of a piece, which `add` puts in the trace's table when it is first needed.
    #[inline(always)]
    pub(super) fn place(&mut self, piece: PieceId, add: &mut impl FnMut(Span) -> PlaceId) -> PlaceId {
        let Piece { place, range, .. } = &mut self.pieces[piece.0 as usize];
        *place.get_or_insert_with(|| add(self.file.span(range.clone())))
    }

    /// Says that a node stands for a piece. A token cannot, since one node serves wherever it is written.
    pub fn set(&mut self, term: &Term, piece: PieceId) {
        if term.args().is_empty() {
            return;
        }
        self.note_symbol(term.symbol());
        self.by_address.insert(term.word(), (term.clone(), piece));
        if self.by_address.len() >= self.next_sweep {
            self.sweep();
        }
    }

    /// A copy is held by the copy around it, so dropping one may free those inside it.
    #[cold]
    fn sweep(&mut self) {
        let mut dropped: Vec<Term> = self.by_address.extract_if(|_, it| it.0.is_unique()).map(|it| it.1.0).collect();
        while let Some(term) = dropped.pop() {
            let inner = term.args().to_vec();
            drop(term);
            for arg in inner {
                let entry = self.by_address.remove(&arg.word()).map(|(_, piece)| piece);
                match entry {
                    _ if arg.is_unique() => dropped.push(arg),
                    Some(piece) => _ = self.by_address.insert(arg.word(), (arg, piece)),
                    None => {}
                }
            }
        }
        self.next_sweep = (2 * self.by_address.len()).max(FIRST_SWEEP);
    }

    #[inline]
    fn is_written(&self, term: &Term) -> bool {
        self.is_written.get(term.symbol().index()) == Some(&true)
    }

    fn note_symbol(&mut self, symbol: Symbol) {
        self.is_written.resize(self.is_written.len().max(symbol.index() + 1), false);
        self.is_written[symbol.index()] = true;
    }

    /// Whether the term is the same construct as the piece.
    #[inline(always)]
    pub fn has_head(&self, piece: PieceId, term: &Term) -> bool {
        self.pieces[piece.0 as usize].term.symbol() == term.symbol()
    }

    #[inline(always)]
    fn child(&self, piece: PieceId, index: usize) -> Option<PieceId> {
        self.pieces[piece.0 as usize].children.clone().nth(index).map(PieceId)
    }

    /// Takes `term`, which equals the piece, for that piece, and so for all inside it.
    fn adopt(&mut self, term: &Term, piece: PieceId) {
        let mut pending = vec![(term, piece)];
        while let Some((term, piece)) = pending.pop() {
            self.set(term, piece);
            pending.extend(term.args().iter().zip(self.pieces[piece.0 as usize].children.clone().map(PieceId)));
        }
    }

    /// The piece inside `source` that `item` is or was copied from, and its term. `piece` is that of `source`.
    /// Tokens and constants have no address of their own, and so are found only this way.
    fn search(
        &self,
        item: &Term,
        source: &Term,
        piece: Option<PieceId>,
        depth: usize,
        budget: &mut usize,
    ) -> Option<(PieceId, Term)> {
        let piece_of = |index: usize, arg: &Term| {
            self.of(arg).or_else(|| self.child(piece?, index).filter(|&child| self.has_head(child, arg)))
        };
        *budget = budget.checked_sub(source.args().len())?;
        let arguments = || source.args().iter().enumerate();
        let is_original = |arg: &Term| arg.symbol() == item.symbol() && is_copy(item, arg, &mut { SEARCH_BUDGET });
        let same = arguments().filter(|(_, arg)| arg.is(item));
        let mut originals = same.chain(arguments().filter(|(_, arg)| !arg.args().is_empty() && is_original(arg)));
        if let Some(found) = originals.find_map(|(index, arg)| Some((piece_of(index, arg)?, arg.clone()))) {
            return Some(found);
        }
        // A number that a rule has computed is no piece, whatever it happens to equal.
        if depth + 1 == SOURCE_DEPTH || item.as_small().is_some() || item.as_bool().is_some() {
            return None;
        }
        // An argument of a made-up term is not the same name somewhere inside another.
        if arguments().any(|(_, arg)| arg.is(item)) {
            return None;
        }
        let mut inner = arguments().filter(|(_, arg)| !arg.args().is_empty());
        inner.find_map(|(index, arg)| self.search(item, arg, piece_of(index, arg), depth + 1, budget))
    }

    /// Gives the nodes of `copy` the pieces of those of `original`, as far as the two differ only in their leaves.
    fn copy(&mut self, copy: &Term, original: &Term, piece: PieceId) {
        if copy.is(original) || copy.symbol() != original.symbol() || self.of(copy).is_some() {
            return;
        }
        self.set(copy, piece);
        for (index, (copy, original)) in copy.args().iter().zip(original.args()).enumerate() {
            if let Some(inner) = self.of(original).or_else(|| self.child(piece, index)) {
                with_stack(|| self.copy(copy, original, inner));
            }
        }
    }

    /// The piece that has the same head, and one of the same arguments in the same place. In a list that may be a few links on.
    fn parent_of_arguments(&self, term: &Term, depth: usize) -> Option<PieceId> {
        term.args().iter().enumerate().rev().find_map(|(index, arg)| {
            let is_link = arg.symbol() == term.symbol() && depth > 0;
            let piece = self.of(arg).or_else(|| is_link.then(|| self.parent_of_arguments(arg, depth - 1))?)?;
            let parent = self.pieces[piece.0 as usize].parent?;
            (self.has_head(parent, term) && self.child(parent, index) == Some(piece)).then_some(parent)
        })
    }
}

/// Whether `copy` is `original` with terms in place of some of its names, as far as `budget` lets one see.
fn is_copy(copy: &Term, original: &Term, budget: &mut usize) -> bool {
    if copy.is(original) || original.bytes().is_some() || *budget == 0 {
        return true;
    }
    *budget -= 1;
    let (copies, originals) = (copy.args(), original.args());
    !copies.is_empty()
        && copy.symbol() == original.symbol()
        && copies.len() == originals.len()
        && copies.iter().zip(originals).all(|(copy, original)| is_copy(copy, original, budget))
}
