//! Writes each state as what it does not share with the ones before.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bytes::{put_bytes, put_number};
use super::grammar::{
    FRAME_WORK, INLINE_INT, MAX_CHANGE_DEPTH, MAX_WORK, Shape, TAG_BITS, blob_work, change_tag, edit_work, entry_work,
    learn_shapes, node_work, term_tag,
};
use super::numbering::Numbering;
use crate::term::map::Entry;
use crate::term::{Signature, Symbol, Term, list, map, with_stack};
use crate::text::Diagnostic;

/// A smaller map is written whole rather than looking for one that it resembles.
const RELATIVE_SEARCH_LEN: usize = 8;
/// Room on the stack is checked once in this many levels.
const LEVELS_PER_STACK_CHECK: u32 = 16;

/// The entry before and the entry after.
type Edits<'a> = SmallVec<[(Option<Entry<'a>>, Option<Entry<'a>>); 4]>;

#[derive(Clone, Default)]
pub struct Keyframe<Bytes> {
    /// Whether it stands alone, rather than being a change to the keyframe before it.
    pub whole: bool,
    pub bytes: Bytes,
}

/// The value of a cell before and after a step that replaced it.
pub struct Replaced {
    pub cell: Symbol,
    pub before: Term,
    pub after: Term,
}

/// What every step writes that replaces the value of one cell, and nothing else.
pub struct Way<'l> {
    pub cell: Symbol,
    /// The cell's value in the latest state.
    pub value: Term,
    legs: &'l [Vec<usize>],
    /// Those of the instances on the way.
    keys: SmallVec<[Term; 2]>,
    depth: usize,
    work: Work,
}

pub struct Encoder {
    /// What the latest step replaced.
    pub replaced: Vec<Replaced>,
    shapes: Vec<Shape>,
    latest: Term,
    nodes: Numbering,
    /// The last keyframe's state; none if the next keyframe must be whole.
    keyframe_state: Option<Term>,
    /// How many of `nodes` keyframes hold.
    keyframe_nodes: usize,
    /// From a part of a map to the latest map that has it: in keyframes, and in the steps since.
    part_owners: [FxHashMap<u64, usize>; 2],
    /// Maps that `part_owners` has not needed yet.
    unindexed_maps: Vec<usize>,
    work: Work,
}

/// What a reader has to do, from the last whole keyframe, to reach each of these.
#[derive(Default)]
struct Work {
    whole_keyframe: usize,
    last_keyframe: usize,
    latest: usize,
    next_keyframe: usize,
}

impl Work {
    /// A reader seldom has to copy the cell, so little of the charge brings the next keyframe nearer.
    #[inline(always)]
    fn enter_cell(&mut self, arity: usize) {
        let work = entry_work(arity);
        if work > 0 {
            self.latest += work;
            self.next_keyframe += work - work.div_ceil(32);
        }
    }
}

impl Default for Encoder {
    fn default() -> Encoder {
        Encoder {
            replaced: Vec::new(),
            shapes: Vec::new(),
            latest: Term::DOT_K,
            nodes: Numbering::default(),
            keyframe_state: None,
            keyframe_nodes: 0,
            part_owners: Default::default(),
            unindexed_maps: Vec::new(),
            work: Work::default(),
        }
    }
}

#[cold]
fn too_large() -> Diagnostic {
    Diagnostic::new(format!("a state is too large to trace: the limit is {} million nodes", MAX_WORK >> 21))
}

#[inline(always)]
fn put_tagged(out: &mut Vec<u8>, tag: u64, value: u64) {
    put_number(out, value << TAG_BITS | tag);
}

#[inline(always)]
fn put_int(out: &mut Vec<u8>, value: i64) {
    put_tagged(out, term_tag::INT, ((value << 1) ^ (value >> 63)) as u64);
}

#[inline(always)]
fn inline_int(term: &Term) -> Option<i64> {
    term.as_small().filter(|value| (-INLINE_INT..INLINE_INT).contains(value))
}

impl Encoder {
    pub fn learn(&mut self, signature: &Signature) {
        learn_shapes(&mut self.shapes, signature);
    }

    /// Goes on from a state that it has not written, so a whole keyframe must come next.
    pub fn restart_at(&mut self, state: Term) {
        (self.latest, self.keyframe_state, self.work) = (state, None, Work::default());
    }

    /// About how many nodes the last whole keyframe holds.
    pub fn state_size(&self) -> usize {
        self.work.whole_keyframe
    }

    #[inline]
    pub fn wants_keyframe(&self) -> bool {
        self.work.latest >= self.work.next_keyframe
    }

