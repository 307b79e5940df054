//! Which cells a rule reads and writes.

use std::collections::BTreeSet;

use super::compile::parts;
use crate::k::{CellId, Definition, Expr, Kind, Rule};

const RANDOM_HOOKS: [&str; 2] = ["INT.rand", "STRING.uuid"];
/// The hooks that bring a value in without `--allow-io`.
const INPUT_HOOKS: [&str; 3] = ["IO.getc", "IO.read", "IO.time"];

/// A cell that holds cells counts only when the rule depends on, or changes, whether it is there at all.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Footprint {
    pub reads: BTreeSet<CellId>,
    pub writes: BTreeSet<CellId>,
    /// It may depend on more than `reads`: through a function that sees the configuration, or through I/O.
    pub reaches_out: bool,
    pub makes_fresh: bool,
}

/// A rule's cells, kept apart for each thread that it matches.
#[derive(Default)]
pub(super) struct ByThread {
    /// It includes a thread's cells where the rule takes threads wholesale.
    pub outside: Footprint,
    pub threads: Vec<(Expr, Footprint)>,
    pub adds_thread: bool,
}

struct Walk<'a> {
    definition: &'a Definition,
    rule: &'a Rule,
    footprint: Footprint,
    /// The repeated cell whose instances are kept apart, in `apart`.
    thread: Option<CellId>,
    apart: ByThread,
}

impl Footprint {
    /// One for each of the definition's steps.
    pub fn of_rules(definition: &Definition) -> Vec<Footprint> {
        let is_impure = |expr: &Expr| {
            expr.symbol().is_some_and(|symbol| {
                definition.syntax.has_attribute(symbol, "impure")
                    && definition.syntax.hook(symbol).is_some_and(|hook| !hook.starts_with("SUBSTITUTION."))
            })
        };
        let reaching = calls_of(definition, |equation| equation.context.is_some() || subterms(equation).any(is_impure));
        let fresh = calls_of(definition, |equation| subterms(equation).any(Expr::is_fresh));
        let footprint = |rule: &Rule| Footprint {
            reaches_out: subterms(rule).any(|expr| is_impure(expr) || reaching.contains(expr.kind())),
            makes_fresh: subterms(rule).any(|expr| expr.is_fresh() || fresh.contains(expr.kind())),
            ..Footprint::of_cells(definition, rule)
        };
        definition.rules.iter().map(footprint).collect()
    }

    /// The cells of a step or of a pattern, leaving aside what its functions do.
    pub fn of_cells(definition: &Definition, rule: &Rule) -> Footprint {
        Footprint::by_thread(definition, rule, None).outside
    }

    pub(super) fn by_thread(definition: &Definition, rule: &Rule, thread: Option<CellId>) -> ByThread {
        let mut walk = Walk { definition, rule, footprint: Footprint::default(), thread, apart: ByThread::default() };
        walk.cell(definition.configuration.root(), Some(&rule.left), Some(&rule.right));
        ByThread { outside: walk.footprint, ..walk.apart }
    }
}

/// The functions that may give another value, or have an effect, when called again in the same state.
pub(super) fn unrepeatable_calls(definition: &Definition) -> rustc_hash::FxHashSet<Kind> {
    let mut calls = calls_of_hooks(definition, |hook| hook.starts_with("IO.") || RANDOM_HOOKS.contains(&hook));
    calls.extend(calls_of(definition, |equation| subterms(equation).any(Expr::is_fresh)));
    calls
}

/// The functions whose value depends on something outside the state.
pub(super) fn unpredictable_calls(definition: &Definition) -> rustc_hash::FxHashSet<Kind> {
    calls_of_hooks(definition, |hook| INPUT_HOOKS.contains(&hook) || RANDOM_HOOKS.contains(&hook))
}

/// The symbols with such a hook, and the functions that call one.
fn calls_of_hooks(definition: &Definition, is_such: impl Fn(&str) -> bool) -> rustc_hash::FxHashSet<Kind> {
    let symbols = definition.syntax.signature.symbols().map(|(symbol, _)| symbol);
    let hooks: rustc_hash::FxHashSet<Kind> =
        symbols.filter(|&symbol| definition.syntax.hook(symbol).is_some_and(&is_such)).map(Kind::Apply).collect();
    let mut calls = calls_of(definition, |equation| subterms(equation).any(|expr| hooks.contains(expr.kind())));
    calls.extend(hooks);
    calls
}

fn subterms(rule: &Rule) -> impl Iterator<Item = &Expr> {
    [&rule.left, &rule.right, &rule.requires].into_iter().flat_map(Expr::subterms)
}

