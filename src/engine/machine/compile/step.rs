//! Compiles a step, for a whole state or for an open one.

use super::{Compiler, Label, Value};
use crate::engine::lowered::{Callee, Change, Edit, Lowered, Op, Step, Template, Test, Turn};
use crate::engine::machine::code::{Body, Guard, Instruction, StepId};
use crate::engine::machine::focus::{self, FIRST, Focus, REST};
use crate::engine::machine::operand::{Operand, Register, take_last_uses};
use crate::term::{Symbol, Term};

pub struct Context<'a> {
    pub lowered: &'a Lowered<'a>,
    pub focus: &'a Focus,
    pub id: StepId,
}

/// A step's edits as an open state takes them.
#[derive(Default)]
struct InPlace {
    /// The input that becomes the computation.
    computation: Option<usize>,
    /// Each with the register that its path starts from.
    others: Vec<(Register, Edit)>,
}

impl<'a> Context<'a> {
    fn step(&self) -> &'a Step<'a> {
        &self.lowered.steps[self.id.index()]
    }

    fn matching(&self, is_split: bool) -> Compiler<'a> {
        let mut compiler = Compiler::new(self.lowered, 1, self.focus.first_free());
        compiler.focus = self.focus.is_used_by(self.lowered, self.step()).then_some(self.focus);
        compiler.is_split = is_split;
        compiler.plan(&self.step().clause.plan);
        compiler
    }

    fn takes_fresh(&self) -> bool {
        let clause = &self.step().clause;
        clause.plan.iter().any(|goal| matches!(goal.test, Test::Fresh { .. }))
            || clause.templates().any(|template| self.lowered.effects(template).makes_fresh)
    }

    /// It hands its inputs over.
    pub fn for_whole_state(&self) -> Body {
        let mut compiler = self.matching(false);
        compiler.code.test(compiler.failure, |otherwise| Instruction::Matched { step: self.id, otherwise });
        compiler.hand_over(Some(self.id), &self.step().inputs);
        Body { step: Some(self.id), ..compiler.finish(self.takes_fresh()) }
    }

    /// It makes its edits itself if it can, and if nobody need hear of them.
    pub fn for_open_state(&self, is_heard: bool) -> Body {
        let (mut compiler, inputs) = (self.matching(true), &self.step().inputs);
        match self.in_place().filter(|_| !is_heard && !self.takes_fresh()) {
            Some(edits) => compiler.edit_in_place(inputs, edits),
            None => compiler.hand_over(Some(self.id), inputs),
        }
        self.unless_it_needs_whole(compiler)
    }

    /// It makes the step itself only if that changes nothing but the computation.
    pub fn for_watched_state(&self, is_heard: bool) -> Body {
        let (mut compiler, step) = (self.matching(false), self.step());
        // The steps before must be told first, since a function may never return.
        let calls = |template: &Template| matches!(template.op(), Op::Call(Callee::Symbol(_)));
        compiler.needs_whole |=
            step.inputs.iter().chain([&step.clause.requires]).flat_map(Template::subterms).any(calls);
        match self.in_place().filter(|_| !is_heard && !self.takes_fresh()) {
            Some(InPlace { computation: Some(input), others }) if others.is_empty() => {
                let mut items = compiler.items(&step.inputs[input]);
                let tail = items.pop().unwrap_or(Operand::Constant(Term::DOT_K));
                if !compiler.heat_or_cool(&items, &tail, Some(self.id)) {
                    compiler.code.push(Instruction::WatchedFront { step: self.id, tail, args: items.into() });
                    compiler.end_step(compiler.code.kept);
                }
            }
            _ => compiler.hand_over(Some(self.id), &step.inputs),
        }
        self.unless_it_needs_whole(compiler)
    }

    fn unless_it_needs_whole(&self, compiler: Compiler<'_>) -> Body {
        let mut effects = self.step().clause.templates().map(|template| self.lowered.effects(template));
        let needs_whole = compiler.needs_whole || effects.any(|effects| effects.reaches_out || effects.touches_world);
        let body = Body { step: Some(self.id), ..compiler.finish(self.takes_fresh()) };
        if needs_whole { Body { instructions: vec![Instruction::NeedsWhole], ..body } } else { body }
    }

    /// It only says that the thread's own computation admits the step.
    pub fn for_admission(&self, whole: &Body) -> Body {
        let mut compiler = Compiler::new(self.lowered, 0, self.focus.first_free());
        let is_own = |guard: &&Guard| self.focus.is_main() && [FIRST, REST].contains(&guard.place.register);
        compiler.guards = whole.guards.iter().filter(is_own).cloned().collect();
        compiler.code.test(Label::FAILURE, |otherwise| Instruction::Matched { step: self.id, otherwise });
        compiler.finish(false)
    }

    /// None if an edit replaces a cell around the computation, or adds or removes a thread.
    fn in_place(&self) -> Option<InPlace> {
        let (step, legs, mut edits) = (self.step(), &self.focus.legs, InPlace::default());
        let is_own_key =
            |nth: usize, key: usize| step.inputs[key].as_variable() == step.site.iter().flatten().nth(nth).copied();
        'edits: for Edit { path, change } in &step.edits {
            let mut path: &[Turn] = path;
            for (nth, leg) in legs.iter().enumerate() {
                let shared = path.iter().zip(leg).take_while(|&(turn, &index)| *turn == Turn::Argument(index)).count();
                let is_last = nth + 1 == legs.len();
                match (&path[shared..], *change) {
                    ([_, ..], Change::AddInstance { .. }) if shared < leg.len() && nth > 0 => return None,
                    ([_, ..], _) if shared < leg.len() => {
                        edits.others.push((focus::holder(nth), Edit { path: path.into(), change: *change }));
                        continue 'edits;
                    }
                    ([], Change::Set { value }) if shared == leg.len() && is_last => edits.computation = Some(value),
                    // One thread cannot merge with another.
                    ([], Change::Merge { .. }) if shared == leg.len() && !is_last => continue 'edits,
                    (&[Turn::Key(key), ref inner @ ..], _) if !is_last && is_own_key(nth, key) => path = inner,
                    _ => return None,
                }
            }
        }
        Some(edits)
    }
}

