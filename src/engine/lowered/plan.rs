//! Plans how a left side is matched.
//!
//! Cells come first, and `<k>` first among them. The entries of maps wait until their keys are known, and only
//! those whose keys never are get searched for. The side condition and fresh values come last.

use rustc_hash::FxHashSet;

use super::form::{Find, Goal, Op, Path, Pattern, Shape, Template, Test, Variable, VariableId};
use super::symbols::{Heads, Symbols};
use crate::hooks::Hook;
use crate::k::{CellId, Multiplicity};
use crate::term::{CollectionKind, Sort, Symbol, with_stack};
use crate::text::Diagnostic;

/// Part of a pattern that needs the values of other variables, with the variable that holds its subject.
struct Waiting {
    subject: VariableId,
    cell: Option<CellId>,
    part: Part,
}

enum Part {
    Call(Template),
    /// `List [ Index <- Item ]`.
    Item(Template),
    Map(Entries),
}

struct Entries {
    kind: CollectionKind,
    /// Those that are not matched yet.
    wanted: Vec<Template>,
    taken: Vec<VariableId>,
    rest: Option<Template>,
}

pub struct Planner<'l> {
    symbols: &'l Symbols<'l>,
    variables: &'l mut Vec<Variable>,
    bound: FxHashSet<VariableId>,
    goals: Vec<Goal>,
    waiting: Vec<Waiting>,
    /// The cell that is being planned.
    cell: Option<CellId>,
    /// For a step that runs at a `<k>` cell: each repeated level on the way there, and its key.
    site: Vec<(usize, VariableId)>,
}

fn pattern_of(shape: Shape, template: &Template) -> Pattern {
    Pattern { shape, source: template.source().clone() }
}

