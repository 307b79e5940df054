//! Runs a program in every way that kstep can, and checks that all of them agree with the reference interpreter.

use super::watched::check_recorded;
use crate::engine::lowered::{Site, Step};
use crate::engine::reference::Interpreter;
use crate::engine::{Compiled, Fired, Machine, Run, Runtime, without_history};
use crate::explain::{self, Transition, Verdict};
use crate::hooks::World;
use crate::prove::ConcreteStepper;
use crate::term::Term;
use crate::text::Diagnostic;

/// So many states at the start of a run are compared one by one.
const COMPARED: usize = 300;
/// Longer runs tend to have states that are too large to explain or to step symbolically.
const LONG_RUN: usize = 10_000;

/// The first steps of a run, its length, and how it ends.
struct History {
    steps: Vec<(Fired, Term)>,
    length: usize,
    end: Result<Term, Diagnostic>,
}

impl History {
    fn new(start: &Term) -> History {
        History { steps: Vec::new(), length: 0, end: Ok(start.clone()) }
    }

    fn push(&mut self, fired: Fired, state: &Term) {
        if self.length < COMPARED {
            self.steps.push((fired, state.clone()));
        }
        (self.length, self.end) = (self.length + 1, Ok(state.clone()));
    }
}

/// The last state of a run of at most `depth` steps, on which every path agrees.
pub fn agreed_end(compiled: &Compiled<'_>, start: &Term, depth: Option<u64>) -> Result<Term, Diagnostic> {
    let machine = || Machine::new(compiled, World::closed());
    let limit = depth.map_or(usize::MAX, |depth| depth as usize);
    let reference = reference_run(&mut machine().runtime, start, limit);
    let show = |end: &Result<Term, Diagnostic>| match end {
        Ok(state) => machine().runtime.show(state),
        Err(fault) => fault.to_string(),
    };
    let same_end = |path: &str, end: &Result<Term, Diagnostic>| {
        let agrees = match (end, &reference.end) {
            (Ok(own), Ok(expected)) => own == expected,
            _ => end.is_err() && show(end) == show(&reference.end),
        };
        assert!(agrees, "{path} ends in\n{}\nbut the reference in\n{}", show(end), show(&reference.end));
    };

    let stepwise = stepwise_run(&mut machine(), start, limit);
    for (number, (own, expected)) in stepwise.steps.iter().zip(&reference.steps).enumerate() {
        assert!(own == expected, "step {}: {:?} is not the reference's {:?}", number + 1, own.0, expected.0);
    }
    same_end("the stepwise run", &stepwise.end);
    assert_eq!(stepwise.length, reference.length);
    same_end("the fast run", &Run::new(&machine(), start.clone(), 0, None).finish(&mut machine(), depth));
    check_recorded(compiled, start, &reference.steps, is_small);

    let lowered = &compiled.lowered;
    if reference.length < LONG_RUN && !lowered.rule_ids().any(|rule| lowered.effects_of_rule(rule).touches_world) {
        let (mut machine, mut symbolic) = (machine(), ConcreteStepper::new(compiled));
        let states = [start].into_iter().chain(reference.steps.iter().map(|(_, state)| state));
        for (number, state) in states.enumerate().filter(|(_, state)| is_small(state)) {
            check_successors(&mut machine, &mut symbolic, state);
            reference.steps.get(number).into_iter().for_each(|step| check_explained(&mut machine, state, step));
        }
    }
    reference.end
}

fn is_small(state: &Term) -> bool {
    let mut pending = vec![state];
    (0..5000).any(|_| pending.pop().map(|term| pending.extend(term.args())).is_none())
}

fn fired(step: &Step<'_>, site: Option<&Site>) -> Fired {
    Fired { rule: step.id, thread: site.and_then(|site| site.thread.clone()) }
}