    /// The latest state, as a keyframe for the next `window_work` of steps.
    ///
    /// A large state is written as a change to the keyframe before, until those changes outweigh
    /// it. So a step's share of keyframes does not grow with the state.
    pub fn keyframe(&mut self, window_work: usize) -> Result<Keyframe<Vec<u8>>, Diagnostic> {
        let (state, mut bytes) = (self.latest.clone(), Vec::new());
        let builds_on = self.work.last_keyframe + FRAME_WORK <= self.work.whole_keyframe * 2;
        let before = self.keyframe_state.replace(state.clone()).filter(|_| builds_on);
        let whole = before.is_none();
        if whole {
            (self.keyframe_nodes, self.work.last_keyframe) = (0, 0);
            self.part_owners[0].clear();
        }
        self.part_owners[1].clear();
        self.unindexed_maps.retain(|&number| number < self.keyframe_nodes);
        self.nodes.truncate(self.keyframe_nodes);
        (self.work.latest, self.keyframe_nodes) = (self.work.last_keyframe, usize::MAX);
        match &before {
            Some(before) => self.change(before, &state, state.symbol(), 0, &mut bytes),
            None => self.term(&state, None, 0, &mut bytes),
        }
        if self.work.latest > MAX_WORK / 2 {
            self.keyframe_state = None;
            return if whole { Err(too_large()) } else { self.keyframe(window_work) };
        }
        let reached = self.work.latest + if whole { 0 } else { FRAME_WORK };
        let whole_keyframe = if whole { reached } else { self.work.whole_keyframe };
        self.work =
            Work { whole_keyframe, last_keyframe: reached, latest: reached, next_keyframe: reached + window_work };
        self.keyframe_nodes = self.nodes.len();
        Ok(Keyframe { whole, bytes })
    }

    #[inline]
    pub fn step(&mut self, state: &Term, out: &mut Vec<u8>) -> Result<(), Diagnostic> {
        let before = std::mem::replace(&mut self.latest, state.clone());
        self.replaced.clear();
        self.change(&before, state, state.symbol(), 0, out);
        if self.work.latest <= MAX_WORK { Ok(()) } else { Err(too_large()) }
    }

