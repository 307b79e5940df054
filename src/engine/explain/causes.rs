//! Follows what a violation rests on backwards through the steps that led to it.
//!
//! A step is involved if it built or moved a part of the state that is needed. What it tested and computed
//! with is then needed before it. Parts that it only passes by, such as the rest of `<k>`, involve nothing.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::need::{Need, index};
use super::trial::{Way, key_of};
use super::verdict::is_heating_or_cooling;
use super::{Explainer, Transition};
use crate::engine::compile::{Parts, parts};
use crate::engine::{Footprint, Machine};
use crate::k::{CellId, Expr, Kind, Rule};
use crate::term::{CollectionKind, Sort, Term, list, map, sequence, with_stack};
use crate::text::Diagnostic;

/// What is needed of the state that the walk has come back to.
pub struct Causes(Need);

impl Explainer<'_> {
    /// For a state that matches `pattern`; or without one, for a state in which threads cannot go on.
    pub fn causes_in(&mut self, state: &Term, pattern: Option<&Rule>) -> Causes {
        let rules = &self.definition.rules;
        let attempts: Vec<_> = match pattern {
            Some(pattern) => vec![(pattern, self.attempt(0, pattern, state, None))],
            None => {
                let nearest = self.unfinished(state).into_iter().filter_map(|(_, attempt)| attempt);
                nearest.map(|attempt| (&rules[attempt.rule as usize], attempt)).collect()
            }
        };
        let mut need = Need::default();
        for (rule, attempt) in attempts {
            let mut slicer = Slicer::new(&mut self.machine, &attempt.way);
            slicer.compute(&rule.requires);
            need.add(slicer.tested(&attempt.sides[0]));
        }
        for site in self.sites(state).into_iter().filter(|_| pattern.is_none()) {
            if !self.is_finished(&site.computation).unwrap_or(false) {
                need.add(self.front_of(site.keys));
            }
        }
        Causes(need)
    }

    /// The need for the first item of the `<k>` cell under these keys.
    fn front_of(&self, mut keys: Vec<Term>) -> Need {
        let around = |key: Term, part: Need| {
            let mut outer = Need::default();
            outer.add_entry(key, part);
            outer
        };
        self.machine.program.route.levels.iter().rfold(around(index(0), Need::whole()), |cell, level| {
            let key = if level.repeated { keys.pop() } else { None };
            around(index(level.argument), key.into_iter().fold(cell, |cell, key| around(key, cell)))
        })
    }

    /// Takes `causes` back over a step, and says whether the step is one of them.
    pub fn step_back(&mut self, causes: &mut Causes, step: &Transition<'_>) -> Result<bool, Diagnostic> {
        let (rule, ([left, right], way)) = (&self.definition.rules[step.rule as usize], self.match_of(step)?);
        let footprint = &self.machine.program.footprints[step.rule as usize];
        let mut slicer = Slicer::new(&mut self.machine, &way);
        let root = self.definition.configuration.root();
        causes.0 = slicer.cell(root, [&left, &right], [step.before, step.after], std::mem::take(&mut causes.0));
        if !slicer.is_involved {
            return Ok(false);
        }
        slicer.compute(&rule.requires);
        causes.0.add(slicer.tested(&left));
        if footprint.reaches_out {
            causes.0.add(self.read_by_functions(step.before));
        }
        Ok(!is_heating_or_cooling(rule) && !self.only_rearranges(rule, footprint))
    }

    /// Whether a rule does no more than lay out work in `<k>`: it reads nothing else, drops nothing and calls nothing.
    fn only_rearranges(&self, rule: &Rule, Footprint { reads, writes, .. }: &Footprint) -> bool {
        let (configuration, symbols) = (&self.definition.configuration, &self.machine.program.symbols);
        let is_other = |cell: &CellId| configuration.children(*cell).is_empty() && !configuration[*cell].is_main;
        !reads.iter().chain(writes).any(is_other)
            && rule.left.variables().all(|variable| rule.right.variables().any(|kept| kept == variable))
            && !rule.right.subterms().filter_map(Expr::symbol).any(|symbol| symbols.is_function(symbol))
    }

    /// All of each cell that some function of the definition reads.
    fn read_by_functions(&self, state: &Term) -> Need {
        let contexts = self.definition.equations.iter().filter_map(Rule::context_as_pattern);
        let read: Vec<CellId> = contexts.flat_map(|rule| Footprint::of_cells(self.definition, &rule).reads).collect();
        self.all_of_cells(&read, self.definition.configuration.root(), state)
    }

    fn all_of_cells(&self, wanted: &[CellId], id: CellId, cell: &Term) -> Need {
        let (configuration, mut need) = (&self.definition.configuration, Need::default());
        for (place, arg) in cell.args().iter().enumerate() {
            let mut part = Need::default();
            match configuration.children(id).get(place) {
                Some(&child) if configuration.is_listed(child) => part = Need::whole(),
                Some(&child) if configuration.is_repeated(child) => map::iter(arg).for_each(|entry| {
                    part.add_entry(entry.key().clone(), self.all_of_cells(wanted, child, entry.value()))
                }),
                Some(&child) => part = self.all_of_cells(wanted, child, arg),
                None if wanted.contains(&id) => part = Need::all_of(&self.definition.syntax.signature, arg),
                None => {}
            }
            need.add_argument(place, part);
        }
        need
    }
}

