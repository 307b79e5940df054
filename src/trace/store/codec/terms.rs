//! Reads terms, checking each against the signature so that no later code meets a malformed one.

use std::rc::Rc;

use num_bigint::BigInt;

use super::bytes::Bytes;
use super::grammar::{Fault, MAX_WORK, Shape, TAG_BITS, blob_work, edit_work, learn_shapes, node_work, term_tag};
use crate::term::{Signature, Symbol, Term, list, map, with_stack};

const MISSHAPEN: Fault = Fault("a term does not fit its symbol");
/// Nesting through a map recurses, so each level counts for the stack that it takes.
const MAP_LEVEL_WORK: usize = 16;

/// A keyframe that has been read.
pub struct Frame {
    pub(super) state: Term,
    /// The number of the first of `nodes`.
    first: usize,
    nodes: Vec<Option<Term>>,
    shapes: Rc<Vec<Shape>>,
    work: usize,
}

/// The nodes read since a keyframe, and those of the keyframes before.
#[derive(Default)]
pub(super) struct Terms {
    shapes: Rc<Vec<Shape>>,
    frames: Vec<Rc<Frame>>,
    /// The number of the first of `nodes`.
    first: usize,
    /// None while a node's own arguments are being read.
    nodes: Vec<Option<Term>>,
    open: Vec<OpenNode>,
    arguments: Vec<Term>,
    work: usize,
}

/// A node whose arguments are those from `start` on, and which is whole once they reach `end`.
#[derive(Clone, Copy)]
struct OpenNode {
    symbol: Symbol,
    number: u32,
    start: u32,
    end: u32,
}

#[inline(always)]
pub(super) fn split_tag(word: u64) -> (u64, u64) {
    (word & ((1 << TAG_BITS) - 1), word >> TAG_BITS)
}

#[inline(always)]
fn unzigzag(value: u64) -> i64 {
    (value >> 1) as i64 ^ -((value & 1) as i64)
}

impl Terms {
    pub fn after(frames: &[Rc<Frame>]) -> Terms {
        let Some(last) = frames.last() else { return Terms::default() };
        let (shapes, first) = (last.shapes.clone(), last.first + last.nodes.len());
        Terms { shapes, frames: frames.to_vec(), first, work: last.work, ..Terms::default() }
    }

    pub fn into_frame(self, state: Term) -> Frame {
        Frame { state, first: self.first, nodes: self.nodes, shapes: self.shapes, work: self.work }
    }

    pub fn learn(&mut self, signature: &Signature) {
        if signature.symbols().len() > self.shapes.len() {
            learn_shapes(Rc::make_mut(&mut self.shapes), signature);
        }
    }

    /// The shape of a term that was read here.
    #[inline]
    pub fn shape(&self, term: &Term) -> Shape {
        self.shapes[term.symbol().index()]
    }

    #[inline(always)]
    pub fn charge(&mut self, work: usize) -> Result<(), Fault> {
        self.work = self.work.saturating_add(work);
        if self.work <= MAX_WORK { Ok(()) } else { Err(Fault::TOO_LARGE) }
    }

    #[inline(always)]
    fn symbol(&self, number: u64) -> Result<(Symbol, Shape), Fault> {
        let shape = self.shapes.get(number as usize).ok_or(Fault("a term has an unknown symbol"))?;
        Ok((Symbol(number as u32), *shape))
    }

    #[inline(always)]
    fn earlier(&self, number: usize) -> Result<Term, Fault> {
        let (first, nodes) = if number >= self.first {
            (self.first, &self.nodes)
        } else {
            let frame = &self.frames[self.frames.partition_point(|frame| frame.first <= number) - 1];
            (frame.first, &frame.nodes)
        };
        nodes.get(number - first).cloned().flatten().ok_or(Fault("a term refers to one that is missing"))
    }

    #[inline]
    pub fn read(&mut self, input: &mut Bytes<'_>) -> Result<Term, Fault> {
        let word = input.number()?;
        self.read_from(word, input)
    }

    fn read_from(&mut self, mut word: u64, input: &mut Bytes<'_>) -> Result<Term, Fault> {
        let floor = self.open.len();
        loop {
            if let Some(mut term) = self.begin(word, input)? {
                loop {
                    let Some(&node) = self.open[floor..].last() else { return Ok(term) };
                    self.arguments.push(term);
                    if self.arguments.len() < node.end as usize {
                        break;
                    }
                    term = self.finish(node)?;
                }
            }
            word = input.number()?;
        }
    }

