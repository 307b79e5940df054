//! Follows what a violation rests on backwards through the steps that led to it.
//!
//! A step is involved if it built or moved a part of the state that is needed. What it tested and computed
//! with is then needed before it. Parts that it only passes by, such as the rest of `<k>`, involve nothing.

use rustc_hash::FxHashMap;

use super::attempt::attempt_pattern;
use super::dependence::{Dependence, index};
use super::firing::{Replay, Transition};
use super::waits::unfinished;
use crate::engine::Runtime;
use crate::engine::lowered::{Callee, Clause, Footprint, Lowered, Op, Step, Template, VariableId};
use crate::engine::reference::{Bindings, Interpreter};
use crate::hooks::Hook;
use crate::k::{CellId, Definition, Rule};
use crate::term::{CollectionKind, Sort, Term, list, map, sequence, with_stack};
use crate::text::Diagnostic;

/// What is needed of the state that the walk has come back to.
pub struct Causes(Dependence);

impl Causes {
    /// For a state that matches `pattern`; or without one, for a state in which threads cannot go on.
    pub fn of(runtime: &mut Runtime<'_>, state: &Term, pattern: Option<&Rule>) -> Result<Causes, Diagnostic> {
        let mut need = Dependence::default();
        if let Some(pattern) = pattern {
            let cases = runtime.lowered.state_pattern(pattern)?;
            if let Some((clause, attempt)) = attempt_pattern(runtime, &cases, state) {
                need = Slicer::new(runtime, &attempt.bindings).tested(clause);
            }
            return Ok(Causes(need));
        }
        for (site, tried) in unfinished(runtime, state) {
            if let Some(tried) = tried {
                need.add(Slicer::new(runtime, &tried.attempt.bindings).tested(&tried.step.clause));
            }
            need.add(front_of(runtime.lowered, site.keys));
        }
        Ok(Causes(need))
    }

    /// Also needs the cells that `is_needed` names without a key, and the entries of maps that it names with theirs.
    pub fn add_parts(
        &mut self,
        definition: &Definition,
        state: &Term,
        is_needed: impl Fn(&str, Option<&Term>) -> bool,
    ) {
        let of_contents = |id: CellId, contents: &Term| {
            let (name, mut need) =
                (&definition.configuration[id].name, Dependence::all_of(&definition.syntax.signature, contents));
            if !is_needed(name, None) {
                (need.head, need.whole, need.later) = Default::default();
                need.parts.retain(|key, _| is_needed(name, Some(key)));
            }
            need
        };
        self.0.add(in_cells(definition, &of_contents, definition.configuration.root(), state));
    }

    /// Goes back over a step, and says whether the step is one of the causes. A gate is one if its thread does
    /// something later that matters.
    pub fn step_back(
        &mut self,
        runtime: &mut Runtime<'_>,
        transition: &Transition<'_>,
        is_gate: bool,
    ) -> Result<bool, Diagnostic> {
        let lets_pass = is_gate && self.needs_computation(runtime.lowered, transition);
        let (lowered, Replay { step, bindings, .. }) = (runtime.lowered, Replay::of(runtime, transition)?);
        let (clause, root) = (&step.clause, lowered.definition.configuration.root());
        let (mut slicer, states) = (Slicer::new(runtime, &bindings), [transition.before, transition.after]);
        self.0 = slicer.cell(root, [&clause.left, &clause.right], states, std::mem::take(&mut self.0));
        if !slicer.is_involved && !lets_pass {
            return Ok(false);
        }
        self.0.add(slicer.tested(clause));
        if lowered.effects_of_rule(step.id).reaches_out {
            self.0.add(read_by_functions(lowered, transition.before));
        }
        Ok(lets_pass || (!step.rule.is_heating_or_cooling() && !only_rearranges(lowered, step)))
    }

    /// Whether anything is needed of the `<k>` that a step leaves to its thread.
    fn needs_computation(&self, lowered: &Lowered<'_>, transition: &Transition<'_>) -> bool {
        let sites = lowered.threads.sites(transition.after);
        sites.iter().filter(|site| (transition.is_by)(site.thread.as_ref())).any(|site| {
            let mut keys = site.keys.iter();
            let needed = lowered.threads.levels.iter().try_fold(&self.0, |cell, level| {
                let slot = cell.parts.get(&index(level.argument))?;
                if level.repeated { slot.parts.get(keys.next()?) } else { Some(slot) }
            });
            needed.is_some_and(|cell| !cell.is_empty())
        })
    }
}

