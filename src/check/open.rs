//! Choices that K leaves open and that a search cannot go through. Where one is made, finding nothing proves nothing.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::engine::lowered::{Callee, Effects, Lowered, Meaning, Op, Step, Template, Test, VariableId};
use crate::engine::reference::{Bindings, Interpreter, Order};
use crate::engine::{Machine, RuleId};
use crate::k::Expr;
use crate::term::{Sort, Term};
use crate::text::Span;

/// Of a larger collection, only so many entries are tried in the first place.
const MOST_TURNS: usize = 8;

/// Each names the place where the choice is made.
#[derive(Clone, Debug, PartialEq)]
pub enum Open {
    /// A value comes from outside the state, as input or a random number does.
    Input(String),
    /// A `?X` may have any value, or a rule only constrains its result.
    Unknown(String),
    /// The result depends on the order of the entries of a map or a set.
    Order(String),
}

impl Open {
    pub fn of(effects: Effects, span: &Span) -> Option<Open> {
        match (effects.leaves_unknown, effects.takes_input) {
            (true, _) => Some(Open::Unknown(span.to_string())),
            (_, true) => Some(Open::Input(span.to_string())),
            _ => None,
        }
    }
}

pub struct OpenChoices {
    /// For each rule, what applying it leaves open.
    of_rules: Vec<Option<Open>>,
    /// The rules that call a function which sees the order of a collection.
    ordering: Vec<RuleId>,
    keeps_order: bool,
    /// The first dependence on that order. The search goes on, since a counterexample in a run's order is one.
    pub order: Option<Open>,
}

impl OpenChoices {
    pub fn new(lowered: &Lowered<'_>, keeps_order: bool) -> OpenChoices {
        let is_refused = |step: &Step<'_>| step.clause.plan.iter().any(|goal| matches!(goal.test, Test::Refuse(_)));
        let of_rule = |rule: RuleId| {
            let refusal = Effects { leaves_unknown: lowered.cases(rule).iter().any(is_refused), ..Effects::default() };
            Open::of(lowered.effects_of_rule(rule) | refusal, &lowered.rule(rule).heading.span)
        };
        let ordering =
            lowered.rule_ids().filter(|&rule| !keeps_order && lowered.effects_of_rule(rule).sees_order).collect();
        OpenChoices { of_rules: lowered.rule_ids().map(of_rule).collect(), ordering, keeps_order, order: None }
    }

    pub fn of_rule(&self, rule: RuleId) -> Option<&Open> {
        self.of_rules[rule.index()].as_ref()
    }

    /// What is open before any step: the first state, or whether some rule matches at all.
    pub fn at_start(&mut self, machine: &mut Machine<'_>, variables: &[(Arc<str>, Expr)]) -> Option<Open> {
        let lowered = machine.lowered();
        let terms = variables.iter().map(|(_, value)| value).chain([&lowered.definition.initial]);
        let mut heads = FxHashSet::default();
        let mut sees_order = false;
        for term in terms.flat_map(Expr::subterms).filter(|term| heads.insert(term.kind())) {
            let effects = head_of(lowered, term).map_or(Effects::default(), |head| lowered.effects(&head));
            sees_order |= effects.sees_order;
            if let open @ Some(_) = Open::of(effects, term.span()) {
                return open;
            }
        }
        if sees_order && !self.keeps_order && start_depends_on_order(machine, variables) == Some(true) {
            self.order = Some(Open::Order(lowered.definition.initial.span().to_string()));
        }
        lowered
            .steps
            .iter()
            .find_map(|step| Open::of(lowered.effects_of_matching(&step.clause), &step.rule.heading.span))
    }

    /// Notes it if other orders give other steps from `state`.
    pub fn try_orders(&mut self, machine: &mut Machine<'_>, state: &Term) {
        if self.ordering.is_empty() || self.order.is_some() {
            return;
        }
        let lowered = machine.lowered();
        let admitted: Vec<RuleId> =
            (0..lowered.threads.count(state)).flat_map(|site| machine.rules_at(state, site)).collect();
        let may_match =
            |rule: &&RuleId| admitted.contains(rule) || lowered.cases(**rule).iter().any(|step| step.site.is_none());
        for &rule in self.ordering.iter().filter(may_match) {
            let outcome = |interpreter: &mut Interpreter<'_, '_>| {
                let successors = interpreter.successors(state, |other| other == rule).ok()?;
                Some(FxHashSet::from_iter(successors.into_iter().map(|successor| successor.state)))
            };
            if depends_on_order(machine, outcome) {
                self.order = Some(Open::Order(lowered.rule(rule).heading.span.to_string()));
                return;
            }
        }
    }
}

/// The outermost symbol or variable of a term, without its arguments.
fn head_of(lowered: &Lowered<'_>, term: &Expr) -> Option<Template> {
    let op = match term.symbol().map(|symbol| (symbol, lowered.symbols.meaning(symbol))) {
        Some((symbol, Meaning::Hook(hooked))) => Op::Hook(hooked.hook, symbol),
        Some((symbol, Meaning::Function | Meaning::Normalised)) => Op::Call(Callee::Symbol(symbol)),
        None if term.is_fresh() => Op::Variable(VariableId::SUBJECT),
        _ => return None,
    };
    Some(Template::new(op, Vec::new(), Sort::K, term))
}

fn start_depends_on_order(machine: &mut Machine<'_>, variables: &[(Arc<str>, Expr)]) -> Option<bool> {
    let value_of = |name: &str| variables.iter().find(|(own, _)| &**own == name).map(|(_, value)| value.clone());
    let start = machine.definition().initial.replace(&mut |term| value_of(&term.as_variable()?.name));
    // Fresh values are counted alike in every order, so any will do.
    let fresh: Vec<&str> =
        start.variables().map(|variable| &*variable.name).filter(|name| name.starts_with('!')).collect();
    let clause = machine.lowered().expression(&start, &fresh).ok()?;
    let given = Bindings::new(&clause, &vec![Term::int(0); fresh.len()]);
    Some(depends_on_order(machine, |interpreter| interpreter.value(&clause.right, &given).ok()))
}

/// Tries each entry in the first place and in the last.
fn depends_on_order<T: PartialEq>(machine: &mut Machine<'_>, outcome: impl Fn(&mut Interpreter<'_, '_>) -> T) -> bool {
    let mut interpreter = Interpreter::new(&mut machine.runtime);
    let usual = outcome(&mut interpreter);
    let turns = match interpreter.order.widest {
        0 | 1 => 0,
        widest => widest.min(MOST_TURNS),
    };
    let orders = (0..turns).flat_map(|turn| [false, true].map(|is_reversed| Order { turn, is_reversed, widest: 0 }));
    orders.skip(1).any(|order| {
        interpreter.order = order;
        outcome(&mut interpreter) != usual
    })
}
