//! Rebuilds the states that follow one keyframe, in any order.

use std::rc::Rc;

use super::bytes::Bytes;
use super::grammar::{FRAME_WORK, Fault, MAX_CHANGE_DEPTH, Shape, change_tag, entry_work};
use super::terms::{Frame, Terms, split_tag};
use crate::term::{Signature, Term, map};

/// Going back replays at most this many steps.
const CHECKPOINT_STEPS: usize = 64;
const MISPLACED: Fault = Fault("a change does not fit its state");

/// One instruction of a step, decoded. Those that enter a place are followed by its change.
enum Edit {
    End,
    Replace(Term),
    EnterArgument(usize),
    EnterInstance(Term),
    /// An instance's map of one entry.
    Add(Term),
    Remove(Term),
}

/// States are counted from the keyframe, which is 0.
pub struct Decoder {
    terms: Terms,
    bytes: Vec<u8>,
    offset: usize,
    edits: Vec<Edit>,
    /// Where each decoded step starts in `edits`.
    starts: Vec<u32>,
    /// The state after every decoded step.
    newest: Term,
    checkpoints: Vec<Term>,
    /// The state last replayed, and its number.
    cursor: (Term, usize),
}

impl Frame {
    /// Reads a change to the last of `earlier`, or a whole keyframe if there are none.
    pub fn read(signature: &Signature, earlier: &[Rc<Frame>], bytes: &[u8]) -> Result<Frame, Fault> {
        let (mut terms, input) = (Terms::after(earlier), &mut Bytes::new(bytes));
        terms.learn(signature);
        let Some(mut state) = earlier.last().map(|frame| frame.state.clone()) else {
            return terms.read(input).map(|state| terms.into_frame(state));
        };
        terms.charge(FRAME_WORK)?;
        decode(&mut terms, input, &mut state, &mut Vec::new(), 0)?;
        Ok(terms.into_frame(state))
    }
}

impl Decoder {
    /// Starts at the last of `frames`.
    pub fn after(frames: &[Rc<Frame>]) -> Decoder {
        let state = frames.last().map_or(Term::DOT_K, |frame| frame.state.clone());
        Decoder {
            terms: Terms::after(frames),
            bytes: Vec::new(),
            offset: 0,
            edits: Vec::new(),
            starts: Vec::new(),
            checkpoints: vec![state.clone()],
            cursor: (state.clone(), 0),
            newest: state,
        }
    }

    /// Goes on with the next block, once every step wanted from the last has been decoded.
    pub fn feed(&mut self, signature: &Signature, bytes: Vec<u8>) {
        self.terms.learn(signature);
        (self.bytes, self.offset) = (bytes, 0);
    }

    /// After a fault the decoder must not be used again.
    pub fn state(&mut self, number: usize) -> Result<Term, Fault> {
        if number > self.starts.len() {
            // A state shares most with the one that it is made from.
            if self.cursor.1 == self.starts.len() {
                self.newest = self.cursor.0.clone();
            }
            self.decode_until(number)?;
            self.cursor = (self.newest.clone(), number);
        }
        let (state, reached) = &mut self.cursor;
        if *reached > number || number - *reached > CHECKPOINT_STEPS {
            let checkpoint = number / CHECKPOINT_STEPS;
            (*state, *reached) = (self.checkpoints[checkpoint].clone(), checkpoint * CHECKPOINT_STEPS);
        }
        for &start in &self.starts[*reached..number] {
            apply(state, &mut self.edits[start as usize..].iter());
        }
        *reached = number;
        Ok(state.clone())
    }

    fn decode_until(&mut self, number: usize) -> Result<(), Fault> {
        let mut input = Bytes::new(&self.bytes[self.offset..]);
        while self.starts.len() < number {
            self.starts.push(self.edits.len() as u32);
            decode(&mut self.terms, &mut input, &mut self.newest, &mut self.edits, 0)?;
            if self.starts.len().is_multiple_of(CHECKPOINT_STEPS) {
                self.checkpoints.push(self.newest.clone());
            }
        }
        self.offset = self.bytes.len() - input.len();
        Ok(())
    }
}

/// Reads one change, makes it to `place`, and keeps it in `edits`.
fn decode(
    terms: &mut Terms,
    input: &mut Bytes<'_>,
    place: &mut Term,
    edits: &mut Vec<Edit>,
    depth: usize,
) -> Result<(), Fault> {
    if depth > MAX_CHANGE_DEPTH {
        return Err(MISPLACED);
    }
    terms.charge(1)?;
    loop {
        match (split_tag(input.number()?), terms.shape(place)) {
            ((change_tag::END, _), _) => break edits.push(Edit::End),
            ((change_tag::REPLACE, _), _) => {
                *place = terms.read(input)?;
                break edits.push(Edit::Replace(place.clone()));
            }
            ((change_tag::ARGUMENT, index), Shape::Cell { .. }) => {
                terms.charge(entry_work(place.args().len()))?;
                edits.push(Edit::EnterArgument(index as usize));
                decode(terms, input, place.args_mut().get_mut(index as usize).ok_or(MISPLACED)?, edits, depth + 1)?;
            }
            ((change_tag::INSTANCE, _), Shape::Instances) => {
                let key = terms.read(input)?;
                let instance = map::get_mut(place, &key).ok_or(MISPLACED)?;
                edits.push(Edit::EnterInstance(key));
                decode(terms, input, instance, edits, depth + 1)?;
            }
            ((change_tag::ADD, _), Shape::Instances) => {
                terms.charge(1)?;
                let entry = map::single(place.symbol(), terms.read(input)?, terms.read(input)?);
                map::extend(place, &entry);
                edits.push(Edit::Add(entry));
            }
            ((change_tag::REMOVE, _), Shape::Instances) => {
                terms.charge(1)?;
                let key = terms.read(input)?;
                map::remove(place, &key);
                edits.push(Edit::Remove(key));
            }
            _ => return Err(MISPLACED),
        }
    }
    Ok(())
}

/// Makes a change again, to the state that [`decode`] checked it against.
fn apply(place: &mut Term, edits: &mut std::slice::Iter<'_, Edit>) {
    while let Some(edit) = edits.next() {
        match edit {
            Edit::End => return,
            Edit::Replace(term) => return *place = term.clone(),
            Edit::EnterArgument(index) => apply(&mut place.args_mut()[*index], edits),
            Edit::EnterInstance(key) => map::get_mut(place, key).into_iter().for_each(|inner| apply(inner, edits)),
            Edit::Add(entry) => drop(map::extend(place, entry)),
            Edit::Remove(key) => drop(map::remove(place, key)),
        }
    }
}