impl Compiler<'_> {
    fn edit_in_place(&mut self, inputs: &[Template], InPlace { computation, mut others }: InPlace) {
        let (given, first_input) = (self.code.given, self.code.top);
        let (mut front, mut offsets) = (None, vec![0; inputs.len()]);
        for (index, input) in inputs.iter().enumerate() {
            if computation == Some(index) {
                front = Some(self.items(input));
            } else if input.as_variable().is_none()
                || others.iter_mut().any(|(_, edit)| uses(edit).any(|it| *it == index))
            {
                let (mark, value) = (self.code.top, self.operand(input));
                self.code.put(mark, value);
                offsets[index] = mark.index() - first_input.index();
            }
        }
        let used = if others.is_empty() { self.code.kept } else { self.code.kept.max(self.code.top) };
        let ends_step = used == given;
        if let Some(mut items) = front {
            let tail = items.pop().unwrap_or(Operand::Constant(Term::DOT_K));
            if ends_step && self.heat_or_cool(&items, &tail, None) {
                return;
            }
            let mut front = Instruction::Front { tail, args: items.into(), ends_step };
            take_last_uses(front.operands(), |register| [FIRST, REST].contains(&register));
            self.code.push(front);
        }
        // A cell that a register shares would be copied.
        if !others.is_empty() && first_input > given {
            self.code.push(Instruction::Clear(given, first_input));
        }
        for (holder, mut edit) in others {
            uses(&mut edit).for_each(|input| *input = offsets[*input]);
            self.code.push(Instruction::Edit { holder, inputs: first_input, edit: Box::new(edit) });
        }
        self.end_step(used);
    }

    fn end_step(&mut self, used: Register) {
        if used > self.code.given {
            self.code.push(Instruction::Clear(self.code.given, used));
        }
        self.code.push(Instruction::EndStep);
    }

    /// Ends a step with one instruction for its new front and the node that it has just made, if it only heats or cools.
    fn heat_or_cool(&mut self, items: &[Operand], tail: &Operand, watched: Option<StepId>) -> bool {
        let is_tidy = self.code.kept == self.code.given;
        let Some(whole_step) = self.strictness(items, tail, watched).filter(|_| is_tidy) else { return false };
        if matches!(items.last(), Some(Operand::Take(_))) {
            self.code.pop();
        }
        self.code.push(whole_step);
        true
    }

    fn strictness(&self, items: &[Operand], tail: &Operand, watched: Option<StepId>) -> Option<Instruction> {
        let (symbol, args) = match (items.last()?, self.code.last()) {
            (Operand::Constant(freezer), _) if !freezer.is_node() && freezer.as_small().is_none() => {
                (Some(freezer.symbol()).filter(|&symbol| symbol != Symbol::DOT_K)?, Vec::new())
            }
            (Operand::Take(_), Some(Instruction::Unary { symbol, only, .. })) => (*symbol, vec![only]),
            (Operand::Take(_), Some(Instruction::Binary { symbol, left, right, .. })) => (*symbol, vec![left, right]),
            (Operand::Take(_), Some(Instruction::Node { symbol, args, .. })) => (*symbol, args.iter().collect()),
            _ => return None,
        };
        let are = |expected: &dyn Fn(u32) -> Operand| args.iter().zip(0..).all(|(&arg, index)| *arg == expected(index));
        match (items, tail) {
            (&[Operand::Argument(FIRST, hole), _], Operand::Register(REST)) => {
                let arity = args.len() as u32 + 1;
                let is_heating =
                    hole < arity && are(&|index| Operand::Argument(FIRST, index + u32::from(index >= hole)));
                is_heating.then_some(Instruction::Heat { hole, arity, freezer: symbol, watched })
            }
            ([_], Operand::Rest(REST)) => {
                let hole = args.iter().position(|&arg| *arg == Operand::Register(FIRST))? as u32;
                let expected = |index: u32| match index == hole {
                    true => Operand::Register(FIRST),
                    false => Operand::InFirst(REST, index - u32::from(index > hole)),
                };
                are(&expected).then_some(Instruction::Cool { hole, arity: args.len() as u32, symbol, watched })
            }
            _ => None,
        }
    }

    /// The parts of a new computation. The old one, if it is among them, stays in its two registers.
    fn items(&mut self, computation: &Template) -> Vec<Operand> {
        let mut operands = Vec::new();
        for item in computation.items() {
            match item.as_variable().and_then(|variable| self.known.variables.get(&variable)) {
                Some(&Value::At(place)) if self.is_split && self.is_computation(place) => {
                    operands.extend([FIRST, REST].map(Operand::Register))
                }
                _ if *item.op() == Op::Sequence => operands.extend(self.items(item)),
                _ => operands.push(self.operand(item)),
            }
        }
        operands
    }
}

/// The inputs that an edit uses.
fn uses(Edit { path, change }: &mut Edit) -> impl Iterator<Item = &mut usize> {
    let keys = path.iter_mut().filter_map(|turn| if let Turn::Key(key) = turn { Some(key) } else { None });
    keys.chain(match change {
        Change::Put { key, value } => vec![key, value],
        Change::Set { value: only }
        | Change::Remove { key: only }
        | Change::Join { entries: only }
        | Change::AddInstance { value: only }
        | Change::Merge { key: only } => vec![only],
    })
}