impl<'l> Planner<'l> {
    pub fn new(symbols: &'l Symbols<'l>, variables: &'l mut Vec<Variable>) -> Planner<'l> {
        let (bound, goals, waiting, site) = Default::default();
        Planner { symbols, variables, bound, goals, waiting, cell: None, site }
    }

    fn add(&mut self, test: Test) {
        self.goals.push(Goal { test, cell: self.cell });
    }

    fn hidden_variable(&mut self, sort: Sort) -> VariableId {
        self.variables.push(Variable { name: None, sort });
        VariableId(self.variables.len() - 1)
    }

    /// Plans the match of a variable's value, which is known to have sort `given`.
    pub fn argument(&mut self, subject: VariableId, template: &Template, given: Sort) {
        self.add_match(Path::of(subject), template, given);
    }

    /// Plans the match of the state that a step starts from.
    pub fn state(&mut self, template: &Template, site: Vec<(usize, VariableId)>) {
        self.site = site;
        self.cell(self.symbols.definition.configuration.root(), template, Path::of(VariableId::SUBJECT));
    }

    /// Plans the match of the cells that an equation reads.
    pub fn context(&mut self, template: &Template) {
        let state = self.hidden_variable(template.sort());
        self.add(Test::State(state));
        self.cell(self.symbols.definition.configuration.root(), template, Path::of(state));
    }

    fn add_match(&mut self, subject: Path, template: &Template, given: Sort) {
        let pattern = self.pattern(template, given);
        self.add(Test::Match { subject, pattern });
    }

    /// A term in the place of the cell `id`. The shape of the configuration needs no test.
    fn cell(&mut self, id: CellId, template: &Template, path: Path) {
        let (definition, outer) = (self.symbols.definition, self.cell.replace(id));
        let (configuration, cell) = (&definition.configuration, &definition.configuration[id]);
        if *template.op() == Op::And {
            template.args().iter().for_each(|part| self.cell(id, part, path.clone()));
        } else if template.constructor() != Some(cell.symbol) {
            self.add_match(path, template, cell.sort);
        } else {
            if matches!(cell.multiplicity, Multiplicity::Optional { .. }) {
                let pattern = pattern_of(Shape::Constructor(Heads::One(cell.symbol), Vec::new()), template);
                self.add(Test::Match { subject: path.clone(), pattern });
            }
            let children = configuration.children(id);
            let mut places: Vec<usize> = (0..template.args().len()).collect();
            places.sort_by_key(|&place| !children.get(place).is_some_and(|&child| configuration.holds_main(child)));
            for place in places {
                let (inner, path) = (&template.args()[place], path.argument(place));
                match children.get(place) {
                    Some(&child) if !configuration.is_repeated(child) => self.cell(child, inner, path),
                    Some(_) => self.instances(inner, path, definition.argument_sort(cell.symbol, place)),
                    None => self.add_match(path, inner, definition.argument_sort(cell.symbol, place)),
                }
            }
        }
        self.cell = outer;
    }

    /// The instance that the site lies in is matched at once, and the others like the entries of any map.
    fn instances(&mut self, template: &Template, path: Path, given: Sort) {
        let is_entered = |part: &Template, key| *part.op() == Op::Instance(Some(key));
        let entered = self
            .site
            .iter()
            .find_map(|&(level, key)| Some((level, template.parts().iter().position(|part| is_entered(part, key))?)));
        let (Some((level, place)), Some(mut entries)) = (entered, self.entries(template)) else {
            return self.add_match(path, template, given);
        };
        let map = self.hidden_variable(given);
        self.add(Test::Match { subject: path, pattern: pattern_of(Shape::Bind(map, None), template) });
        entries.wanted.retain(|entry| *entry != template.parts()[place]);
        self.take_entry(map, &mut entries, &template.parts()[place], Find::Site(level));
        if let (&Op::Collection(symbol, _), None) = (template.op(), &entries.rest) {
            let pattern = pattern_of(Shape::Map { symbol, size: Some(template.args().len()) }, template);
            self.add(Test::Match { subject: Path::of(map), pattern });
        }
        self.waiting.push(Waiting { subject: map, cell: self.cell, part: Part::Map(entries) });
    }

    fn pattern(&mut self, template: &Template, given: Sort) -> Pattern {
        let shape = with_stack(|| match *template.op() {
            Op::Variable(variable) if self.bound.contains(&variable) => Shape::Same(variable),
            Op::Variable(variable) => {
                self.bound.insert(variable);
                let is_certain = self.symbols.definition.syntax.signature.is_subsort(given, template.sort());
                Shape::Bind(variable, (!is_certain).then(|| self.symbols.of_sort(template.sort())))
            }
            Op::Literal(ref value) => Shape::Literal(value.clone()),
            Op::Construct(symbol) | Op::Normalise(symbol) => {
                let definition = self.symbols.definition;
                let args = template.args().iter().enumerate();
                let args =
                    args.map(|(place, arg)| self.pattern(arg, definition.argument_sort(symbol, place))).collect();
                Shape::Constructor(self.symbols.matched_by(symbol), args)
            }
            Op::And => Shape::And(template.args().iter().map(|part| self.pattern(part, given)).collect()),
            Op::Sequence => self.sequence(template),
            Op::Collection(symbol, CollectionKind::List) => self.list(symbol, template),
            Op::Collection(symbol, _) => match self.entries(template) {
                Some(entries) => {
                    let size = entries.rest.is_none().then_some(entries.wanted.len());
                    let map = self.wait(Part::Map(entries), template);
                    Shape::And(vec![pattern_of(Shape::Map { symbol, size }, template), pattern_of(map, template)])
                }
                None => self.wait(Part::Call(template.clone()), template),
            },
            Op::Hook(Hook::ListUpdate, _) if !self.is_known(template) => {
                let (list, whole) = (self.pattern(&template.args()[0], given), Part::Item(template.clone()));
                Shape::And(vec![list, pattern_of(self.wait(whole, template), template)])
            }
            _ => self.wait(Part::Call(template.clone()), template),
        });
        pattern_of(shape, template)
    }

    /// Keeps the subject in a variable, for a later goal.
    fn wait(&mut self, part: Part, template: &Template) -> Shape {
        let subject = self.hidden_variable(template.sort());
        self.waiting.push(Waiting { subject, cell: self.cell, part });
        Shape::Bind(subject, None)
    }

    /// Only the last part of a computation stands for several items.
    fn sequence(&mut self, template: &Template) -> Shape {
        let (items, rest) = match template.args() {
            [items @ .., last] if last.sort() == Sort::K => (items, Some(last)),
            items => (items, None),
        };
        // K reads a variable of sort `K` before `~>` as a call that appends, and its LLVM backend matches no call.
        let is_open =
            |item: &Template| item.as_variable().is_some() && item.sort() == Sort::K && !item.source().is_named("HOLE");
        if items.iter().any(is_open) && !self.symbols.definition.age.has_older_meaning() {
            return self.nothing(template);
        }
        let items = items.iter().map(|item| self.pattern(item, Sort::K)).collect();
        Shape::Sequence(items, rest.map(|rest| Box::new(self.pattern(rest, Sort::K))))
    }

    fn nothing(&mut self, template: &Template) -> Shape {
        Shape::Nothing(template.variables().filter(|&variable| self.bound.insert(variable)).collect())
    }

    fn list(&mut self, symbol: Symbol, template: &Template) -> Shape {
        let parts = template.args();
        let (front, others) = parts.split_at(parts.iter().take_while(|part| part.is_entry()).count());
        let (rest, back) = others.split_first().map_or((None, others), |(rest, back)| (Some(rest), back));
        let mut gaps = others.iter().filter(|part| !part.is_entry());
        if gaps.clone().count() > 1 && !self.is_known(template) && gaps.clone().all(|gap| gap.as_variable().is_some()) {
            // The LLVM backend accepts a list that is open in two places, and matches no list of items with it.
            return self.nothing(template);
        } else if gaps.clone().count() > 1 || gaps.any(|gap| gap.as_variable().is_none()) {
            return self.wait(Part::Call(template.clone()), template);
        }
        let mut items = |entries: &[Template]| -> Vec<Pattern> {
            entries.iter().map(|entry| self.pattern(&entry.args()[0], Sort::ITEM)).collect()
        };
        let (front, back) = (items(front), items(back));
        Shape::List { symbol, front, back, rest: rest.map(|rest| Box::new(self.pattern(rest, template.sort()))) }
    }

    /// The entries of a map, if it is written as single ones and at most one variable.
    fn entries(&self, template: &Template) -> Option<Entries> {
        let &Op::Collection(_, kind) = template.op() else { return None };
        let (wanted, mut others): (Vec<Template>, Vec<Template>) =
            template.args().iter().cloned().partition(Template::is_entry);
        let rest = others.pop();
        (others.is_empty() && rest.as_ref().is_none_or(|rest| rest.as_variable().is_some())).then_some(Entries {
            kind,
            wanted,
            taken: Vec::new(),
            rest,
        })
    }

    fn is_known(&self, template: &Template) -> bool {
        template.free_variables().all(|variable| self.bound.contains(&variable))
            && !template.subterms().any(|inner| matches!(inner.op(), Op::And | Op::Instance(_)))
    }

    fn known_entry(&self, entries: &Entries) -> Option<usize> {
        entries.wanted.iter().position(|entry| entry.key(entries.kind).is_some_and(|key| self.is_known(key)))
    }

    fn take_entry(&mut self, map: VariableId, entries: &mut Entries, entry: &Template, find: Find) {
        let key = if let Op::Instance(Some(key)) = *entry.op() { key } else { self.hidden_variable(Sort::ITEM) };
        let (value, is_search) = (self.hidden_variable(Sort::ITEM), matches!(find, Find::Search));
        let (taken, source) = (entries.taken.clone(), entry.source().clone());
        self.add(Test::Entry { map, find, taken, key, value, source });
        entries.taken.push(key);
        if let (Op::Instance(_), [instance]) = (entry.op(), entry.args()) {
            let collection = self.symbols.definition.syntax.sorts[self.variables[map.0].sort.index()].value;
            match collection.and_then(|collection| self.symbols.repeated(collection)) {
                Some(repeated) => self.cell(repeated.cell, instance, Path::of(value)),
                None => self.argument(value, instance, Sort::ITEM),
            }
            return;
        }
        let patterns = [key, value].into_iter().zip(entry.args()).skip(usize::from(!is_search));
        patterns.for_each(|(subject, pattern)| self.argument(subject, pattern, Sort::ITEM));
    }

    fn is_ready(&self, waiting: &Waiting) -> bool {
        match &waiting.part {
            Part::Call(call) => self.is_known(call),
            Part::Item(update) => self.is_known(&update.args()[1]),
            Part::Map(entries) => entries.wanted.is_empty() || self.known_entry(entries).is_some(),
        }
    }

    /// Plans all that has been waiting.
    fn settle(&mut self) -> Result<(), Diagnostic> {
        while !self.waiting.is_empty() {
            let ready = self.waiting.iter().position(|waiting| self.is_ready(waiting));
            let searchable = || self.waiting.iter().position(|waiting| matches!(waiting.part, Part::Map(_)));
            let next = ready.or_else(searchable).unwrap_or(0);
            let Waiting { subject, cell, part } = self.waiting.remove(next);
            self.cell = cell;
            match part {
                Part::Call(call) | Part::Item(call) if ready.is_none() => return Err(unmatchable(&call)),
                Part::Call(value) => self.add(Test::Equal { subject, value }),
                Part::Item(update) => {
                    let (index, item) = (update.args()[1].clone(), self.hidden_variable(Sort::ITEM));
                    self.add(Test::Item { list: subject, index, item, source: update.source().clone() });
                    self.argument(item, &update.args()[2], Sort::ITEM);
                }
                Part::Map(entries) if entries.wanted.is_empty() => self.rest(subject, entries),
                Part::Map(mut entries) => {
                    let known = self.known_entry(&entries);
                    let entry = entries.wanted.remove(known.unwrap_or(0));
                    let find = known.and(entry.key(entries.kind)).cloned().map_or(Find::Search, Find::Key);
                    self.take_entry(subject, &mut entries, &entry, find);
                    self.waiting.insert(next, Waiting { subject, cell, part: Part::Map(entries) });
                }
            }
        }
        self.cell = None;
        Ok(())
    }

    fn rest(&mut self, map: VariableId, Entries { taken, rest, .. }: Entries) {
        let Some((template, variable)) = rest.as_ref().and_then(|rest| Some((rest, rest.as_variable()?))) else {
            return;
        };
        if self.bound.insert(variable) {
            self.add(Test::Rest { map, taken, rest: variable });
        } else {
            let rest = self.hidden_variable(template.sort());
            self.add(Test::Rest { map, taken, rest });
            self.argument(rest, template, template.sort());
        }
    }

    pub fn finish(mut self) -> Result<Vec<Goal>, Diagnostic> {
        self.settle()?;
        Ok(self.goals)
    }

    /// Adds the side condition, and a fresh value for each `!X` of the right side.
    pub fn conclude(mut self, [requires, right, ensures]: [&Template; 3]) -> Result<Vec<Goal>, Diagnostic> {
        self.settle()?;
        let mut conditions = vec![requires];
        while let Some(condition) = conditions.pop() {
            if *condition.op() == Op::AndThen {
                conditions.extend(condition.args().iter().rev());
            } else if !condition.is_true() {
                self.make_fresh(condition);
                self.add(Test::Require(condition.clone()));
            }
        }
        // Only the symbolic stepper can keep a constraint, and a made-up value would not meet it.
        let is_existential = |part: &Template| part.source().as_variable().is_some_and(|it| it.name.starts_with('?'));
        let is_constrained = right.subterms().any(|part| matches!(part.op(), Op::Connective(_)))
            || (!ensures.is_true()
                && (ensures.subterms().any(is_existential) || self.symbols.definition.has_symbolic_rules()));
        if is_constrained {
            self.add(Test::Refuse(
                "only a proof, or a run with unknowns, can use a rule that constrains its result".into(),
            ));
        }
        self.make_fresh(right);
        Ok(self.goals)
    }

    fn make_fresh(&mut self, template: &Template) {
        for variable in template.free_variables() {
            let Variable { name, sort } = &self.variables[variable.0];
            if name.as_ref().is_some_and(|name| self.symbols.definition.is_fresh(name, *sort))
                && let Some(generator) = self.symbols.definition.syntax.fresh_generator(*sort)
                && self.bound.insert(variable)
            {
                self.add(Test::Fresh { variable, generator });
            }
        }
    }
}

fn unmatchable(template: &Template) -> Diagnostic {
    let span = template.source().span();
    match template.op() {
        Op::Connective(_) => Diagnostic::at(span, "only a proof can match on this"),
        _ => Diagnostic::at(span, "a left side cannot match on a function whose arguments are unknown")
            .note("a collection can be matched as single entries and one variable for the rest"),
    }
}

/// Drops the goals that only give a nameless variable a value that nothing uses, as those for `...` mostly do.
pub fn without_unused<'t>(
    mut plan: Vec<Goal>,
    variables: &[Variable],
    results: impl IntoIterator<Item = &'t Template>,
) -> Vec<Goal> {
    let mut is_used = vec![false; variables.len()];
    let mut mark = |variable: VariableId| is_used[variable.0] = true;
    results.into_iter().flat_map(Template::variables).for_each(&mut mark);
    for goal in &plan {
        match &goal.test {
            Test::Match { pattern, .. } => {
                let mut pending = vec![pattern];
                while let Some(pattern) = pending.pop() {
                    pending.extend(pattern.inner());
                    if let Shape::Same(variable) = pattern.shape {
                        mark(variable);
                    }
                }
            }
            Test::Entry { find: Find::Key(template), .. }
            | Test::Item { index: template, .. }
            | Test::Equal { value: template, .. }
            | Test::Require(template) => template.variables().for_each(&mut mark),
            _ => {}
        }
    }
    let is_needed = |variable: VariableId| {
        is_used[variable.0] || variables[variable.0].name.as_ref().is_none_or(|name| !name.starts_with("_."))
    };
    plan.retain(|goal| match &goal.test {
        Test::Match { pattern: Pattern { shape: Shape::Bind(variable, None), .. }, .. } => is_needed(*variable),
        Test::Rest { rest, .. } => is_needed(*rest),
        _ => true,
    });
    plan
}
