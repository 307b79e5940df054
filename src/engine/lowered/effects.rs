//! What evaluating a term may depend on or do, beyond computing a value from its variables.

use std::ops::BitOr;

use rustc_hash::FxHashMap;

use super::form::{Clause, Find, Goal, Op, Template, Test};
use super::symbols::{Callee, Symbols};
use crate::hooks::Hook;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Effects {
    /// It depends on more than its variables: on the configuration, or on I/O.
    pub reaches_out: bool,
    pub makes_fresh: bool,
    /// It does I/O or draws a random number, so evaluating it again would not be the same.
    pub touches_world: bool,
    /// Its value comes from outside the state.
    pub takes_input: bool,
    /// It has a `?X`, which may stand for any value.
    pub leaves_unknown: bool,
    /// It takes the first of a map's or a set's entries that will do, or lists them.
    pub sees_order: bool,
}

impl Effects {
    /// Whether a run gets the same value each time, and nothing else happens.
    pub fn are_none(self) -> bool {
        Effects { sees_order: false, ..self } == Effects::default()
    }
}

impl BitOr for Effects {
    type Output = Effects;

    fn bitor(self, other: Effects) -> Effects {
        Effects {
            reaches_out: self.reaches_out || other.reaches_out,
            makes_fresh: self.makes_fresh || other.makes_fresh,
            touches_world: self.touches_world || other.touches_world,
            takes_input: self.takes_input || other.takes_input,
            leaves_unknown: self.leaves_unknown || other.leaves_unknown,
            sees_order: self.sees_order || other.sees_order,
        }
    }
}

/// The effects of each function that has any, with those of all that it calls.
pub struct FunctionEffects(FxHashMap<Callee, Effects>);

fn callee_of(template: &Template) -> Option<Callee> {
    match *template.op() {
        Op::Call(callee) => Some(callee),
        Op::Normalise(symbol) => Some(Callee::Symbol(symbol)),
        _ => None,
    }
}

/// Those of the head of a term, leaving its equations aside.
fn of_head(symbols: &Symbols<'_>, template: &Template) -> Effects {
    match *template.op() {
        Op::Variable(_) => {
            let is_existential = template.source().as_variable().is_some_and(|it| it.name.starts_with('?'));
            let leaves_unknown = is_existential && !symbols.definition.age.has_older_meaning();
            Effects { makes_fresh: template.source().is_fresh(), leaves_unknown, ..Effects::default() }
        }
        Op::Let(ref binder) => {
            Effects { sees_order: binder.plans.iter().any(|plan| searches(plan)), ..Effects::default() }
        }
        Op::Hook(hook, symbol) => Effects {
            reaches_out: hook != Hook::Substitution && symbols.definition.syntax.has_attribute(symbol, "impure"),
            touches_world: matches!(hook, Hook::Input | Hook::Io),
            takes_input: hook == Hook::Input,
            sees_order: matches!(hook, Hook::Choice | Hook::Listing),
            ..Effects::default()
        },
        _ => Effects::default(),
    }
}

fn searches(plan: &[Goal]) -> bool {
    plan.iter().any(|goal| matches!(goal.test, Test::Entry { find: Find::Search, .. }))
}

impl FunctionEffects {
    pub fn new<'c>(symbols: &Symbols<'_>, equations: impl Iterator<Item = (Callee, &'c Clause)>) -> FunctionEffects {
        let (mut callers, mut pending) = (FxHashMap::<Callee, Vec<Callee>>::default(), Vec::new());
        for (callee, clause) in equations {
            let mut own = Effects {
                reaches_out: clause.context.is_some(),
                sees_order: searches(&clause.plan),
                ..Effects::default()
            };
            for template in clause.templates().flat_map(Template::subterms) {
                own = own | of_head(symbols, template);
                callee_of(template).into_iter().for_each(|called| callers.entry(called).or_default().push(callee));
            }
            pending.push((callee, own));
        }
        let mut known = FxHashMap::<Callee, Effects>::default();
        while let Some((callee, effects)) = pending.pop() {
            let before = known.get(&callee).copied().unwrap_or_default();
            if before | effects != before {
                known.insert(callee, before | effects);
                pending.extend(callers.get(&callee).into_iter().flatten().map(|&caller| (caller, effects)));
            }
        }
        FunctionEffects(known)
    }

    pub fn of_call(&self, callee: Callee) -> Effects {
        self.0.get(&callee).copied().unwrap_or_default()
    }

    pub fn of(&self, symbols: &Symbols<'_>, template: &Template) -> Effects {
        let of_node = |inner: &Template| {
            of_head(symbols, inner) | callee_of(inner).map(|callee| self.of_call(callee)).unwrap_or_default()
        };
        template.subterms().map(of_node).fold(Effects::default(), Effects::bitor)
    }
}
