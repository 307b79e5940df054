//! Which rules concern one thread alone, and when something else may be looking at that thread.
//!
//! Rules and patterns reach into a thread in three ways. A rule that runs at its `<k>` is a candidate of the
//! index. A *watcher* needs its `<k>` to start in a certain way, and so leaves it alone until it does.
//! Anything else is *standing*: it may act at any time, and no local rule may share a cell with it.

use std::collections::BTreeSet;

use crate::engine::code::Heads;
use crate::engine::compile::site_tags;
use crate::engine::explain::cases;
use crate::engine::footprint::{ByThread, Footprint};
use crate::engine::program::Program;
use crate::k::{CellId, Expr, Kind, Rule};
use crate::term::{CollectionKind, Sort, Symbol, Term, sequence};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reach {
    /// It touches only cells of its own thread that nothing standing can interfere with.
    Local,
    /// It does not look at `<k>`, so it counts as no part of any thread.
    Standing,
    Shared,
}

/// The heads that the first two items of a thread's `<k>` need; none for any.
type Front = [Option<Heads>; 2];

fn admits(front: &Front, computation: &Term) -> bool {
    let heads = sequence::iter(computation).map(Term::symbol).chain(std::iter::repeat(Symbol::DOT_K));
    front.iter().zip(heads).all(|(wanted, head)| wanted.as_ref().is_none_or(|wanted| wanted[head.index()]))
}

struct Watcher {
    heads: Front,
    priority: u32,
}

pub struct Independence {
    /// For each rule.
    pub reach: Vec<Reach>,
    /// That of all the local rules.
    pub priority: u32,
    /// Whether some rule outranks them.
    pub has_urgent: bool,
    /// For each rule, whether such an urgent one may be possible after it.
    pub may_hurry: Vec<bool>,
    watchers: Vec<Watcher>,
    /// For each rule, one for each of its cases that is not standing.
    fronts: Vec<Vec<Front>>,
}

struct Survey<'a> {
    program: &'a Program<'a>,
    thread: CellId,
    main: CellId,
    standing: Footprint,
    watchers: Vec<Watcher>,
}

impl Independence {
    /// None where no step is local: without threads, or with threads inside another repeated or optional cell.
    pub fn of(program: &Program<'_>, never: Option<&Rule>) -> Option<Independence> {
        let (definition, route) = (program.definition, &program.route);
        let (thread, main) = (route.levels[route.thread_level?].cell, definition.configuration.main_cell()?);
        if route.levels.iter().filter(|level| level.repeated).count() > 1 || !route.is_certain_from(1) {
            return None;
        }
        let mut survey = Survey { program, thread, main, standing: Footprint::default(), watchers: Vec::new() };
        let own: Vec<_> = definition.rules.iter().map(|rule| survey.rule(rule)).collect();
        never.into_iter().for_each(|pattern| survey.pattern(pattern));
        definition.equations.iter().for_each(|equation| survey.equation(equation));
        let is_reflection = |expr: &Expr| {
            expr.symbol().and_then(|symbol| definition.syntax.hook(symbol)) == Some("KREFLECTION.configuration")
        };
        let all = definition.rules.iter().chain(&definition.equations).chain(never);
        if all.flat_map(|rule| [&rule.right, &rule.requires]).flat_map(Expr::subterms).any(is_reflection) {
            return None;
        }

        let mut reach: Vec<Reach> =
            own.iter().zip(&program.footprints).map(|(own, all)| survey.reach(own, all)).collect();
        let local = definition.rules.iter().zip(&reach).filter(|(_, reach)| **reach == Reach::Local);
        let priorities: Vec<u32> = local.map(|(rule, _)| rule.priority).collect();
        let count = |priority: &u32| priorities.iter().filter(|&own| own == priority).count();
        let priority = BTreeSet::from_iter(priorities.iter().copied()).into_iter().max_by_key(count)?;
        for (rule, reach) in definition.rules.iter().zip(&mut reach) {
            if *reach == Reach::Local && rule.priority != priority {
                *reach = Reach::Shared;
            }
        }
        let rules = || definition.rules.iter().zip(&program.footprints);
        let urgent: Vec<&Footprint> = rules().filter(|(rule, _)| rule.priority < priority).map(|(_, it)| it).collect();
        let counter = definition.configuration.fresh_counter();
        let may_hurry = |(rule, own): (&Rule, &Footprint)| {
            let is_affected = |other: &&Footprint| {
                other.reaches_out
                    || other.makes_fresh
                    || other.reads.contains(&counter)
                    || !other.reads.is_disjoint(&own.writes)
            };
            rule.priority < priority || urgent.iter().any(is_affected)
        };
        let (has_urgent, may_hurry) = (!urgent.is_empty(), rules().map(may_hurry).collect());
        let fronts = own.into_iter().map(|cases| cases.into_iter().flatten().map(|own| own.front).collect()).collect();
        Some(Independence { reach, priority, has_urgent, may_hurry, watchers: survey.watchers, fronts })
    }

    /// The best priority among the watchers that may match a thread with this computation.
    pub fn watched(&self, computation: &Term) -> Option<u32> {
        let watching = self.watchers.iter().filter(|watcher| admits(&watcher.heads, computation));
        watching.map(|watcher| watcher.priority).min()
    }

    /// Whether a rule may run as a step of a thread with this computation, whatever the other cells hold.
    pub fn may_run(&self, rule: u32, computation: &Term) -> bool {
        self.fronts[rule as usize].iter().any(|front| admits(front, computation))
    }
}