/// Each of `steps` where it can run: those without a site first, and then the others, site by site.
fn at_places<'a, 'p>(steps: &[&'p Step<'p>], sites: &[&'a Site]) -> Vec<(&'p Step<'p>, Option<&'a Site>)> {
    let places = [None].into_iter().chain(sites.iter().copied().map(Some));
    let pairs = places.flat_map(|site| steps.iter().map(move |&step| (step, site)));
    pairs.filter(|(step, site)| step.site.is_some() == site.is_some()).collect()
}

/// The schedule, as `docs/k-support.md` states it.
fn reference_run(runtime: &mut Runtime<'_>, start: &Term, limit: usize) -> History {
    let lowered = runtime.lowered;
    let steps: Vec<&Step<'_>> = lowered.preference.iter().map(|&index| &lowered.steps[index]).collect();
    let (mut history, mut state, mut turn) = (History::new(start), start.clone(), 0);
    'run: while history.length < limit {
        let sites = lowered.threads.sites(&state);
        let (passed, waiting): (Vec<&Site>, Vec<&Site>) = sites.iter().partition(|site| site.index < turn);
        for tier in steps.chunk_by(|one, next| one.tier == next.tier) {
            for (step, site) in at_places(tier, &[waiting.as_slice(), &passed].concat()) {
                match Interpreter::new(runtime).results(step, &state, site, 1).map(|mut states| states.pop()) {
                    Ok(None) => continue,
                    Ok(Some(next)) => state = next,
                    Err(fault) => return History { end: Err(fault), ..history },
                }
                history.push(fired(step, site), &state);
                turn = site.map_or(turn, |site| site.index + 1);
                continue 'run;
            }
        }
        break;
    }
    history
}

pub fn reference_successors(runtime: &mut Runtime<'_>, state: &Term) -> Result<Vec<(Fired, Term)>, Diagnostic> {
    let all = Interpreter::new(runtime).successors(state, |_| true).map_err(|(_, fault)| fault)?;
    Ok(all.into_iter().map(|successor| (successor.fired, successor.state)).collect())
}

fn stepwise_run(machine: &mut Machine<'_>, start: &Term, limit: usize) -> History {
    let mut history = History::new(start);
    let outcome = Run::new(machine, start.clone(), 0, None).advance(machine, |fired, state, _| {
        history.push(fired, state);
        history.length < limit
    });
    History { end: outcome.and(history.end), ..history }
}

/// The search of the fast machine, and the prover's stepper.
fn check_successors(machine: &mut Machine<'_>, symbolic: &mut ConcreteStepper<'_>, state: &Term) {
    let (expected, shown) = (reference_successors(&mut machine.runtime, state), machine.runtime.show(state));
    let own = machine.successors(state).map(|all| Vec::from_iter(all.into_iter().map(|it| (it.fired, it.state))));
    let (expected, own) = match (expected, own) {
        (Ok(expected), Ok(own)) => (expected, own),
        (expected, own) => {
            assert_eq!(own.err().map(|it| it.to_string()), expected.err().map(|it| it.to_string()), "in {shown}");
            return;
        }
    };
    assert!(own == expected, "the search finds other steps than the reference in {shown}");

    let Some(stepped) = symbolic.successors(state) else { return };
    let configuration = &machine.definition().configuration;
    let as_set = |states: Vec<Term>| {
        let mut states = Vec::from_iter(states.into_iter().map(|state| without_history(configuration, state)));
        states.sort();
        states.dedup();
        states
    };
    let [stepped, expected] = [stepped, Vec::from_iter(expected.into_iter().map(|(_, next)| next))].map(as_set);
    let mut print = |states: &[Term]| Vec::from_iter(states.iter().map(|state| machine.print_state(state).unwrap()));
    assert!(
        stepped == expected,
        "from {shown} the prover gives\n{:#?}\nand not\n{:#?}",
        print(&stepped),
        print(&expected)
    );
}

/// `why` says of the step that was taken that it matches, and a replay finds the very match.
fn check_explained(machine: &mut Machine<'_>, before: &Term, (fired, after): &(Fired, Term)) {
    let findings = explain::why(machine, before, fired.rule).findings;
    let matches = |verdict: &Verdict| matches!(verdict, Verdict::Fires | Verdict::Outranked(_));
    assert!(findings.iter().any(|it| it.thread == fired.thread && matches(&it.verdict)), "`why` denies {fired:?}");

    let transition = Transition { rule: fired.rule, is_by: &|name| name == fired.thread.as_ref(), before, after };
    let replay = explain::Replay::of(&mut machine.runtime, &transition).unwrap();
    assert!(replay.observe(&mut machine.runtime, &mut |_, _| {}).unwrap().as_ref() == Some(after), "{fired:?}");
}
