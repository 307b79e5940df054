//! Joins bodies into a decision tree, which tests each guard once for all the rules that have it.
//!
//! The tree is grown only where runs go, so its size follows the run and not the product of the rules.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::code::{Address, Body, Expected, Guard, Instruction, StepId};
use super::operand::{Operand, Place};
use crate::term::Term;

/// Fewer tokens than this are compared one by one.
const FEWEST_TO_CHOOSE: usize = 4;
/// So many candidates tell situations apart well enough for a hash.
const HASHED_CANDIDATES: usize = 32;

#[derive(Clone)]
struct Candidate {
    body: Rc<Body>,
    /// A bit for each of its guards that has not been tested.
    open: u64,
}

impl Candidate {
    fn open_guards(&self) -> impl Iterator<Item = (usize, &Guard)> {
        self.body.guards.iter().enumerate().filter(|(index, _)| self.open >> index & 1 == 1)
    }

    /// What is left of it once `verdict` has settled some of its guards at a place.
    fn after(&self, place: Place, verdict: impl Fn(&Guard) -> Option<bool>) -> Option<Candidate> {
        let mut open = self.open;
        for (index, guard) in self.open_guards().filter(|(_, guard)| guard.place == place) {
            match verdict(guard) {
                Some(true) => open &= !(1 << index),
                Some(false) => return None,
                None => {}
            }
        }
        Some(Candidate { body: self.body.clone(), open })
    }

    fn identity(&self) -> (*const Body, u64) {
        (Rc::as_ptr(&self.body), self.open)
    }
}

/// The rules that are still possible, in their order.
#[derive(Clone)]
struct Situation {
    all: Rc<[Candidate]>,
    /// Those before this one have failed.
    from: usize,
}

impl Situation {
    fn of(candidates: impl Iterator<Item = Candidate>) -> Situation {
        Situation { all: candidates.collect(), from: 0 }
    }

    fn candidates(&self) -> &[Candidate] {
        &self.all[self.from..]
    }

    fn guards_at(&self, place: Place) -> impl Iterator<Item = &Expected> {
        let guards = self.candidates().iter().flat_map(Candidate::open_guards);
        guards.filter(move |(_, guard)| guard.place == place).map(|(_, guard)| &guard.expected)
    }

    fn tokens_at(&self, place: Place) -> impl Iterator<Item = &Term> {
        self.guards_at(place).filter_map(|it| if let Expected::Token(token) = it { Some(token) } else { None })
    }
}

impl PartialEq for Situation {
    fn eq(&self, other: &Situation) -> bool {
        self.candidates().iter().map(Candidate::identity).eq(other.candidates().iter().map(Candidate::identity))
    }
}

impl Eq for Situation {}

impl Hash for Situation {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.candidates().len().hash(state);
        self.candidates().iter().take(HASHED_CANDIDATES).for_each(|candidate| candidate.identity().hash(state));
    }
}

pub struct Code {
    pub instructions: Vec<Instruction>,
    /// Enough for a frame of any body so far.
    pub registers: usize,
    symbols: usize,
    linked: FxHashMap<Situation, Address>,
    /// For each instruction that may lead to unlinked code: the situation there, and the place that it looks at.
    forks: FxHashMap<u32, (Situation, Option<Place>)>,
    /// Where each body of a step starts.
    steps: Vec<(Address, StepId)>,
}

impl Code {
    pub fn new(symbols: usize, registers: usize) -> Code {
        let instructions = vec![Instruction::Stop, Instruction::Stop, Instruction::NoMatch];
        let (linked, forks, steps) = Default::default();
        Code { instructions, registers, symbols, linked, forks, steps }
    }