/// What one case of a rule does in the thread that it runs at, if it looks at that thread's `<k>`.
struct Own {
    cells: Footprint,
    front: Front,
    /// Whether the rule does nothing else.
    is_all: bool,
}

impl Survey<'_> {
    fn split(&self, rule: &Rule, [left, right]: [Expr; 2]) -> ByThread {
        Footprint::by_thread(self.program.definition, &Rule { left, right, ..rule.clone() }, Some(self.thread))
    }

    fn stand(&mut self, footprint: &Footprint) {
        self.standing.reads.extend(&footprint.reads);
        self.standing.writes.extend(&footprint.writes);
    }

    fn rule(&mut self, rule: &Rule) -> Vec<Option<Own>> {
        let case = |sides: [Expr; 2]| {
            let site = site_tags(&sides[0], &self.program.route).and_then(|tags| tags.first().copied());
            let ByThread { outside, threads, adds_thread } = self.split(rule, sides);
            let is_all = threads.len() == 1 && !adds_thread && outside == Footprint::default();
            let mut own = None;
            self.stand(&outside);
            for (instance, cells) in threads {
                if site.map(Kind::Instance).as_ref() == Some(instance.kind()) && cells.reads.contains(&self.main) {
                    own = Some(Own { cells, front: self.front_of(&instance).unwrap_or_default(), is_all });
                } else {
                    self.watch(&instance, &cells, rule.priority);
                }
            }
            own
        };
        cases(rule).into_iter().map(case).collect()
    }

    /// A pattern is like a rule that outranks none.
    fn pattern(&mut self, pattern: &Rule) {
        for sides in cases(pattern) {
            let ByThread { outside, threads, .. } = self.split(pattern, sides);
            self.stand(&outside);
            threads.iter().for_each(|(instance, cells)| self.watch(instance, cells, u32::MAX));
        }
    }

    /// A function can also depend on a thread's not matching, so what it reads is always standing.
    fn equation(&mut self, equation: &Rule) {
        if let Some(pattern) = equation.context_as_pattern() {
            self.stand(&Footprint::of_cells(self.program.definition, &pattern));
        }
    }

    fn watch(&mut self, instance: &Expr, cells: &Footprint, priority: u32) {
        match self.front_of(instance).filter(|heads| heads.iter().any(Option::is_some)) {
            Some(heads) => self.watchers.push(Watcher { heads, priority }),
            None => self.stand(cells),
        }
    }

    fn front_of(&self, instance: &Expr) -> Option<Front> {
        let (route, definition) = (&self.program.route, self.program.definition);
        let mut cell = instance.args().first()?;
        for level in &route.levels[route.thread_level? + 1..] {
            let outer = definition.configuration[level.cell].parent?;
            cell = cell
                .args()
                .get(level.argument)
                .filter(|_| cell.symbol() == Some(definition.configuration[outer].symbol))?;
        }
        let computation =
            cell.args().first().filter(|_| cell.symbol() == Some(definition.configuration[self.main].symbol))?;
        let items =
            if *computation.kind() == Kind::Sequence { computation.args() } else { std::slice::from_ref(computation) };
        let is_open = |item: &Expr| definition.syntax.sort_of(item) == Sort::K;
        Some([0, 1].map(|place| match items.get(place) {
            _ if items.iter().take(place + 1).any(is_open) => None,
            Some(item) => self.heads_of(item),
            None => Some(self.program.symbols.matched_by(Symbol::DOT_K)),
        }))
    }

    fn heads_of(&self, item: &Expr) -> Option<Heads> {
        let symbols = &self.program.symbols;
        match item.kind() {
            Kind::Apply(symbol) if !symbols.is_function(*symbol) => Some(symbols.matched_by(*symbol)),
            Kind::Variable(variable) => Some(symbols.of_sort(variable.sort)),
            Kind::Token(symbol, text) => Some(symbols.matched_by(symbols.literal(*symbol, text, item).ok()?.symbol())),
            Kind::Both => item.args().iter().find_map(|part| self.heads_of(part)),
            _ => None,
        }
    }

    fn reach(&self, cases: &[Option<Own>], all: &Footprint) -> Reach {
        let is_local = |own: &Option<Own>| own.as_ref().is_some_and(|own| own.is_all && self.is_private(&own.cells));
        if cases.iter().all(Option::is_none) {
            Reach::Standing
        } else if cases.iter().all(is_local) && !all.reaches_out && !all.makes_fresh {
            Reach::Local
        } else {
            Reach::Shared
        }
    }

    fn is_private(&self, Footprint { reads, writes, .. }: &Footprint) -> bool {
        let (configuration, signature) =
            (&self.program.definition.configuration, &self.program.definition.syntax.signature);
        let is_keyed = match configuration[self.thread].multiplicity {
            crate::k::Multiplicity::Many { collection, .. } => {
                signature.collection(collection).is_some_and(|it| it.kind == CollectionKind::Cells { keyed: true })
            }
            _ => false,
        };
        let key = configuration.children(self.thread).first().filter(|_| is_keyed);
        // Adding or removing an instance changes a collection or its counter; so does changing a key.
        let is_structural = |cell: &CellId| configuration.is_repeated(*cell) || Some(cell) == key;
        !writes.iter().any(is_structural)
            && writes.is_disjoint(&self.standing.reads)
            && writes.is_disjoint(&self.standing.writes)
            && reads.is_disjoint(&self.standing.writes)
    }
}
