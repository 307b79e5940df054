//! Builds the tree of a step's function calls from the events of a proof trace.
//!
//! The trace gives neither a function's arguments nor its result. The arguments are its equation's left side under the
//! substitution, and the result is the right side, with the results of the calls in that.

use std::rc::Rc;

use super::equation::Equation;
use super::rewrite::instantiate;
use crate::kore::decode;
use crate::kore::label::without_any_origin;
use crate::source::import::kterms::{Configurations, Substitution};
use crate::term::{Term, with_stack};
use crate::trace::calls::{Call, CallKind, CallTree};

const TEXT_BYTES: usize = 200;

/// A call or a condition that has not ended; at the bottom, the step's own rule.
#[derive(Default)]
struct Frame {
    /// The function's K label.
    label: String,
    is_root: bool,
    /// The equation that applied, or whose condition this is, and the values of its variables.
    rule: Option<(Rc<Equation>, Substitution)>,
    /// The results of the calls that it has made, by each call as it is shown.
    results: Substitution,
    /// That of the call which is the whole right side.
    result: Option<Term>,
    /// Whether it ends when the frame above it does.
    awaits_tail: bool,
    is_condition: bool,
}

#[derive(Default)]
pub struct Calls {
    tree: CallTree,
    step: Frame,
    frames: Vec<Frame>,
    /// Whether the innermost function has found no equation.
    is_unmatched: bool,
    /// How many nodes there have been, in all steps.
    pub count: usize,
}

impl Calls {
    pub fn is_at_top(&self) -> bool {
        self.frames.is_empty()
    }

    /// An equation applies to the innermost call; if there is none, a rewrite applies.
    pub fn rule(&mut self, rule: Rc<Equation>, values: Substitution) {
        self.frames.last_mut().unwrap_or(&mut self.step).rule = Some((rule, values));
    }

    pub fn function(&mut self, name: &str, is_root: bool) {
        self.begin(CallKind::Function, Frame { label: decode(name, "Lbl").into_owned(), is_root, ..Frame::default() });
    }

    pub fn condition(&mut self, rule: Option<Rc<Equation>>, values: Substitution) {
        self.begin(CallKind::Condition, Frame { rule: rule.zip(Some(values)), is_condition: true, ..Frame::default() });
    }

    fn begin(&mut self, kind: CallKind, frame: Frame) {
        self.count += 1;
        self.tree.begin(Call { kind, text: String::new(), equation: None, result: None });
        self.frames.push(frame);
    }

    pub fn hook(&mut self, configurations: &mut Configurations, call: &Term, is_root: bool, result: Term) {
        self.count += 1;
        let [text, shown] = [call, &result].map(|term| configurations.text(term, TEXT_BYTES));
        self.tree.begin(Call { kind: CallKind::Hook, text, equation: None, result: Some(shown) });
        self.tree.end();
        self.hand_up(configurations, call, is_root, result);
    }

    fn hand_up(&mut self, configurations: &mut Configurations, call: &Term, is_root: bool, result: Term) {
        let caller = self.frames.last_mut().unwrap_or(&mut self.step);
        caller.result = is_root.then(|| result.clone());
        caller.results.insert(configurations.lone_value(call), result);
    }

    pub fn condition_exit(&mut self, configurations: &mut Configurations, holds: bool) {
        if self.frames.last().is_some_and(|frame| frame.is_condition) {
            self.end(configurations, Some(holds.to_string()), (!holds).then_some(CallKind::Rejected));
        }
    }

    pub fn function_exit(&mut self, configurations: &mut Configurations, is_tail: bool) {
        match &mut self.frames[..] {
            [.., caller, _] if is_tail => caller.awaits_tail = true,
            [.., last] if !last.is_condition => self.give_back(configurations),
            _ => {}
        }
    }

    pub fn no_match(&mut self) {
        self.is_unmatched = true;
    }

    /// The run has gone on. So a function without an equation was a constructor with `anywhere` rules, and stays.
    pub fn go_on(&mut self, configurations: &mut Configurations) {
        if std::mem::take(&mut self.is_unmatched) && !self.frames.is_empty() {
            self.give_back(configurations);
        }
    }

