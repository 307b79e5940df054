//! Small traces, and a source that can answer questions about them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::trace::abilities::{
    Abilities, Ability, Attempt, Choice, Choices, Equation, Explanation, Firing, Outcome, Refusal, SortedText,
    Variables,
};
use crate::trace::sketch::Sketch;
use crate::trace::{Recorder, Rule, RuleId, RuleKind, Stop, Trace};

/// A rule, a thread (or none, if empty) and the state that the step gives.
pub type Line<'a> = (&'a str, &'a str, &'a str);

pub fn push(recorder: &mut Recorder, sketch: &mut Sketch, (rule, thread, state): Line<'_>) -> Result<(), Stop> {
    let state = sketch.state(state);
    recorder.sync_signature(&sketch.signature);
    if rule.is_empty() {
        return recorder.start(&state);
    }
    let (rule, thread) = (recorder.rule_named(rule), (!thread.is_empty()).then(|| recorder.thread_named(thread)));
    recorder.push(rule, thread, &state)
}

/// The first line has no rule.
pub fn trace_of(lines: &[Line<'_>]) -> Trace {
    build(&[], lines, |_| {})
}

pub fn build(rules: &[Rule], lines: &[Line<'_>], finish: impl FnOnce(&mut Recorder)) -> Trace {
    let record = |recorder: &mut Recorder| {
        let mut sketch = Sketch::default();
        for rule in rules {
            recorder.add_rule(rule.clone());
        }
        lines.iter().try_for_each(|&line| push(recorder, &mut sketch, line))?;
        finish(recorder);
        Ok(())
    };
    Trace::build("example", record).unwrap()
}

/// `n` counts the steps.
pub fn counter(steps: u64) -> Trace {
    let states: Vec<String> = (0..=steps).map(|n| format!("n={n}")).collect();
    let lines: Vec<Line<'_>> =
        states.iter().enumerate().map(|(n, state)| (if n == 0 { "" } else { "tick" }, "", &**state)).collect();
    trace_of(&lines)
}

fn rules() -> Vec<Rule> {
    let rule = |name: &str, kind, text: &str, writes: &str| Rule {
        name: name.into(),
        module: Some("RACE".into()),
        kind,
        text: Some(text.into()),
        place: Some(format!("race.k:{}", text.len())),
        writes: writes.split(' ').map(String::from).collect(),
    };
    vec![
        rule("heat", RuleKind::Generated, "rule A + B => A ~> [] + B", "k"),
        rule("lookup", RuleKind::Written, "rule <k> X => V ...</k>", "k"),
        rule("ifTrue", RuleKind::Labelled, "rule if (true) S => S", "k"),
        rule("ifFalse", RuleKind::Labelled, "rule if (false) S => .K", "k"),
        rule(
            "assign",
            RuleKind::Labelled,
            "rule <k> X = I => .K ...</k>\n     <store>... X |-> (_ => I) ...</store>",
            "k store",
        ),
        rule("spawn", RuleKind::Labelled, "rule <k> spawn S => .K ...</k>", "k threads"),
    ]
}

const RACE: &[Line<'static>] = &[
    ("", "", "threads(thread#0(k=spawn~test~set~join)) store={x:2,y:7}"),
    ("spawn", "0", "threads(thread#0(k=test~set~join) thread#1(k=test~set)) store={x:2,y:7}"),
    ("heat", "0", "threads(thread#0(k=x~cmp~set~join) thread#1(k=test~set)) store={x:2,y:7}"),
    ("lookup", "0", "threads(thread#0(k=2~cmp~set~join) thread#1(k=test~set)) store={x:2,y:7}"),
    ("ifTrue", "0", "threads(thread#0(k=set~join) thread#1(k=test~set)) store={x:2,y:7}"),
    ("lookup", "1", "threads(thread#0(k=set~join) thread#1(k=2~set)) store={x:2,y:7}"),
    ("ifTrue", "1", "threads(thread#0(k=set~join) thread#1(k=set)) store={x:2,y:7}"),
    ("assign", "0", "threads(thread#0(k=join) thread#1(k=set)) store={x:1,y:7}"),
    ("heat", "1", "threads(thread#0(k=join) thread#1(k=0~store)) store={x:1,y:7}"),
    ("assign", "1", "threads(thread#0(k=join) thread#1(k=.)) store={x:0,y:7}"),
    ("lookup", "0", "threads(thread#0(k=done) thread#1(k=.)) store={x:0,y:7}"),
];

/// Ten steps of two threads. Steps 1, 4, 6, 7 and 9 are labelled, and the last two of those write `x`.
pub fn race() -> Trace {
    race_with(|_| {})
}

pub fn race_with(finish: impl FnOnce(&mut Recorder)) -> Trace {
    let trace = build(&rules(), RACE, finish);
    trace.set_abilities(Arc::new(RaceAbilities));
    trace
}

struct RaceAbilities;

fn equation(left: &str, value: impl ToString) -> Equation {
    Equation { left: left.into(), value: value.to_string() }
}

impl Abilities for RaceAbilities {
    fn has(&self, ability: Ability) -> bool {
        ability != Ability::Calls
    }

    fn why(&self, _: &Trace, state: u64, rule: Option<RuleId>) -> Result<Explanation, Refusal> {
        let sorted = |text: &str, sort: &str| SortedText { text: text.into(), sort: sort.into() };
        let mismatch = Outcome::Mismatch { cell: "k".into(), pattern: sorted("I", "Int"), found: sorted("done", "Id") };
        let condition = Outcome::Condition { text: "N >Int 99".into(), values: vec![equation("N", state)] };
        let attempt =
            |rule, outcome| Attempt { rule, thread: Some("0".into()), outcome, variables: Variables::default() };
        let attempts = match rule {
            Some(rule) => vec![attempt(rule, Outcome::Outranked(RuleId(1)))],
            None => vec![attempt(RuleId(4), mismatch), attempt(RuleId(2), condition)],
        };
        Ok(Explanation { attempts, roots: Vec::new() })
    }

    fn firing(&self, _: &Trace, step: u64) -> Result<Firing, Refusal> {
        let variables = Variables(vec![SortedText { text: "I".into(), sort: "Int".into() }]);
        Ok(Firing {
            variables,
            bindings: vec![equation("X", "x"), equation("I", step)],
            calls: vec![equation("2 -Int 1", 1)],
        })
    }

    fn choices(&self, _: &Trace, state: u64) -> Result<Choices, Refusal> {
        let choice = |thread: &str, taken| Choice { label: "assign".into(), thread: Some(thread.into()), taken };
        let possible = if state == 6 { vec![choice("0", true), choice("1", false)] } else { vec![choice("0", true)] };
        Ok(Choices {
            possible,
            waiting: (7..=8).contains(&state).then(|| ("0".into(), "join".into())).into_iter().collect(),
        })
    }

    fn branch(&self, _: &Trace, state: u64, choice: usize) -> Result<Trace, Refusal> {
        assert_eq!((state, choice), (6, 1));
        let other = ("assign", "1", "threads(thread#0(k=set~join) thread#1(k=.)) store={x:5,y:7}");
        Ok(build(&rules(), &[&RACE[..=6], &[other]].concat(), |_| {}))
    }

    /// The pattern `forever` is never done with; any other is a number that divides the states that match.
    fn find_pattern(
        &self,
        _: &Trace,
        pattern: &str,
        mut states: &mut (dyn Iterator<Item = u64> + Send),
        cancel: &AtomicBool,
    ) -> Result<Option<u64>, Refusal> {
        while pattern == "forever" && !cancel.load(Ordering::Relaxed) {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        let divisor: u64 = pattern.parse().map_err(|_| format!("error: cannot parse the pattern\n  | {pattern}"))?;
        Ok((&mut states).find(|state| state % divisor == 0))
    }

    fn causes(&self, _: &Trace, _: &AtomicBool) -> Result<Vec<u64>, Refusal> {
        Ok(vec![3, 7, 9])
    }
}