/// The need for the first item of the `<k>` cell under these keys.
fn front_of(lowered: &Lowered<'_>, mut keys: Vec<Term>) -> Dependence {
    let around = |key: Term, part: Dependence| {
        let mut outer = Dependence::default();
        outer.add_entry(key, part);
        outer
    };
    lowered.threads.levels.iter().rfold(around(index(0), Dependence::whole()), |cell, level| {
        let key = if level.repeated { keys.pop() } else { None };
        around(index(level.argument), key.into_iter().fold(cell, |cell, key| around(key, cell)))
    })
}

/// Whether a rule does no more than lay out work in `<k>`: it reads nothing else, drops nothing and calls nothing.
fn only_rearranges(lowered: &Lowered<'_>, step: &Step<'_>) -> bool {
    let (configuration, Footprint { reads, writes }) = (&lowered.definition.configuration, lowered.footprint(step.id));
    let is_other = |cell: &CellId| configuration.children(*cell).is_empty() && !configuration[*cell].is_main;
    let is_call = |template: &Template| match template.op() {
        Op::Call(callee) => matches!(callee, Callee::Symbol(_)),
        Op::Hook(..) | Op::Entry | Op::If | Op::AndThen | Op::OrElse | Op::Implies => true,
        _ => false,
    };
    let Clause { left, right, .. } = &step.clause;
    !reads.iter().chain(writes).any(is_other)
        && left.variables().all(|variable| right.variables().any(|kept| kept == variable))
        && !right.subterms().any(is_call)
}

/// All of each cell that some function of the definition reads.
fn read_by_functions(lowered: &Lowered<'_>, state: &Term) -> Dependence {
    let read: Vec<CellId> = lowered.read_by_functions().reads.into_iter().collect();
    let of_contents = |id: CellId, contents: &Term| match read.contains(&id) {
        true => Dependence::all_of(&lowered.definition.syntax.signature, contents),
        false => Dependence::default(),
    };
    in_cells(lowered.definition, &of_contents, lowered.definition.configuration.root(), state)
}

fn in_cells(
    definition: &Definition,
    wanted: &dyn Fn(CellId, &Term) -> Dependence,
    id: CellId,
    cell: &Term,
) -> Dependence {
    let (configuration, mut need) = (&definition.configuration, Dependence::default());
    for (place, arg) in cell.args().iter().enumerate() {
        let mut part = Dependence::default();
        match configuration.children(id).get(place) {
            Some(&child) if configuration.is_listed(child) => part = Dependence::whole(),
            Some(&child) if configuration.is_repeated(child) => map::iter(arg).for_each(|entry| {
                part.add_entry(entry.key().clone(), in_cells(definition, wanted, child, entry.value()))
            }),
            Some(&child) => part = in_cells(definition, wanted, child, arg),
            None => part = wanted(id, arg),
        }
        need.add_argument(place, part);
    }
    need
}

fn entries(collection: &Template) -> impl Iterator<Item = &[Template]> {
    collection.parts().iter().filter(|part| part.is_entry()).map(Template::args)
}

fn rests(collection: &Template) -> Vec<&Template> {
    collection.parts().iter().filter(|part| !part.is_entry()).collect()
}

/// Carries needs from the right side of one matched rule to its left side.
struct Slicer<'a, 'p> {
    runtime: &'a mut Runtime<'p>,
    bindings: &'a Bindings,
    variables: FxHashMap<VariableId, Dependence>,
    is_involved: bool,
}

impl<'a, 'p> Slicer<'a, 'p> {
    fn new(runtime: &'a mut Runtime<'p>, bindings: &'a Bindings) -> Slicer<'a, 'p> {
        Slicer { runtime, bindings, variables: FxHashMap::default(), is_involved: false }
    }

    fn value(&mut self, template: &Template) -> Option<Term> {
        Interpreter::new(self.runtime).value(template, self.bindings).ok()
    }

    fn need_of(&mut self, variable: VariableId) -> &mut Dependence {
        self.variables.entry(variable).or_default()
    }

    /// How many items of a computation `item` stands for.
    fn span_of(&mut self, item: &Template) -> usize {
        if item.sort() == Sort::K { self.value(item).map_or(1, |value| sequence::iter(&value).count()) } else { 1 }
    }

