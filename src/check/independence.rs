//! Which rules concern one thread alone, and when something else may be looking at that thread.
//!
//! Rules and patterns reach into a thread in three ways. A rule that runs at its `<k>` is a candidate of the
//! index. A *watcher* needs its `<k>` to start in a certain way, and so leaves it alone until it does.
//! Anything else is *standing*: it may act at any time, and no local rule may share a cell with it.

use std::collections::BTreeSet;

use crate::engine::RuleId;
use crate::engine::lowered::{ByThread, Clause, Footprint, Heads, Lowered, Op, Step, Template};
use crate::hooks::Hook;
use crate::k::{CellId, CellType};
use crate::term::{Sort, Symbol, Term, sequence};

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
    front.iter().zip(heads).all(|(wanted, head)| wanted.as_ref().is_none_or(|wanted| wanted.contains(head)))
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
    pub may_be_urgent: Vec<bool>,
    /// For each rule, whether pending local steps can change what is fair to it.
    pub depends_on_moment: Vec<bool>,
    /// Where equal threads are one: the arguments of a thread that no local rule changes.
    pub fixed_arguments: Option<Vec<usize>>,
    watchers: Vec<Watcher>,
    /// For each rule, one for each of its cases that is not standing.
    fronts: Vec<Vec<Front>>,
}

struct Survey<'a> {
    lowered: &'a Lowered<'a>,
    thread: CellId,
    main: CellId,
    standing: Footprint,
    watchers: Vec<Watcher>,
}

impl Independence {
    /// None where no step is local. It is for threads that lie in one pool.
    pub fn of(lowered: &Lowered<'_>, never: &[&Clause]) -> Option<Independence> {
        let (definition, threads) = (lowered.definition, &lowered.threads);
        let (thread, main) = (threads.cell()?, definition.configuration.main_cell()?);
        let equations = lowered.functions().flat_map(|(_, function)| &function.equations).map(|it| &it.clause);
        let mut clauses = lowered.steps.iter().map(|step| &step.clause).chain(equations).chain(never.iter().copied());
        let is_reflection = |template: &Template| template.hook() == Some(Hook::Configuration);
        if clauses.any(|clause| clause.templates().flat_map(Template::subterms).any(is_reflection)) {
            return None;
        }
        // A function can also depend on a thread's not matching, so what it reads is always standing.
        let mut survey = Survey { lowered, thread, main, standing: lowered.read_by_functions(), watchers: Vec::new() };
        let mut watches = Vec::new();
        let cases = |rule: RuleId| {
            let (earlier, own) =
                (survey.watchers.len(), lowered.cases(rule).iter().map(|step| survey.step(step)).collect());
            watches.push(survey.watchers.len() > earlier);
            own
        };
        let own: Vec<Vec<Option<Own>>> = lowered.rule_ids().map(cases).collect();
        never.iter().for_each(|pattern| survey.pattern(pattern));

        let mut reach: Vec<Reach> = lowered.rule_ids().zip(&own).map(|(rule, own)| survey.reach(rule, own)).collect();
        let local = definition.rules.iter().zip(&reach).filter(|(_, reach)| **reach == Reach::Local);
        let priorities: Vec<u32> = local.map(|(rule, _)| rule.priority).collect();
        let count = |priority: &u32| priorities.iter().filter(|&own| own == priority).count();
        let priority = BTreeSet::from_iter(priorities.iter().copied()).into_iter().max_by_key(count)?;
        for (rule, reach) in definition.rules.iter().zip(&mut reach) {
            if *reach == Reach::Local && rule.priority != priority {
                *reach = Reach::Shared;
            }
        }
        let is_urgent = |rule: &RuleId| lowered.rule(*rule).priority < priority;
        let (urgent, counter) = (lowered.rule_ids().filter(is_urgent), definition.configuration.fresh_counter());
        let urgent: Vec<_> = urgent.map(|rule| (lowered.effects_of_rule(rule), lowered.footprint(rule))).collect();
        let may_be_urgent = |rule: RuleId| {
            is_urgent(&rule)
                || urgent.iter().any(|(effects, other)| {
                    effects.reaches_out
                        || effects.makes_fresh
                        || other.reads.contains(&counter)
                        || !other.reads.is_disjoint(&lowered.footprint(rule).writes)
                })
        };
        let (has_urgent, may_be_urgent) = (!urgent.is_empty(), lowered.rule_ids().map(may_be_urgent).collect());
        let depends_on_moment = |rule: RuleId| {
            let is_beside_computation =
                reach[rule.index()] == Reach::Standing && lowered.cases(rule).iter().any(|it| it.site.is_some());
            watches[rule.index()] || is_beside_computation || lowered.rule(rule).priority != priority
        };
        let depends_on_moment = lowered.rule_ids().map(depends_on_moment).collect();
        let fixed_arguments = threads.merge.then(|| survey.fixed_arguments(&reach));
        let fronts = own.into_iter().map(|cases| cases.into_iter().flatten().map(|own| own.front).collect()).collect();
        let watchers = survey.watchers;
        Some(Independence {
            reach,
            priority,
            has_urgent,
            may_be_urgent,
            depends_on_moment,
            fixed_arguments,
            watchers,
            fronts,
        })
    }

