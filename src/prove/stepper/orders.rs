//! Finds out when the order in which `strict` operands are evaluated cannot matter.
//!
//! Every level of `a + b + c + ..` doubles the orders. If each operand comes to one value without touching anything
//! else, whatever follows it in `<k>`, then all orders end in the same state, and following one is enough.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{changed_site, with_contents};
use super::step::{Move, Moves, find_moves, is_generated};
use crate::prove::simplifier::Simplifier;
use crate::prove::symbolic::value::{Head, Value};
use crate::term::{Sort, with_stack};

/// An operand that takes more steps than this, or an operator with more states, is not worth the wait.
const MAX_STEPS: usize = 2000;
const MAX_STATES: usize = 64;

/// Holds for one path condition.
pub struct Orders<'r, 'p> {
    simplifier: &'r mut Simplifier<'p>,
    /// For each state with one operand in `<k>`, its value if it is evaluated without effects.
    values: FxHashMap<Value, Option<Value>>,
    steps_left: usize,
}

pub fn is_only_heating(moves: &Moves<'_>) -> bool {
    moves.undecided.is_empty()
        && moves.possible.iter().all(|it| it.is_certain() && is_generated(it.clause.rule, "heat"))
}

fn only_move<'p>(mut moves: Moves<'p>) -> Option<Move<'p>> {
    moves.possible.pop().filter(|only| only.is_certain() && moves.possible.is_empty() && moves.undecided.is_empty())
}

impl<'r, 'p> Orders<'r, 'p> {
    /// If `moves` only choose an order that cannot matter, the steps of one order, up to where all of them meet.
    pub fn one_of(simplifier: &'r mut Simplifier<'p>, term: &Value, moves: &Moves<'p>) -> Option<Vec<Move<'p>>> {
        (moves.possible.len() > 1 && is_only_heating(moves)).then_some(())?;
        let mut orders = Orders { simplifier, values: FxHashMap::default(), steps_left: MAX_STEPS };
        let (meeting, mut steps) = (orders.meeting(term)?, Vec::<Move<'p>>::new());
        while steps.last().is_none_or(|last| last.term != meeting) {
            let moves = find_moves(orders.simplifier, steps.last().map_or(term, |last| &last.term)).ok()?;
            steps.push(moves.possible.into_iter().next().filter(|_| steps.len() < MAX_STEPS)?);
        }
        Some(steps)
    }

    /// The one state that every order of evaluating the operands at the front of `<k>` comes to.
    fn meeting(&mut self, term: &Value) -> Option<Value> {
        let (mut pending, mut seen, mut meeting) = (vec![term.clone()], FxHashSet::default(), None);
        while let Some(state) = pending.pop() {
            let moves = find_moves(self.simplifier, &state).ok()?;
            if !moves.possible.iter().any(|it| is_generated(it.clause.rule, "heat")) {
                meeting.replace(state).is_none().then_some(())?;
                continue;
            }
            (is_only_heating(&moves) && seen.len() < MAX_STATES).then_some(())?;
            let site = changed_site(self.simplifier, &state, &moves.possible[0].term)?.cell;
            for heating in &moves.possible {
                let cooled = self.evaluated(&state, site, &heating.term)?;
                pending.extend(seen.insert(cooled.clone()).then_some(cooled));
            }
        }
        meeting
    }

    /// The state after the operand that was just heated has been evaluated and put back.
    fn evaluated(&mut self, state: &Value, site: &Value, heated: &Value) -> Option<Value> {
        let items = changed_site(self.simplifier, heated, state)?.cell.args()[0].items();
        (with_contents(self.simplifier, state, site, &Value::sequence(items)) == *heated).then_some(())?;
        let value = self.value(state, site, items.first()?)?;
        let ready = with_contents(self.simplifier, state, site, &Value::sequence(&[&[value], &items[1..]].concat()));
        let cooling = only_move(find_moves(self.simplifier, &ready).ok()?)?;
        is_generated(cooling.clause.rule, "cool").then_some(cooling.term)
    }

    fn value(&mut self, state: &Value, site: &Value, operand: &Value) -> Option<Value> {
        let anything = Value::new(Head::Unknown("#rest".into()), Vec::new(), Sort::K);
        let alone = with_contents(self.simplifier, state, site, &Value::sequence(&[operand.clone(), anything.clone()]));
        if let Some(known) = self.values.get(&alone) {
            return known.clone();
        }
        // An operand that comes to need its own value has none.
        self.values.insert(alone.clone(), None);
        let value = with_stack(|| self.run(state, site, alone.clone(), &anything));
        self.values.insert(alone, value.clone());
        value
    }

    /// Steps `term` until only cooling into `anything` is left, as long as nothing but the front of `<k>` changes.
    fn run(&mut self, state: &Value, site: &Value, mut term: Value, anything: &Value) -> Option<Value> {
        loop {
            self.steps_left = self.steps_left.checked_sub(1)?;
            let contents = changed_site(self.simplifier, &term, state)?.cell.args()[0].clone();
            let is_local = with_contents(self.simplifier, state, site, &contents) == term;
            let (last, front) = contents.items().split_last()?;
            (is_local && last == anything && !front.iter().any(|item| item.mentions(anything))).then_some(())?;
            let moves = find_moves(self.simplifier, &term).ok()?;
            term = match (front, moves.possible.len()) {
                ([value], 0) => {
                    return moves.undecided.iter().all(|it| is_generated(it.rule, "cool")).then(|| value.clone());
                }
                (_, 2..) if is_only_heating(&moves) => self.meeting(&term)?,
                _ => only_move(moves)?.term,
            };
        }
    }
}