    /// Gives the needs that stay in their places. The others go to the rule's variables.
    fn cell(
        &mut self,
        id: CellId,
        [left, right]: [&Template; 2],
        terms: [&Term; 2],
        mut need: Dependence,
    ) -> Dependence {
        let configuration = &self.runtime.lowered.definition.configuration;
        if left == right || need.is_empty() {
            return need;
        } else if left.constructor() != Some(configuration[id].symbol) || right.op() != left.op() {
            self.built(right, need);
            return Dependence::default();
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
        [left, right]: [&Template; 2],
        [before, after]: [&Term; 2],
        mut need: Dependence,
    ) -> Dependence {
        let mut new_keys = Vec::new();
        map::diff(before, after, &mut |old, new| new_keys.extend(new.filter(|_| old.is_none()).map(map::Entry::key)));
        let (mut new_keys, mut kept) = (new_keys.into_iter(), Dependence::default());
        for instance in right.parts().iter().filter(|instance| !left.parts().contains(instance)) {
            let Op::Instance(key) = *instance.op() else {
                self.built(instance, need.clone());
                continue;
            };
            let old = left.parts().iter().find(|old| old.op() == instance.op());
            let key = key.and_then(|key| self.bindings.get(key));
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
    fn contents(&mut self, left: &Template, right: &Template, mut need: Dependence) -> Dependence {
        let collection = self.runtime.lowered.definition.syntax.collection(left.sort());
        let mut kept = Dependence::default();
        if left == right {
            return need;
        } else if let (Some(Hook::MapUpdate), [map, key, value]) = (right.hook(), right.args())
            && let Some(name) = self.value(key)
        {
            self.entry_built(key, value, need.take_entry(&name));
            return self.contents(left, map, need);
        } else if let Some(collection) = collection.filter(|_| rests(left) == rests(right) && rests(left).len() == 1) {
            return match collection.kind {
                CollectionKind::List => self.list_changed([left, right], need),
                _ => self.entries_changed([left, right], need),
            };
        } else if let ([old @ .., rest], [new @ .., same]) = (left.items(), right.items())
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

    fn entries_changed(&mut self, [old, new]: [&Template; 2], mut need: Dependence) -> Dependence {
        let mut kept = Dependence::default();
        for entry in entries(new) {
            let Some((key, part)) = self.value(&entry[0]).and_then(|key| Some((key.clone(), need.take_entry(&key)?)))
            else {
                continue;
            };
            match entries(old).find(|old| old[0] == entry[0]) {
                Some([_, before]) => kept.add_entry(key, self.contents(before, &entry[1], part)),
                Some(_) => kept.add_entry(key, part),
                None => self.entry_built(&entry[0], &entry[entry.len() - 1], Some(part)),
            }
        }
        // A key that is still asked for here is asked for as absent, and this step removed it.
        for entry in entries(old) {
            self.is_involved |= self.value(&entry[0]).is_some_and(|key| need.parts.remove(&key).is_some());
        }
        need.add(kept);
        need
    }

    fn list_changed(&mut self, [old, new]: [&Template; 2], mut need: Dependence) -> Dependence {
        let (mut kept, front) = (Dependence::default(), old.parts().iter().take_while(|part| part.is_entry()).count());
        for part in new.parts() {
            if part.is_entry() {
                self.built(&part.args()[0], need.take_list_items(1).take_argument(0));
            } else {
                kept.add_list(front, need.take_list_items(self.value(part).map_or(0, |rest| list::len(&rest))));
            }
        }
        kept
    }

    fn entry_built(&mut self, key: &Template, value: &Template, need: Option<Dependence>) {
        if let Some(need) = need {
            self.is_involved = true;
            self.compute(key);
            self.built(value, need);
        }
    }

    /// Notes what is needed of a term that the step builds.
    fn built(&mut self, template: &Template, mut need: Dependence) {
        if need.is_empty() {
            return;
        }
        self.is_involved = true;
        with_stack(|| match *template.op() {
            Op::Variable(variable) => self.need_of(variable).add(need),
            Op::Sequence => template.args().iter().for_each(|item| {
                let count = self.span_of(item);
                self.built(item, need.take_items(count));
            }),
            Op::Construct(_) | Op::Normalise(_) => {
                template.args().iter().enumerate().for_each(|(place, arg)| self.built(arg, need.take_argument(place)));
            }
            Op::Collection(_, CollectionKind::Map | CollectionKind::Set) => {
                for entry in entries(template) {
                    let part = self.value(&entry[0]).and_then(|key| need.take_entry(&key));
                    self.entry_built(&entry[0], &entry[entry.len() - 1], part);
                }
                rests(template).into_iter().for_each(|rest| self.built(rest, need.clone()));
            }
            _ => self.compute(template),
        });
    }

    /// Notes that a value is computed from `template`. Looking up a key needs only that entry.
    fn compute(&mut self, template: &Template) {
        let lookup = match (template.hook(), template.args()) {
            (Some(Hook::MapLookup | Hook::MapLookupOrDefault), [map, key, ..]) => Some((map, key, Dependence::whole())),
            (Some(Hook::MapInKeys | Hook::SetIn), [key, map]) => {
                Some((if map.hook() == Some(Hook::MapKeys) { &map.args()[0] } else { map }, key, Dependence::default()))
            }
            _ => None,
        };
        if let Some((map, key, part)) = lookup
            && let (Some(variable), Some(name)) = (map.as_variable(), self.value(key))
        {
            self.need_of(variable).add_entry(name, part);
            [key].into_iter().chain(template.args().get(2)).for_each(|arg| self.compute(arg));
        } else if let (Op::HasSort(_) | Op::Call(Callee::IsSort(_)), [subject]) = (template.op(), template.args())
            && let Some(variable) = subject.as_variable()
        {
            self.need_of(variable).add(Dependence::head());
        } else if let Some((variable, value)) = template.as_variable().and_then(|it| Some((it, self.bindings.get(it)?)))
        {
            let whole = Dependence::all_of(&self.runtime.lowered.definition.syntax.signature, value);
            self.need_of(variable).add(whole);
        } else {
            template.args().iter().for_each(|arg| with_stack(|| self.compute(arg)));
        }
    }

    /// What a left side and its condition test, and what is needed of its variables.
    fn tested(&mut self, clause: &Clause) -> Dependence {
        self.compute(&clause.requires);
        // A variable that stands twice is a test of equality.
        let used: Vec<&Template> = clause.left.subterms().filter(|inner| inner.as_variable().is_some()).collect();
        let repeated = used.iter().enumerate().filter(|(place, variable)| used[..*place].contains(variable));
        repeated.for_each(|(_, variable)| self.compute(variable));
        self.matched(&clause.left)
    }

    fn matched(&mut self, pattern: &Template) -> Dependence {
        let (configuration, mut need) = (&self.runtime.lowered.definition.configuration, Dependence::default());
        with_stack(|| match *pattern.op() {
            Op::Variable(variable) => need = self.variables.get(&variable).cloned().unwrap_or_default(),
            Op::And => pattern.args().iter().for_each(|part| need.add(self.matched(part))),
            Op::Sequence => {
                (0..).zip(pattern.args()).for_each(|(place, item)| need.add_item(place, self.matched(item)))
            }
            Op::Construct(symbol) | Op::Normalise(symbol) => {
                need.head = configuration.with_symbol(symbol).is_none();
                pattern.args().iter().enumerate().for_each(|(place, arg)| need.add_argument(place, self.matched(arg)));
            }
            Op::Collection(_, CollectionKind::List) => {
                let mut place = 0;
                for part in pattern.args() {
                    match part.is_entry() {
                        true => need.add_entry(index(place), self.matched(&part.args()[0])),
                        false => need.add_list(place, self.matched(part)),
                    }
                    place += if part.is_entry() { 1 } else { self.value(part).map_or(0, |rest| list::len(&rest)) };
                }
            }
            Op::Collection(_, kind) => {
                for part in pattern.args() {
                    match (self.key(kind, part), part.args()) {
                        _ if !part.is_entry() => need.add(self.matched(part)),
                        (Some(key), [.., value]) => need.add_entry(key, self.matched(value)),
                        _ => {}
                    }
                }
            }
            _ => need = Dependence::whole(),
        });
        need
    }

    fn key(&mut self, kind: CollectionKind, entry: &Template) -> Option<Term> {
        match *entry.op() {
            Op::Instance(key) => self.bindings.get(key?).cloned(),
            _ => self.value(entry.key(kind)?),
        }
    }
}