    /// Gives the term that starts with `word`, or none if it has opened a node.
    #[inline(always)]
    fn begin(&mut self, word: u64, input: &mut Bytes<'_>) -> Result<Option<Term>, Fault> {
        let (symbol, arity) = match split_tag(word) {
            (term_tag::INT, value) => return Ok(Some(Term::int(unzigzag(value)))),
            (term_tag::CONSTANT, symbol) => {
                let (symbol, shape) = self.symbol(symbol)?;
                let fits = match shape {
                    Shape::Constructor { arity } | Shape::Cell { min_arity: arity, .. } => arity == 0,
                    other => other != Shape::Token,
                };
                return if fits { Ok(Some(Term::constant(symbol))) } else { Err(MISSHAPEN) };
            }
            (term_tag::RECENT, back) => {
                return self.earlier((self.first + self.nodes.len()).wrapping_sub(back as usize + 1)).map(Some);
            }
            (term_tag::NUMBERED, number) => return self.earlier(number as usize).map(Some),
            (term_tag::BLOB, symbol) => return self.blob(symbol, input).map(Some),
            (term_tag::MAP, puts) => return with_stack(|| self.map(puts as usize, input)).map(Some),
            (term_tag::NODE, symbol) => {
                let ((symbol, shape), found) = (self.symbol(symbol)?, input.count()?);
                let (least, most) = match shape {
                    Shape::Constructor { arity } => (arity, arity),
                    Shape::Cell { min_arity, max_arity } => (min_arity, max_arity),
                    _ => return Err(MISSHAPEN),
                };
                if found < least.max(1) as usize || found > most as usize {
                    return Err(MISSHAPEN);
                }
                (symbol, found)
            }
            (_, value) => match self.symbol(value >> 1)? {
                (symbol, Shape::List) => (symbol, 1 + (value & 1) as usize),
                _ => return Err(MISSHAPEN),
            },
        };
        self.charge(node_work(arity))?;
        let start = self.arguments.len() as u32;
        self.open.push(OpenNode { symbol, number: self.nodes.len() as u32, start, end: start + arity as u32 });
        self.nodes.push(None);
        Ok(None)
    }

    #[inline(always)]
    fn finish(&mut self, node: OpenNode) -> Result<Term, Fault> {
        self.open.pop();
        let term = match self.shapes[node.symbol.index()] {
            Shape::List => self.finish_list(node)?,
            _ => Term::apply(node.symbol, self.arguments.drain(node.start as usize..)),
        };
        self.nodes[node.number as usize] = Some(term.clone());
        Ok(term)
    }

    #[inline(never)]
    fn finish_list(&mut self, node: OpenNode) -> Result<Term, Fault> {
        let (term, imbalance) = match &self.arguments[node.start as usize..] {
            [item] => (list::single(node.symbol, item.clone()), 0),
            [front, back] if front.symbol() == node.symbol && back.symbol() == node.symbol => {
                let lens = (list::len(front), list::len(back));
                if lens.0 + lens.1 > list::MAX_LEN {
                    return Err(Fault::TOO_LARGE);
                }
                // Halves of very different sizes are rebalanced, which copies a path.
                (list::concat(front, back), (lens.0 | 1).ilog2().abs_diff((lens.1 | 1).ilog2()) as usize / 16)
            }
            _ => return Err(MISSHAPEN),
        };
        self.arguments.truncate(node.start as usize);
        self.charge(imbalance * 16)?;
        Ok(term)
    }

    #[inline(never)]
    fn blob(&mut self, symbol: u64, input: &mut Bytes<'_>) -> Result<Term, Fault> {
        let (symbol, Shape::Token) = self.symbol(symbol)? else { return Err(MISSHAPEN) };
        let bytes = input.bytes()?;
        self.charge(blob_work(bytes.len()))?;
        let term = match symbol {
            Symbol::INT => Term::big(&BigInt::from_signed_bytes_le(bytes)),
            _ => Term::blob(symbol, bytes),
        };
        self.nodes.push(Some(term.clone()));
        Ok(term)
    }

    #[inline(never)]
    fn map(&mut self, puts: usize, input: &mut Bytes<'_>) -> Result<Term, Fault> {
        let number = self.nodes.len();
        self.nodes.push(None);
        self.charge(1 + MAP_LEVEL_WORK)?;
        let mut term = self.read(input)?;
        let (symbol, removals, mut last_key) = (term.symbol(), input.count()?, 0);
        let has_values = match self.shape(&term) {
            Shape::Map | Shape::Instances => true,
            Shape::Set => false,
            _ => return Err(MISSHAPEN),
        };
        let from_nothing = !term.is_node();
        let edits = puts.saturating_add(removals);
        self.charge(if from_nothing { edits } else { edit_work(edits, map::len(&term)) })?;
        for _ in 0..removals {
            map::remove(&mut term, &self.key(&mut last_key, input)?);
        }
        let mut entries = Vec::new();
        for _ in 0..puts {
            let key = self.key(&mut last_key, input)?;
            let entry =
                if has_values { map::single(symbol, key, self.read(input)?) } else { map::element(symbol, key) };
            if from_nothing {
                entries.push(entry);
            } else {
                map::extend(&mut term, &entry);
            }
        }
        if from_nothing {
            term = map::from_entries(symbol, entries);
        }
        self.work -= MAP_LEVEL_WORK;
        self.nodes[number] = Some(term.clone());
        Ok(term)
    }

    #[inline]
    fn key(&mut self, last_key: &mut i64, input: &mut Bytes<'_>) -> Result<Term, Fault> {
        let word = input.number()?;
        let (term_tag::INT, difference) = split_tag(word) else { return self.read_from(word, input) };
        *last_key = last_key.wrapping_add(unzigzag(difference));
        Ok(Term::int(*last_key))
    }
}
