//! A definition, lowered and compiled. Each rule is compiled when a run first comes near it.

use std::cell::OnceCell;
use std::rc::Rc;

use super::code::{Body, Entry, StepId};
use super::compile::{function, step};
use super::focus::Focus;
use crate::engine::lowered::{Footprint, Lowered, RuleId, Step};
use crate::k::Definition;
use crate::text::Diagnostics;

/// It holds terms, so each thread compiles its own.
pub struct Compiled<'d> {
    pub lowered: Lowered<'d>,
    pub(super) focus: Focus,
    /// One for each of the lowered steps.
    pub(super) steps: Vec<CompiledStep>,
    /// The steps that use the focus, and the others, as a run tries them.
    pub(super) focused: Vec<StepId>,
    pub(super) sleepers: Vec<StepId>,
    /// The distinct tiers of the focused steps.
    pub(super) tiers: Vec<u32>,
    /// Each priority, the best first, with whether it has steps at no site and at sites.
    pub(super) priorities: Vec<(u32, [bool; 2])>,
    /// Whether functions read the state.
    pub(super) reads_state: bool,
    /// By the slot of an entry.
    functions: Vec<OnceCell<Vec<Rc<Body>>>>,
}

pub(super) struct CompiledStep {
    pub rule: RuleId,
    /// Without threads, each step has a tier of its own.
    pub tier: u32,
    pub is_at_site: bool,
    /// Whether it writes the counter of fresh values itself.
    pub sets_counter: bool,
    /// The sleepers that may match after this step, even though they did not before, by their turn.
    pub wakes: Box<[usize]>,
    /// By [`Purpose`].
    bodies: [OnceCell<Rc<Body>>; 4],
}

/// What a step's body is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Purpose {
    WholeState,
    OpenState,
    /// An open state whose computation is also kept whole, so that each step shares its rest with the one before.
    WatchedState,
    Admission,
}

impl<'d> Compiled<'d> {
    pub fn new(definition: &'d Definition) -> Result<Compiled<'d>, Diagnostics> {
        let lowered = Lowered::new(definition)?;
        let (focus, mut order) = (Focus::new(&lowered), lowered.preference.clone());
        let mut tiers: Vec<u32> = lowered.steps.iter().map(|step| step.tier).collect();
        order.sort_by_key(|&index| (tiers[index], lowered.steps[index].site.is_some()));
        if lowered.threads.thread_level.is_none() {
            order.iter().zip(0..).for_each(|(&index, tier)| tiers[index] = tier);
        }
        let (focused, sleepers): (Vec<StepId>, Vec<StepId>) = order
            .iter()
            .map(|&it| StepId(it as u32))
            .partition(|id| focus.is_used_by(&lowered, &lowered.steps[id.index()]));

        let watching: Vec<Sleeper<'_>> =
            sleepers.iter().map(|id| Sleeper::new(&lowered, &lowered.steps[id.index()])).collect();
        let compiled = |(step, &tier): (&Step<'_>, &u32)| {
            let wakes = (0..watching.len()).filter(|&turn| watching[turn].is_woken_by(lowered.footprint(step.id)));
            let (is_at_site, bodies) = (step.site.is_some(), Default::default());
            let sets_counter = lowered.footprint(step.id).writes.contains(&definition.configuration.fresh_counter());
            CompiledStep { rule: step.id, tier, is_at_site, sets_counter, wakes: wakes.collect(), bodies }
        };
        let steps = lowered.steps.iter().zip(&tiers).map(compiled).collect();
        let mut tiers: Vec<u32> = focused.iter().map(|id| tiers[id.index()]).collect();
        tiers.dedup();
        let mut priorities = std::collections::BTreeMap::<u32, [bool; 2]>::new();
        for step in &lowered.steps {
            priorities.entry(step.rule.priority).or_default()[usize::from(step.site.is_some())] = true;
        }
        let (priorities, reads_state) =
            (priorities.into_iter().collect(), definition.equations.iter().any(|it| it.context.is_some()));
        let functions = vec![OnceCell::new(); 2 * lowered.functions().count()];
        Ok(Compiled { lowered, focus, steps, focused, sleepers, tiers, priorities, reads_state, functions })
    }

    pub(super) fn entry_count(&self) -> usize {
        self.functions.len()
    }

    pub(super) fn function(&self, entry: Entry) -> &[Rc<Body>] {
        let compile = || function::bodies(&self.lowered, entry).into_iter().map(Rc::new).collect();
        self.functions[entry.slot as usize].get_or_init(compile)
    }

    pub(super) fn body(&self, id: StepId, purpose: Purpose) -> &Rc<Body> {
        let (own, context) =
            (&self.steps[id.index()], step::Context { lowered: &self.lowered, focus: &self.focus, id });
        own.bodies[purpose as usize].get_or_init(|| {
            let is_heard = own.sets_counter || !own.wakes.is_empty();
            Rc::new(match purpose {
                Purpose::WholeState => context.for_whole_state(),
                Purpose::OpenState => context.for_open_state(is_heard),
                Purpose::WatchedState => context.for_watched_state(is_heard),
                Purpose::Admission => context.for_admission(self.body(id, Purpose::WholeState)),
            })
        })
    }
}

/// A step that does not use the focus. Once it has failed, it need not be tried until a step writes a cell that it reads.
struct Sleeper<'l> {
    footprint: &'l Footprint,
    /// Whether it matches depends on more than its cells.
    is_restless: bool,
}

impl<'l> Sleeper<'l> {
    fn new(lowered: &'l Lowered<'_>, step: &Step<'_>) -> Sleeper<'l> {
        let (footprint, effects) = (lowered.footprint(step.id), lowered.effects_of_matching(&step.clause));
        let reads_counter = footprint.reads.contains(&lowered.definition.configuration.fresh_counter());
        Sleeper { footprint, is_restless: effects.reaches_out || effects.makes_fresh || reads_counter }
    }

    fn is_woken_by(&self, step: &Footprint) -> bool {
        self.is_restless || !self.footprint.reads.is_disjoint(&step.writes)
    }
}