/// The heads of the equations that have a property, or that call one that has.
fn calls_of(definition: &Definition, has_property: impl Fn(&Rule) -> bool) -> rustc_hash::FxHashSet<Kind> {
    let head = |equation: &Rule| super::symbols::head_of(&equation.left).kind().clone();
    let mut found: rustc_hash::FxHashSet<Kind> =
        definition.equations.iter().filter(|equation| has_property(equation)).map(head).collect();
    while !found.is_empty() {
        let callers = definition.equations.iter().filter(|equation| !found.contains(&head(equation)));
        let callers: Vec<Kind> =
            callers.filter(|equation| subterms(equation).any(|expr| found.contains(expr.kind()))).map(head).collect();
        if callers.is_empty() {
            break;
        }
        found.extend(callers);
    }
    found
}

impl Walk<'_> {
    /// Whether `pattern` is a variable that takes anything and is used for nothing but staying or being replaced.
    fn is_blank(&self, pattern: &Expr, after: Option<&Expr>, sort: crate::term::Sort) -> bool {
        let uses = subterms(self.rule).filter(|expr| *expr == pattern).count();
        let takes_anything = pattern
            .as_variable()
            .is_some_and(|variable| self.definition.syntax.signature.is_subsort(sort, variable.sort));
        takes_anything && uses == 1 + usize::from(after == Some(pattern))
    }

    /// Counts a cell and all inside it.
    fn whole(&mut self, id: CellId, read: bool, written: bool) {
        let configuration = &self.definition.configuration;
        for cell in configuration.ids().filter(|&cell| configuration.ancestry(cell).any(|outer| outer == id)) {
            self.footprint.reads.extend(read.then_some(cell));
            self.footprint.writes.extend(written.then_some(cell));
        }
    }

    /// A side is missing where an instance is added or removed.
    fn cell(&mut self, id: CellId, left: Option<&Expr>, right: Option<&Expr>) {
        let (configuration, syntax) = (&self.definition.configuration, &self.definition.syntax);
        let cell = &configuration[id];
        let Some(left) = left else { return self.whole(id, false, true) };
        if left.symbol() != Some(cell.symbol) {
            return self.whole(id, !self.is_blank(left, right, syntax.sort_of(left)), right != Some(left));
        }
        let right = right.filter(|right| right.symbol() == left.symbol());
        self.whole(id, false, right.is_none());
        if cell.multiplicity != crate::k::Multiplicity::One {
            self.footprint.reads.insert(id);
        }
        for (index, before) in left.args().iter().enumerate() {
            let after = right.map(|right| &right.args()[index]);
            match configuration.children(id).get(index) {
                Some(&child) if configuration.is_repeated(child) => self.instances(child, before, after),
                Some(&child) => self.cell(child, Some(before), after),
                None => self.whole(
                    id,
                    !self.is_blank(before, after, syntax.cell_contents(cell.symbol)),
                    after != Some(before),
                ),
            }
        }
    }

    fn instances(&mut self, id: CellId, left: &Expr, right: Option<&Expr>) {
        let syntax = &self.definition.syntax;
        let items = |side| {
            parts(side, syntax)
                .map_or(Vec::new(), |found| found.parts.into_iter().map(|(part, _)| part).collect::<Vec<&Expr>>())
        };
        let (old, mut new) = (items(left), right.map(items).unwrap_or_default());
        if old.iter().all(|item| item.as_variable().is_none()) {
            self.footprint.reads.insert(id);
        }
        for before in old {
            let is_instance = matches!(before.kind(), Kind::Instance(_));
            let is_same = |after: &&Expr| if is_instance { after.kind() == before.kind() } else { *after == before };
            let after = new.iter().position(is_same).map(|place| new.remove(place));
            match is_instance {
                true if self.thread == Some(id) => {
                    let outside = std::mem::take(&mut self.footprint);
                    self.cell(id, before.args().first(), after.and_then(|after| after.args().first()));
                    self.apart.threads.push((before.clone(), std::mem::replace(&mut self.footprint, outside)));
                }
                true => self.cell(id, before.args().first(), after.and_then(|after| after.args().first())),
                false => self.whole(id, !self.is_blank(before, after, syntax.sort_of(before)), after.is_none()),
            }
        }
        if self.thread == Some(id) && new.iter().all(|item| matches!(item.kind(), Kind::Instance(_))) {
            self.apart.adds_thread |= !new.is_empty();
        } else {
            self.whole(id, false, !new.is_empty());
        }
    }
}
