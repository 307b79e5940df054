//! The values of a rule's variables and of its calls, in words.

use crate::engine::Runtime;
use crate::engine::lowered::{Clause, Op, Template};
use crate::engine::reference::{Bindings, Event};
use crate::k::{Definition, Expr, Rule, written_name};
use crate::term::{Sort, Term};

const UNREPEATABLE: &str = "(not evaluated again: it depends on more than the state)";

/// A variable or a call, and its value.
pub type Valued = (String, String);

/// The named variables of `templates` that have values, in the order in which they are written.
pub fn variables(runtime: &Runtime<'_>, clause: &Clause, templates: &[&Template], bindings: &Bindings) -> Vec<Valued> {
    let mut used: Vec<&Template> = templates.iter().flat_map(|template| template.subterms()).collect();
    used.sort_by_key(|template| template.source().span().range.start);
    let mut listed: Vec<Valued> = Vec::new();
    for variable in used.into_iter().filter_map(Template::as_variable) {
        if let Some((name, value)) = clause.variables[variable.0].shown_name().zip(bindings.get(variable))
            && listed.iter().all(|(earlier, _)| earlier != name)
        {
            listed.push((name.into(), runtime.show(value)));
        }
    }
    listed
}

/// The variables that the author of a rule has named, each with the sort that is written or inferred for it.
pub fn sorted_variables<'d>(definition: &'d Definition, rule: &Rule) -> Vec<(&'d str, Sort)> {
    let parts = definition.written.draft_of(&rule.heading).into_iter().flat_map(|draft| draft.subterms());
    let mut listed = Vec::new();
    for variable in parts.filter_map(Expr::as_variable).map(|variable| (written_name(&variable.name), variable.sort)) {
        listed.extend((!variable.0.ends_with('_') && !listed.contains(&variable)).then_some(variable));
    }
    listed
}

/// A value as a piece of a rule, for showing it in the place of `expr`.
pub fn quoted(runtime: &Runtime<'_>, value: &Term, expr: &Expr) -> Expr {
    Expr::token(value.symbol(), &runtime.show(value), expr.span())
}

/// The terms of a rule that have been evaluated on the way to the present goal, inner ones first.
#[derive(Clone, Default)]
pub struct Calls {
    values: Vec<(Template, Term)>,
    /// How many there were when each goal was started.
    marks: Vec<usize>,
}

impl Calls {
    /// For the events of the rule itself, not those inside its calls.
    pub fn see(&mut self, event: Event<'_>) {
        match event {
            Event::Goal(index, _) => {
                self.values.truncate(self.marks.get(index).copied().unwrap_or(self.values.len()));
                self.marks.truncate(index);
                self.marks.push(self.values.len());
            }
            Event::Value(template, value) => self.values.push((template.clone(), value.clone())),
            _ => {}
        }
    }

    /// Each call that is written inside `within`, with the values of its arguments in their places.
    pub fn describe(&self, runtime: &Runtime<'_>, within: &[&Template]) -> Vec<Valued> {
        let lowered = runtime.lowered;
        let is_repeatable = |template: &Template| !lowered.effects(template).touches_world;
        let mut calls = Vec::new();
        for (place, (call, value)) in self.values.iter().enumerate() {
            let is_call = matches!(call.op(), Op::Call(_) | Op::Hook(..) | Op::HasSort(_) | Op::Matches(_));
            if !is_call || !within.iter().flat_map(|outer| outer.subterms()).any(|inner| inner.is(call)) {
                continue;
            }
            let argument = |arg: &Template| {
                let known = self.values[..place].iter().rfind(|(own, _)| own.is(arg) && is_repeatable(arg));
                known.map_or_else(|| arg.source().clone(), |(_, value)| quoted(runtime, value, arg.source()))
            };
            let written = call.source().with_args(call.args().iter().map(argument).collect());
            let value = if is_repeatable(call) { runtime.show(value) } else { UNREPEATABLE.into() };
            calls.push((lowered.definition.syntax.show(&written), value));
        }
        calls
    }
}