    /// The way to a cell of the latest state. Each leg but the last ends at a repeated cell with one instance.
    pub fn way<'l>(&self, legs: &'l [Vec<usize>]) -> Way<'l> {
        let (mut term, mut cell, mut work) = (&self.latest, Symbol::DOT_K, Work { latest: 1, ..Work::default() });
        let (mut keys, mut depth) = (SmallVec::new(), 0);
        for (nth, leg) in legs.iter().enumerate() {
            if nth > 0
                && let Some(only) = map::nth(term, 0)
            {
                keys.push(only.key().clone());
                (term, depth, work.latest) = (only.value(), depth + 1, work.latest + 2);
            }
            for &index in leg {
                work.latest += 1;
                work.enter_cell(term.args().len());
                (cell, term, depth) = (term.symbol(), term.argument(index), depth + 1);
            }
        }
        Way { cell, value: term.clone(), legs, keys, depth, work }
    }

    /// Writes a step that gives the cell at the end of `way` a new value. [`Encoder::arrive_at`] follows the last.
    #[inline(always)]
    pub fn replace(&mut self, way: &Way<'_>, change: &Replaced, out: &mut Vec<u8>) -> Result<(), Diagnostic> {
        self.work.latest += way.work.latest;
        self.work.next_keyframe += way.work.next_keyframe;
        for (nth, leg) in way.legs.iter().enumerate() {
            if nth > 0 {
                put_tagged(out, change_tag::INSTANCE, 0);
                self.term(&way.keys[nth - 1], None, 0, out);
            }
            leg.iter().for_each(|&index| put_tagged(out, change_tag::ARGUMENT, index as u64));
        }
        put_tagged(out, change_tag::REPLACE, 0);
        self.term(&change.after, Some(&change.before), 0, out);
        (0..way.depth).for_each(|_| put_tagged(out, change_tag::END, 0));
        if self.work.latest <= MAX_WORK { Ok(()) } else { Err(too_large()) }
    }

    /// Gives the state that the steps along a way have led to.
    pub fn arrive_at(&mut self, state: &Term) {
        self.latest = state.clone();
    }

    #[inline(always)]
    fn shape(&self, symbol: Symbol) -> Shape {
        // The decoder is what refuses a symbol that the signature lacks.
        self.shapes.get(symbol.index()).copied().unwrap_or(Shape::Token)
    }

    /// Loops on the last argument that differs, since most steps change a single cell.
    fn change(&mut self, mut before: &Term, mut after: &Term, mut cell: Symbol, outer_depth: usize, out: &mut Vec<u8>) {
        let mut depth = outer_depth;
        loop {
            self.work.latest += 1;
            let (old, new) = (before.args(), after.args());
            match (before.symbol() == after.symbol() && depth < MAX_CHANGE_DEPTH).then(|| self.shape(after.symbol())) {
                Some(Shape::Cell { .. }) if old.len() == new.len() => {
                    let mut differing = None;
                    for index in 0..new.len() {
                        if !old[index].is(&new[index]) {
                            if let Some(earlier) = differing.replace(index) {
                                self.change(&old[earlier], &new[earlier], after.symbol(), depth + 1, out);
                            }
                            self.work.enter_cell(new.len());
                            put_tagged(out, change_tag::ARGUMENT, index as u64);
                        }
                    }
                    let Some(last) = differing else { break put_tagged(out, change_tag::END, 0) };
                    (cell, before, after, depth) = (after.symbol(), &old[last], &new[last], depth + 1);
                }
                Some(Shape::Instances) => break self.change_instances(before, after, depth, out),
                _ => {
                    self.replaced.push(Replaced { cell, before: before.clone(), after: after.clone() });
                    put_tagged(out, change_tag::REPLACE, 0);
                    break self.term(after, Some(before), 0, out);
                }
            }
        }
        for _ in outer_depth..depth {
            put_tagged(out, change_tag::END, 0);
        }
    }

    #[inline(never)]
    fn change_instances(&mut self, before: &Term, after: &Term, depth: usize, out: &mut Vec<u8>) {
        map::edits(before, after, &mut |old, new| {
            self.work.latest += 1;
            let (tag, entry) = match (old, new) {
                (Some(_), Some(new)) => (change_tag::INSTANCE, new),
                (None, Some(new)) => (change_tag::ADD, new),
                (Some(old), None) => (change_tag::REMOVE, old),
                (None, None) => return,
            };
            put_tagged(out, tag, 0);
            self.term(entry.key(), None, 0, out);
            match (old, new) {
                (Some(old), Some(new)) => self.change(old.value(), new.value(), after.symbol(), depth + 1, out),
                (None, Some(new)) => self.term(new.value(), None, 0, out),
                _ => {}
            }
        });
        put_tagged(out, change_tag::END, 0);
    }

    /// Writes `term`, which stands where `replaced` stood.
    #[inline(always)]
    fn term(&mut self, term: &Term, replaced: Option<&Term>, depth: u32, out: &mut Vec<u8>) {
        if self.short_form(term, out) {
        } else if depth % LEVELS_PER_STACK_CHECK == LEVELS_PER_STACK_CHECK - 1 {
            self.deep_node(term, replaced, depth + 1, out);
        } else {
            self.new_node(term, replaced, depth + 1, out);
        }
    }

    #[inline(never)]
    fn deep_node(&mut self, term: &Term, replaced: Option<&Term>, depth: u32, out: &mut Vec<u8>) {
        with_stack(|| self.new_node(term, replaced, depth, out));
    }

    /// Writes `term` if one number says it, and says whether it did.
    #[inline(always)]
    fn short_form(&mut self, term: &Term, out: &mut Vec<u8>) -> bool {
        if term.is_node() {
            let Some(number) = self.nodes.number_of(term) else { return false };
            // Either way, a loop in the program repeats the same bytes.
            if number < self.keyframe_nodes {
                put_tagged(out, term_tag::NUMBERED, number as u64);
            } else {
                put_tagged(out, term_tag::RECENT, (self.nodes.len() - 1 - number) as u64);
            }
        } else if term.as_small().is_none() {
            put_tagged(out, term_tag::CONSTANT, term.symbol().0.into());
        } else {
            let Some(value) = inline_int(term) else { return false };
            put_int(out, value);
        }
        true
    }

    /// Loops on the last argument, since chains of `~>` and lists lean that way.
    fn new_node(&mut self, mut term: &Term, mut replaced: Option<&Term>, depth: u32, out: &mut Vec<u8>) {
        loop {
            self.nodes.push(term.clone());
            let symbol = term.symbol();
            let Some((last, others)) = term.args().split_last() else { return self.blob(term, out) };
            match self.shape(symbol) {
                Shape::Map | Shape::Instances => return self.map(term, replaced, true, depth, out),
                Shape::Set => return self.map(term, replaced, false, depth, out),
                Shape::List => {
                    let halves = list::halves(term);
                    self.work.latest += 2;
                    put_tagged(out, term_tag::LIST, u64::from(symbol.0) << 1 | u64::from(halves.is_some()));
                    halves.into_iter().for_each(|(front, _)| self.term(front, None, depth, out));
                    term = halves.map_or(last, |(_, back)| back);
                }
                _ => {
                    self.work.latest += node_work(others.len() + 1);
                    put_tagged(out, term_tag::NODE, symbol.0.into());
                    put_number(out, others.len() as u64 + 1);
                    for arg in others {
                        self.term(arg, None, depth, out);
                    }
                    term = last;
                }
            }
            replaced = None;
            if self.short_form(term, out) {
                return;
            }
        }
    }

    #[inline(never)]
    fn blob(&mut self, term: &Term, out: &mut Vec<u8>) {
        let wide_int = term.as_small().map(i64::to_le_bytes);
        let bytes = wide_int.as_ref().map_or(term.bytes().unwrap_or_default(), |bytes| bytes);
        self.work.latest += blob_work(bytes.len());
        put_tagged(out, term_tag::BLOB, term.symbol().0.into());
        put_bytes(out, bytes);
    }

    /// Writes a map as edits of an earlier one, or else of the empty one.
    #[inline(never)]
    fn map(&mut self, term: &Term, replaced: Option<&Term>, has_values: bool, depth: u32, out: &mut Vec<u8>) {
        let (own_number, len) = (self.nodes.len() - 1, map::len(term));
        let replaced = replaced
            .filter(|old| old.is_node() && old.symbol() == term.symbol() && self.nodes.number_of(old).is_some());
        let base = replaced.filter(|old| len <= RELATIVE_SEARCH_LEN || shares_a_part(old, term)).cloned();
        let base = base.or_else(|| self.relative_of(term)).or_else(|| replaced.cloned());
        let mut edits = Edits::new();
        if let Some(base) = &base {
            map::edits(base, term, &mut |old, new| edits.push((old, new)));
        }
        let mut last_key = 0;
        match base.as_ref().filter(|_| edits.len() < len) {
            Some(base) => {
                let removed = || edits.iter().filter(|(_, new)| new.is_none()).filter_map(|(old, _)| *old);
                self.work.latest += 1 + edit_work(edits.len(), len.max(map::len(base)));
                put_tagged(out, term_tag::MAP, (edits.len() - removed().count()) as u64);
                self.term(base, None, depth, out);
                put_number(out, removed().count() as u64);
                removed().for_each(|entry| self.key(entry.key(), &mut last_key, depth, out));
                for (old, new) in edits.iter().filter_map(|&(old, new)| Some((old, new?))) {
                    self.key(new.key(), &mut last_key, depth, out);
                    if has_values {
                        self.term(new.value(), old.map(Entry::value), depth, out);
                    }
                }
            }
            None => {
                self.work.latest += 1 + len;
                put_tagged(out, term_tag::MAP, len as u64);
                put_tagged(out, term_tag::CONSTANT, term.symbol().0.into());
                put_number(out, 0);
                for entry in map::iter(term) {
                    self.key(entry.key(), &mut last_key, depth, out);
                    if has_values {
                        let old = replaced.and_then(|old| map::get(old, entry.key()));
                        self.term(entry.value(), old, depth, out);
                    }
                }
            }
        }
        // Only now, since a map inside this one cannot be built from it.
        if len > RELATIVE_SEARCH_LEN {
            self.unindexed_maps.push(own_number);
        }
    }

    /// Integer keys are written as differences, which a store's locations make tiny.
    #[inline]
    fn key(&mut self, key: &Term, last_key: &mut i64, depth: u32, out: &mut Vec<u8>) {
        match inline_int(key) {
            Some(value) => put_int(out, value - std::mem::replace(last_key, value)),
            None => self.term(key, None, depth, out),
        }
    }

    /// The latest map written that shares a part with `term`.
    fn relative_of(&mut self, term: &Term) -> Option<Term> {
        if map::len(term) <= RELATIVE_SEARCH_LEN {
            return None;
        }
        for number in self.unindexed_maps.drain(..) {
            let parts = map::parts(self.nodes.node(number)).iter().map(|part| (part.word(), number));
            self.part_owners[usize::from(number >= self.keyframe_nodes)].extend(parts);
        }
        let owners = |part: &Term| self.part_owners.each_ref().map(|owners| owners.get(&part.word()));
        map::parts(term).iter().flat_map(owners).flatten().max().map(|&number| self.nodes.node(number).clone())
    }
}

fn shares_a_part(left: &Term, right: &Term) -> bool {
    map::parts(left).iter().any(|part| map::parts(right).iter().any(|other| part.is(other)))
}
