//! Compiles one clause into a body.
//!
//! `pattern` makes tests of a plan, and `term` makes the code that evaluates a template. `function` and `step` say what
//! becomes of the value. The `assembler` gives out registers and labels.

mod assembler;
pub mod function;
mod pattern;
pub mod step;
mod term;

use rustc_hash::FxHashMap;

use self::assembler::{Assembler, Label};
use super::code::{Body, Guard, Instruction, StepId};
use super::focus::{self, COMPUTATION, FIRST, Focus, REST};
use super::operand::{Operand, Part, Place, Register};
use crate::engine::lowered::{Clause, Lowered, Template, VariableId};
use crate::k::Expr;

/// What a variable stands for. What is left of a collection is built only where it is used.
#[derive(Clone)]
enum Value {
    At(Place),
    Without { map: Place, keys: Vec<Place> },
    Slice { list: Place, front: usize, back: usize },
}

/// What the instructions so far have found out. A binder gets a copy.
#[derive(Clone, Default)]
struct Known {
    variables: FxHashMap<VariableId, Value>,
    /// Constructor patterns that matched, which a right side need not build again.
    matched: FxHashMap<Expr, Place>,
}

struct Compiler<'a> {
    lowered: &'a Lowered<'a>,
    code: Assembler,
    known: Known,
    guards: Vec<Guard>,
    /// Evaluating may fail or have effects, so no later test can go before it as a guard.
    takes_guards: bool,
    /// Where a test of the plan goes when it fails.
    failure: Label,
    /// Set if its registers are filled.
    focus: Option<&'a Focus>,
    /// Whether the computation is only in its two parts.
    is_split: bool,
    /// Whether it uses a term that has a hole in an open state.
    needs_whole: bool,
}

impl<'a> Compiler<'a> {
    /// The first `variables` are in the first registers, and the code leaves `given` registers alone.
    fn new(lowered: &'a Lowered<'a>, variables: usize, given: Register) -> Compiler<'a> {
        let mut known = Known::default();
        let in_register = |index: usize| (VariableId(index), Value::At(Place::of(Register(index as u32))));
        known.variables.extend((0..variables).map(in_register));
        Compiler {
            lowered,
            code: Assembler::new(given),
            known,
            guards: Vec::new(),
            takes_guards: true,
            failure: Label::FAILURE,
            focus: None,
            is_split: false,
            needs_whole: false,
        }
    }

    fn finish(self, forgets_fresh: bool) -> Body {
        Body { guards: self.guards, ..self.code.finish(forgets_fresh) }
    }

    /// A part of the term at `outer`, which is loaded if it lies too far down.
    fn inside(&mut self, outer: Place, part: Part) -> Place {
        let inner = match (outer.inside(part), part) {
            _ if self.is_computation(outer) && part == Part::First => Place::of(FIRST),
            _ if self.is_computation(outer) && part == Part::Rest => Place::of(REST),
            (Some(inner), _) => inner,
            (None, Part::Argument(index)) => {
                let outer = self.operand_at(outer);
                let outer = self.code.bind(outer);
                Place::of(self.code.bind(Operand::Argument(outer, index as u32)))
            }
            (None, _) => {
                let outer = self.operand_at(outer);
                let outer = Place::of(self.code.bind(outer));
                self.inside(outer, part)
            }
        };
        let last_leg = self.focus.and_then(|focus| Some((focus::holder(focus.legs.len() - 1), focus.legs.last()?)));
        let ends_way = last_leg.is_some_and(|(holder, leg)| {
            inner.register == holder && inner.is_on(leg) && !inner.is_on(&leg[..leg.len() - 1])
        });
        if ends_way { Place::of(COMPUTATION) } else { inner }
    }

    fn is_computation(&self, place: Place) -> bool {
        self.focus.is_some() && place == Place::of(COMPUTATION)
    }

    /// The term at a place, for more than a look at its head.
    fn operand_at(&mut self, place: Place) -> Operand {
        let legs = self.focus.iter().flat_map(|focus| &focus.legs).enumerate();
        self.needs_whole |= { legs }.any(|(nth, leg)| place.register == focus::holder(nth) && place.is_on(leg));
        if self.is_split && self.is_computation(place) {
            let args = Box::new([FIRST, REST].map(Operand::Register));
            return self.code.give(self.code.top, |to| Instruction::Sequence { to, args });
        }
        place.operand()
    }

    /// Puts the values of `templates` in registers side by side, and tells the machine's user that they are there.
    fn hand_over(&mut self, step: Option<StepId>, templates: &[Template]) {
        let first = self.code.top;
        for template in templates {
            let (mark, value) = (self.code.top, self.operand(template));
            self.code.put(mark, value);
        }
        let used = self.code.kept.max(self.code.top);
        self.code.push(Instruction::Built { step, first, count: templates.len() as u32, used });
        self.code.test(self.failure, |otherwise| Instruction::Jump { otherwise });
    }
}

/// The body that gives the values of `wanted` for each way in which a clause matches `given` terms.
pub fn query(lowered: &Lowered<'_>, clause: &Clause, given: usize, wanted: &[Template]) -> Body {
    let mut compiler = Compiler::new(lowered, given, Register(given as u32));
    compiler.plan(&clause.plan);
    compiler.hand_over(None, wanted);
    compiler.finish(false)
}