    /// The best priority among the watchers that may match a thread with this computation.
    pub fn watched(&self, computation: &Term) -> Option<u32> {
        let watching = self.watchers.iter().filter(|watcher| admits(&watcher.heads, computation));
        watching.map(|watcher| watcher.priority).min()
    }

    /// Whether a rule may run as a step of a thread with this computation, whatever the other cells hold.
    pub fn may_run(&self, rule: RuleId, computation: &Term) -> bool {
        self.fronts[rule.index()].iter().any(|front| admits(front, computation))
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
    fn split(&self, clause: &Clause) -> ByThread {
        Footprint::by_thread(self.lowered.definition, clause, Some(self.thread))
    }

    fn step(&mut self, step: &Step<'_>) -> Option<Own> {
        let entered = step.site.as_ref().map(|keys| Op::Instance(keys.first().copied()));
        let ByThread { outside, threads, adds_thread } = self.split(&step.clause);
        let is_all = threads.len() == 1 && !adds_thread && outside == Footprint::default();
        let mut own = None;
        self.standing.add(&outside);
        for (instance, cells) in threads {
            if entered.as_ref() == Some(instance.op()) && cells.reads.contains(&self.main) {
                own = Some(Own { cells, front: self.front_of(&instance).unwrap_or_default(), is_all });
            } else {
                self.watch(&instance, &cells, step.rule.priority);
            }
        }
        own
    }

    /// A pattern is like a rule that outranks none.
    fn pattern(&mut self, pattern: &Clause) {
        let ByThread { outside, threads, .. } = self.split(pattern);
        self.standing.add(&outside);
        threads.iter().for_each(|(instance, cells)| self.watch(instance, cells, u32::MAX));
    }

    fn watch(&mut self, instance: &Template, cells: &Footprint, priority: u32) {
        match self.front_of(instance).filter(|heads| heads.iter().any(Option::is_some)) {
            Some(heads) => self.watchers.push(Watcher { heads, priority }),
            None => self.standing.add(cells),
        }
    }

    fn front_of(&self, instance: &Template) -> Option<Front> {
        let (threads, configuration) = (&self.lowered.threads, &self.lowered.definition.configuration);
        let inside = |cell: &Template, id: CellId, place: usize| {
            cell.args().get(place).filter(|_| cell.constructor() == Some(configuration[id].symbol)).cloned()
        };
        let mut cell = instance.args().first()?.clone();
        for level in &threads.levels[threads.thread_level? + 1..] {
            cell = inside(&cell, configuration[level.cell].parent?, level.argument)?;
        }
        let computation = inside(&cell, self.main, 0)?;
        Some([0, 1].map(|place| match computation.items().get(place) {
            _ if computation.items().iter().take(place + 1).any(|item| item.sort() == Sort::K) => None,
            Some(item) => self.heads_of(item),
            None => Some(Heads::One(Symbol::DOT_K)),
        }))
    }

    fn heads_of(&self, item: &Template) -> Option<Heads> {
        match item.op() {
            Op::Construct(symbol) | Op::Normalise(symbol) => Some(self.lowered.symbols.matched_by(*symbol)),
            Op::Variable(_) => Some(self.lowered.symbols.of_sort(item.sort())),
            Op::Literal(value) => Some(Heads::One(value.symbol())),
            Op::And => item.args().iter().find_map(|part| self.heads_of(part)),
            _ => None,
        }
    }

    fn reach(&self, rule: RuleId, cases: &[Option<Own>]) -> Reach {
        let effects = self.lowered.effects_of_rule(rule);
        let is_local = |own: &Option<Own>| own.as_ref().is_some_and(|own| own.is_all && self.is_private(&own.cells));
        if cases.iter().all(Option::is_none) {
            Reach::Standing
        } else if cases.iter().all(is_local) && !effects.reaches_out && !effects.makes_fresh && !effects.sees_order {
            Reach::Local
        } else {
            Reach::Shared
        }
    }

    fn is_private(&self, Footprint { reads, writes }: &Footprint) -> bool {
        let configuration = &self.lowered.definition.configuration;
        let is_keyed = configuration.cell_type(self.thread) == Some(CellType::Map);
        let key = configuration.children(self.thread).first().filter(|_| is_keyed);
        // Adding or removing an instance changes a collection or its counter; so does changing a key.
        let is_structural = |cell: &CellId| configuration.is_repeated(*cell) || Some(cell) == key;
        !writes.iter().any(is_structural)
            && writes.is_disjoint(&self.standing.reads)
            && writes.is_disjoint(&self.standing.writes)
            && reads.is_disjoint(&self.standing.writes)
    }

    fn fixed_arguments(&self, reach: &[Reach]) -> Vec<usize> {
        let (lowered, configuration) = (self.lowered, &self.lowered.definition.configuration);
        let local = lowered.rule_ids().filter(|rule| reach[rule.index()] == Reach::Local);
        let written = local.flat_map(|rule| &lowered.footprint(rule).writes);
        let changed: BTreeSet<CellId> = written.flat_map(|&cell| configuration.ancestry(cell)).collect();
        let children = configuration.children(self.thread);
        (0..children.len()).filter(|&place| !changed.contains(&children[place])).collect()
    }
}