    /// The code that tries `bodies` in turn.
    pub fn link<'b>(&mut self, bodies: impl IntoIterator<Item = &'b Rc<Body>>) -> Address {
        let candidate = |body: &Rc<Body>| Candidate {
            body: body.clone(),
            open: u64::MAX.checked_shr(64 - body.guards.len() as u32).unwrap_or(0),
        };
        self.reach(Situation::of(bodies.into_iter().map(candidate)))
    }

    /// The step whose body an instruction belongs to.
    pub fn step_at(&self, address: Address) -> Option<StepId> {
        self.steps[..self.steps.partition_point(|&(start, _)| start <= address)].last().map(|&(_, step)| step)
    }

    /// Links the code that the instruction at `at` leads to for the terms in `frame`, and gives its address.
    #[cold]
    pub fn grow(&mut self, at: Address, frame: &[Term]) -> Address {
        let (situation, place) = self.forks[&at.0].clone();
        let Some(place) = place else { return self.link_failure(at, situation) };
        let subject = place.operand().read(frame).clone();
        let is_switch = !matches!(self.instructions[at.index()], Instruction::Choose { .. });
        let verdict = |guard: &Guard| match &guard.expected {
            _ if is_switch && !guard.admits(subject.symbol()) => Some(false),
            Expected::Heads(_) => is_switch.then_some(true),
            Expected::Token(token) => (!is_switch).then(|| *token == subject),
        };
        let next = self.reach(Situation::of(situation.candidates().iter().filter_map(|it| it.after(place, verdict))));
        match &mut self.instructions[at.index()] {
            Instruction::Switch { cases, .. }
            | Instruction::SwitchOnRegister { cases, .. }
            | Instruction::SwitchOnArgument { cases, .. }
            | Instruction::SwitchOnFirst { cases, .. } => cases[subject.symbol().index()] = next,
            Instruction::Choose { cases, others, .. } => *cases.get_mut(&subject).unwrap_or(others) = next,
            _ => unreachable!("only these look at a place"),
        }
        next
    }

    fn link_failure(&mut self, at: Address, situation: Situation) -> Address {
        let (Instruction::Unlinked { start }, next) = (self.instructions[at.index()].clone(), self.reach(situation))
        else {
            unreachable!("only this looks at no place")
        };
        let targets = self.instructions[start.index()..at.index()].iter_mut().filter_map(Instruction::target);
        targets.filter(|target| **target == at).for_each(|target| *target = next);
        self.instructions[at.index()] = Instruction::Jump { otherwise: next };
        self.forks.remove(&at.0);
        next
    }

    fn next_address(&self) -> Address {
        Address(self.instructions.len() as u32)
    }

    fn reach(&mut self, situation: Situation) -> Address {
        let Some(first) = situation.candidates().first() else { return Address::NO_MATCH };
        if let Some(&address) = self.linked.get(&situation) {
            return address;
        }
        let (start, mut first) = (self.next_address(), first.clone());
        self.linked.insert(situation.clone(), start);
        // Until the end of this piece is known, a failure goes here.
        let failure = Address::UNLINKED;
        let shared = loop {
            let Some((index, guard)) = first.open_guards().next() else { break None };
            if let Some(fork) = self.fork(&situation, guard) {
                break Some((fork, guard.place));
            }
            self.instructions.push(match &guard.expected {
                Expected::Heads(heads) => Instruction::of_heads(guard.place.operand(), heads, failure),
                Expected::Token(token) => {
                    let (left, right) = (guard.place.operand(), Operand::Constant(token.clone()));
                    Instruction::Equal { left, right, expected: true, otherwise: failure }
                }
            });
            first.open &= !(1 << index);
        };
        let tests = start.index()..self.instructions.len();
        if let Some((fork, place)) = shared {
            let there = Situation::of([first].into_iter().chain(situation.candidates()[1..].iter().cloned()));
            self.forks.insert(self.next_address().0, (there, Some(place)));
            self.instructions.push(fork);
        } else {
            self.append(&first.body);
        }
        let end = self.next_address();
        self.instructions[tests].iter_mut().filter_map(Instruction::target).for_each(|target| *target = end);
        self.forks.insert(end.0, (Situation { from: situation.from + 1, ..situation }, None));
        self.instructions.push(Instruction::Unlinked { start });
        start
    }

    /// The instruction that tests a guard for several rules, if they have one like it.
    fn fork(&self, situation: &Situation, &Guard { place, ref expected }: &Guard) -> Option<Instruction> {
        let of = place.operand();
        match expected {
            Expected::Heads(_) => {
                situation.guards_at(place).nth(1)?;
                let cases = vec![Address::UNLINKED; self.symbols].into();
                Some(match of {
                    Operand::Register(of) => Instruction::SwitchOnRegister { of, cases },
                    Operand::Argument(of, index) => Instruction::SwitchOnArgument { of, index, cases },
                    Operand::First(of) => Instruction::SwitchOnFirst { of, cases },
                    of => Instruction::Switch { of, cases },
                })
            }
            Expected::Token(_) => {
                situation.tokens_at(place).nth(FEWEST_TO_CHOOSE - 1)?;
                let cases = situation.tokens_at(place).map(|token| (token.clone(), Address::UNLINKED)).collect();
                Some(Instruction::Choose { of, cases: Box::new(cases), others: Address::UNLINKED })
            }
        }
    }

    fn append(&mut self, body: &Body) {
        let start = self.next_address();
        self.registers = self.registers.max(body.registers);
        self.steps.extend(body.step.map(|step| (start, step)));
        self.instructions.extend_from_slice(&body.instructions);
        self.instructions[start.index()..].iter_mut().filter_map(Instruction::target).for_each(|it| it.0 += start.0);
    }
}