/// Carries needs from the right side of one matched rule to its left side.
struct Slicer<'a, 'p> {
    machine: &'a mut Machine<'p>,
    way: &'a Way,
    variables: FxHashMap<Arc<str>, Need>,
    is_involved: bool,
}

fn items(computation: &Expr) -> &[Expr] {
    if *computation.kind() == Kind::Sequence { computation.args() } else { std::slice::from_ref(computation) }
}

impl<'a, 'p> Slicer<'a, 'p> {
    fn new(machine: &'a mut Machine<'p>, way: &'a Way) -> Slicer<'a, 'p> {
        Slicer { machine, way, variables: FxHashMap::default(), is_involved: false }
    }

    fn parts<'e>(&self, expr: &'e Expr) -> Option<Parts<'e>> {
        parts(expr, &self.machine.program.definition.syntax).filter(|parts| parts.others() != [expr])
    }

    fn hook(&self, expr: &Expr) -> &'p str {
        expr.symbol().and_then(|symbol| self.machine.program.definition.syntax.hook(symbol)).unwrap_or_default()
    }

    fn value(&mut self, expr: &Expr) -> Option<Term> {
        self.way.knows(expr).then(|| self.way.evaluate(self.machine, expr).ok()).flatten()
    }

    /// How many items of a computation `item` stands for.
    fn span_of(&mut self, item: &Expr) -> usize {
        let is_computation = self.machine.program.definition.syntax.sort_of(item) == Sort::K;
        if is_computation { self.value(item).map_or(1, |value| sequence::iter(&value).count()) } else { 1 }
    }

    /// Gives the needs that stay in their places. The others go to the rule's variables.
    fn cell(&mut self, id: CellId, [left, right]: [&Expr; 2], terms: [&Term; 2], mut need: Need) -> Need {
        let configuration = &self.machine.program.definition.configuration;
        if left == right || need.is_empty() {
            return need;
        } else if left.symbol() != Some(configuration[id].symbol) || right.symbol() != left.symbol() {
            self.built(right, need);
            return Need::default();
        }
        for (place, (left, right)) in left.args().iter().zip(right.args()).enumerate() {
            let (part, terms) = (need.take_argument(place), terms.map(|term| &term.args()[place]));
            let part = match configuration.children(id).get(place) {
                _ if left == right || part.is_empty() => part,
                Some(&child) if !configuration.is_repeated(child) => self.cell(child, [left, right], terms, part),
                Some(&child) if !configuration.is_listed(child) => self.instances(child, [left, right], terms, part),
                _ => self.contents(left, right, part),
            };
            need.add_argument(place, part);
        }
        need
    }

    fn instances(
        &mut self,
        id: CellId,
        [left, right]: [&Expr; 2],
        [before, after]: [&Term; 2],
        mut need: Need,
    ) -> Need {
        let mut new_keys = Vec::new();
        map::diff(before, after, &mut |old, new| new_keys.extend(new.filter(|_| old.is_none()).map(map::Entry::key)));
        let (mut new_keys, mut kept) = (new_keys.into_iter(), Need::default());
        for instance in right.args().iter().filter(|instance| !left.args().contains(instance)) {
            let Kind::Instance(tag) = *instance.kind() else {
                self.built(instance, need.clone());
                continue;
            };
            let old = left.args().iter().find(|old| old.kind() == instance.kind());
            let key = self.way.instances.iter().find(|(own, _)| *own == tag).map(|(_, key)| key);
            match old.zip(key).and_then(|(old, key)| Some((old, key, [map::get(before, key)?, map::get(after, key)?])))
            {
                Some((old, key, terms)) => {
                    let part = need.take_entry(key).unwrap_or_default();
                    kept.add_entry(key.clone(), self.cell(id, [&old.args()[0], &instance.args()[0]], terms, part));
                }
                None => {
                    let part = new_keys.next().and_then(|key| need.take_entry(key));
                    self.built(&instance.args()[0], part.unwrap_or_default());
                }
            }
        }
        need.add(kept);
        need
    }

    /// The same for what a cell or an entry holds.
    fn contents(&mut self, left: &Expr, right: &Expr, mut need: Need) -> Need {
        let syntax = &self.machine.program.definition.syntax;
        let mut kept = Need::default();
        if left == right {
            return need;
        } else if let ("MAP.update", [map, key, value]) = (self.hook(right), right.args())
            && let Some(name) = self.value(key)
        {
            self.entry_built(key, value, need.take_entry(&name));
            return self.contents(left, map, need);
        } else if let (Some(old), Some(new)) = (parts(left, syntax), parts(right, syntax))
            && old.symbol == new.symbol
            && old.others() == new.others()
            && old.others().len() == 1
        {
            return match old.kind {
                CollectionKind::List => self.list_changed([&old, &new], need),
                _ => self.entries_changed([&old, &new], need),
            };
        } else if let ([old @ .., rest], [new @ .., same]) = (items(left), items(right))
            && rest == same
        {
            for item in new {
                let count = self.span_of(item);
                self.built(item, need.take_items(count));
            }
            kept.add_item(old.iter().map(|item| self.span_of(item)).sum(), need);
        } else {
            self.built(right, need);
        }
        kept
    }

    fn entries_changed(&mut self, [old, new]: [&Parts<'_>; 2], mut need: Need) -> Need {
        let mut kept = Need::default();
        for entry in new.entries() {
            let Some((key, part)) = self.value(&entry[0]).and_then(|key| Some((key.clone(), need.take_entry(&key)?)))
            else {
                continue;
            };
            match old.entries().find(|old| old[0] == entry[0]) {
                Some([_, before]) => kept.add_entry(key, self.contents(before, &entry[1], part)),
                Some(_) => kept.add_entry(key, part),
                None => self.entry_built(&entry[0], &entry[entry.len() - 1], Some(part)),
            }
        }
        // A key that is still asked for here is asked for as absent, and this step removed it.
        for entry in old.entries() {
            self.is_involved |= self.value(&entry[0]).is_some_and(|key| need.parts.remove(&key).is_some());
        }
        need.add(kept);
        need
    }

    fn list_changed(&mut self, [old, new]: [&Parts<'_>; 2], mut need: Need) -> Need {
        let (mut kept, front) = (Need::default(), old.parts.iter().take_while(|(_, entry)| entry.is_some()).count());
        for &(part, entry) in &new.parts {
            match entry {
                Some(entry) => self.built(&entry[0], need.take_list_items(1).take_argument(0)),
                None => kept.add_list(front, need.take_list_items(self.value(part).map_or(0, |rest| list::len(&rest)))),
            }
        }
        kept
    }

    fn entry_built(&mut self, key: &Expr, value: &Expr, need: Option<Need>) {
        if let Some(need) = need {
            self.is_involved = true;
            self.compute(key);
            self.built(value, need);
        }
    }

    /// Notes what is needed of a term that the step builds.
    fn built(&mut self, expr: &Expr, mut need: Need) {
        if need.is_empty() {
            return;
        }
        self.is_involved = true;
        with_stack(|| match (expr.kind(), self.parts(expr)) {
            (Kind::Variable(variable), _) => self.variables.entry(variable.name.clone()).or_default().add(need),
            (Kind::Sequence, _) => expr.args().iter().for_each(|item| {
                let count = self.span_of(item);
                self.built(item, need.take_items(count));
            }),
            (Kind::Apply(symbol), _) if !self.machine.program.symbols.is_function(*symbol) => {
                expr.args().iter().enumerate().for_each(|(place, arg)| self.built(arg, need.take_argument(place)));
            }
            (_, Some(parts)) if matches!(parts.kind, CollectionKind::Map | CollectionKind::Set) => {
                for entry in parts.entries() {
                    let part = self.value(&entry[0]).and_then(|key| need.take_entry(&key));
                    self.entry_built(&entry[0], &entry[entry.len() - 1], part);
                }
                parts.others().into_iter().for_each(|other| self.built(other, need.clone()));
            }
            _ => self.compute(expr),
        });
    }

    /// Notes that a value is computed from `expr`. Looking up a key needs only that entry.
    fn compute(&mut self, expr: &Expr) {
        let lookup = match (self.hook(expr), expr.args()) {
            ("MAP.lookup" | "MAP.lookupOrDefault", [map, key, ..]) => Some((map, key, Need::whole())),
            ("MAP.in_keys" | "SET.in", [key, map]) => {
                Some((if self.hook(map) == "MAP.keys" { &map.args()[0] } else { map }, key, Need::default()))
            }
            _ => None,
        };
        let mut need = Need::default();
        if let Some((map, key, part)) = lookup
            && let (Some(variable), Some(name)) = (map.as_variable(), self.value(key))
        {
            need.add_entry(name, part);
            self.variables.entry(variable.name.clone()).or_default().add(need);
            [key].into_iter().chain(expr.args().get(2)).for_each(|arg| self.compute(arg));
        } else if let (Kind::IsSort(_), [subject]) = (expr.kind(), expr.args())
            && let Some(variable) = subject.as_variable()
        {
            self.variables.entry(variable.name.clone()).or_default().add(Need::head());
        } else if let Some((variable, value)) = expr.as_variable().zip(self.way.value(expr)) {
            need = Need::all_of(&self.machine.program.definition.syntax.signature, value);
            self.variables.entry(variable.name.clone()).or_default().add(need);
        } else {
            expr.args().iter().for_each(|arg| with_stack(|| self.compute(arg)));
        }
    }

    /// What a left side tests, and what is needed of its variables.
    fn tested(&mut self, left: &Expr) -> Need {
        // A variable that stands twice is a test of equality.
        let used: Vec<&Expr> = left.subterms().filter(|expr| expr.as_variable().is_some()).collect();
        let repeated = used.iter().enumerate().filter(|(place, expr)| used[..*place].contains(expr));
        repeated.for_each(|(_, expr)| self.compute(expr));
        self.matched(left)
    }

    fn matched(&mut self, pattern: &Expr) -> Need {
        let (program, mut need, mut place) = (self.machine.program, Need::default(), 0);
        with_stack(|| match (pattern.kind(), self.parts(pattern)) {
            (Kind::Variable(variable), _) => need = self.variables.get(&variable.name).cloned().unwrap_or_default(),
            (Kind::Both, _) => pattern.args().iter().for_each(|part| need.add(self.matched(part))),
            (Kind::Sequence, _) => {
                for item in pattern.args() {
                    need.add_item(place, self.matched(item));
                    place += 1;
                }
            }
            (Kind::Apply(symbol), _) if !program.symbols.is_function(*symbol) => {
                need.head = program.definition.configuration.with_symbol(*symbol).is_none();
                pattern.args().iter().enumerate().for_each(|(place, arg)| need.add_argument(place, self.matched(arg)));
            }
            (_, Some(parts)) if parts.kind == CollectionKind::List => {
                for &(part, entry) in &parts.parts {
                    match entry {
                        Some(entry) => need.add_entry(index(place), self.matched(&entry[0])),
                        None => need.add_list(place, self.matched(part)),
                    }
                    place += if entry.is_some() { 1 } else { self.value(part).map_or(0, |rest| list::len(&rest)) };
                }
            }
            (_, Some(parts)) => {
                for &(part, entry) in &parts.parts {
                    match (entry, self.key(parts.kind, part)) {
                        (Some([.., value]), Some(key)) => need.add_entry(key, self.matched(value)),
                        (Some(_), _) => {}
                        (None, _) => need.add(self.matched(part)),
                    }
                }
            }
            _ => need = Need::whole(),
        });
        need
    }

    fn key(&mut self, kind: CollectionKind, entry: &Expr) -> Option<Term> {
        match entry.kind() {
            Kind::Instance(tag) => self.way.instances.iter().find(|(own, _)| own == tag).map(|(_, key)| key.clone()),
            _ => self.value(key_of(kind, entry)?),
        }
    }
}