    /// Ends the innermost call with its result, and so each whose tail call it was.
    fn give_back(&mut self, configurations: &mut Configurations) {
        while let Some(frame) = self.frames.last() {
            let (call, is_root) = (self.innermost_call(configurations), frame.is_root);
            let result = frame.result.clone().or_else(|| frame.right_side(configurations)).or(call.clone());
            let shown = result.as_ref().map_or("…".into(), |result| configurations.text(result, TEXT_BYTES));
            self.end(configurations, Some(shown), None);
            if let Some((call, result)) = call.zip(result) {
                self.hand_up(configurations, &call, is_root, result);
            }
            if !self.frames.last().is_some_and(|caller| caller.awaits_tail) {
                break;
            }
        }
    }

    fn innermost_call(&self, configurations: &mut Configurations) -> Option<Term> {
        let (frame, callers) = self.frames.split_last()?;
        if let Some((rule, values)) = &frame.rule {
            let pattern = if frame.is_condition { rule.requires.first()? } else { &rule.left };
            return Some(instantiate(&configurations.vocabulary, pattern, values));
        }
        // Without an equation, it is the first call of its function that its caller has no result for.
        let caller = callers.last().unwrap_or(&self.step);
        let (rule, values) = caller.rule.as_ref()?;
        let pattern = if caller.is_condition { rule.requires.first()? } else { &rule.right };
        let mut found = None;
        caller.evaluate(configurations, pattern, values, &mut |label, call| {
            if label == frame.label {
                found.get_or_insert_with(|| call.clone());
            }
        });
        found
    }

    fn end(&mut self, configurations: &mut Configurations, result: Option<String>, kind: Option<CallKind>) {
        let call = self.innermost_call(configurations).map(|call| configurations.text(&call, TEXT_BYTES));
        let Some((frame, node)) = self.frames.pop().zip(self.tree.end()) else { return };
        node.text = call.unwrap_or_else(|| without_any_origin(&frame.label).into());
        (node.equation, node.result) = (frame.rule.map(|(rule, _)| rule.name.clone()), result);
        node.kind = kind.unwrap_or(node.kind);
    }

    /// The calls since this was last asked for. Those that have not ended never will.
    pub fn take(&mut self, configurations: &mut Configurations) -> CallTree {
        while !self.frames.is_empty() {
            self.end(configurations, None, None);
        }
        self.step = Frame::default();
        std::mem::take(&mut self.tree)
    }

    /// The innermost call, if no equation has applied to it. The interpreter may abort there without an event.
    pub fn unmatched(&self, configurations: &mut Configurations) -> Option<String> {
        self.frames.last().filter(|frame| frame.rule.is_none() && !frame.is_condition)?;
        let call = self.innermost_call(configurations)?;
        Some(configurations.text(&call, TEXT_BYTES))
    }
}

impl Frame {
    fn right_side(&self, configurations: &mut Configurations) -> Option<Term> {
        let (rule, values) = self.rule.as_ref()?;
        Some(self.evaluate(configurations, &rule.right, values, &mut |_, _| {}))
    }

    /// `pattern` with the known results for its calls. Each other application is shown to `unknown`, innermost first.
    fn evaluate(
        &self,
        configurations: &mut Configurations,
        pattern: &Term,
        values: &Substitution,
        unknown: &mut dyn FnMut(&str, &Term),
    ) -> Term {
        if let Some(value) = values.get(pattern) {
            return value.clone();
        }
        let evaluate = |argument| with_stack(|| self.evaluate(configurations, argument, values, unknown));
        let arguments: Vec<Term> = pattern.args().iter().map(evaluate).collect();
        let term = if arguments.is_empty() { pattern.clone() } else { Term::apply(pattern.symbol(), arguments) };
        let known = (!self.results.is_empty()).then(|| self.results.get(&configurations.lone_value(&term))).flatten();
        known.cloned().unwrap_or_else(|| {
            unknown(configurations.vocabulary.head(&term), &term);
            term
        })
    }
}
