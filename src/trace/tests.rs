//! Filters, and traces that are still growing.

use std::sync::mpsc::{Receiver, channel};

use proptest::prelude::*;

use super::store::codec::tests::{fixed_moves, recorded};
use super::*;
use crate::term::{Signature, Term, sequence};

fn strings(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|&text| text.into()).collect()
}

#[test]
fn rules_are_picked_by_level_glob_and_exclusion() {
    let rule = |name: &str, kind| Rule { module: Some("IMP".into()), kind, ..Rule::labelled(name) };
    let labelled = ["ifTrue", "ifFalse", "Send(1,[2])", "a,b"].map(|name| rule(name, RuleKind::Labelled));
    let rules = [&labelled[..], &[rule("imp.k:9", RuleKind::Written), rule("heat", RuleKind::Generated)]].concat();
    let check = |rules: &[Rule], level, patterns: &[&str], expected: &str| {
        let mask = Filter { level, rules: strings(patterns), ..Filter::default() }.rule_mask(rules);
        assert_eq!(mask.iter().map(|&on| if on { 'x' } else { '.' }).collect::<String>(), expected, "{patterns:?}");
    };
    check(&rules, None, &[], "xxxx..");
    check(&rules[4..], None, &[], "x.");
    check(&rules, Some(Level::Written), &["!if*"], "..xxx.");
    check(&rules, None, &["if*, heat", "!ifFalse"], "x....x");
    check(&rules, None, &["IMP.if{True,Nothing}"], "x.....");
    check(&rules, None, &["Send(1,[2])", "a,b"], "..xx..");
}

#[test]
fn a_mistyped_name_gets_a_suggestion() {
    let (trace, _) = recorded(&fixed_moves(50));
    let fault = Filter { rules: strings(&["mvoe10"]), ..Filter::default() }.check(&trace).unwrap_err();
    assert!(fault.notes[0].contains("`move10`"), "{fault}");
    assert!(Filter { threads: strings(&["1,3"]), ..Filter::default() }.check(&trace).is_ok());
    assert!(Filter { threads: strings(&["9"]), ..Filter::default() }.check(&trace).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(48))]

    #[test]
    fn shown_steps_agree_with_a_plain_list(
        count in 0..300usize,
        kind in 0..11u8,
        thread in prop::option::of(1..4usize),
        only in prop::option::of(prop::collection::btree_set(0..320u64, 0..200)),
    ) {
        let moves = fixed_moves(count);
        let passes = |step: &u64| {
            let (own_kind, _, pick) = moves[*step as usize - 1];
            own_kind == kind && thread.is_none_or(|thread| pick % 4 == thread) && only.iter().all(|it| it.contains(step))
        };
        let expected: Vec<u64> = (1..=count as u64).filter(passes).collect();
        let (rules, threads) = (vec![format!("move{kind}")], thread.iter().map(usize::to_string).collect());
        let steps = only.as_ref().map(|only| only.iter().copied().collect());
        let mut shown = Shown::new(&recorded(&moves).0, Filter { rules, threads, steps, ..Filter::default() });
        prop_assert_eq!(shown.count(), expected.len() as u64);
        for at in (0..count as u64 + 3).chain([u64::MAX]) {
            prop_assert_eq!(shown.next(at).unwrap(), expected.iter().copied().find(|&step| step > at));
            prop_assert_eq!(shown.previous(at).unwrap(), expected.iter().copied().rfind(|&step| step < at));
            prop_assert_eq!(shown.rank(at).unwrap(), expected.iter().filter(|&&step| step <= at).count() as u64);
            prop_assert_eq!(shown.nth(at).unwrap(), expected.get(at as usize).copied());
        }
    }
}

/// A trace whose state is its step's number, and which makes a step for each thing in `ticks`.
fn counter(ticks: impl IntoIterator<Item = ()> + Send + 'static) -> Trace {
    let count = move |recorder: &mut Recorder| {
        recorder.sync_signature(&Signature::default());
        recorder.start(&Term::int(0))?;
        let rule = recorder.rule_named("count");
        ticks.into_iter().zip(1..).try_for_each(|((), number)| recorder.push(rule, None, &Term::int(number)))
    };
    Trace::produce("counter", count).unwrap()
}

fn changes(trace: &Trace) -> Receiver<()> {
    let (sender, changes) = channel();
    trace.on_change(move || _ = sender.send(()));
    changes
}

fn until(changes: &Receiver<()>, mut holds: impl FnMut() -> bool) {
    while !holds() {
        changes.recv().unwrap();
    }
}

#[test]
fn a_step_shows_while_its_producer_is_stuck() {
    let (tick, ticks) = channel();
    let trace = counter(ticks);
    let (changes, mut shown, mut reader) = (changes(&trace), Shown::new(&trace, Filter::default()), trace.reader());
    for step in 1..4 {
        tick.send(()).unwrap();
        until(&changes, || shown.count() == step);
        assert_eq!(reader.state(step).unwrap(), Term::int(step as i64));
    }
    trace.interrupt();
    assert!(matches!(trace.status(), Status::CutShort(_)));
}

#[test]
fn a_paused_trace_stands_still_and_then_goes_on() {
    let (tick, ticks) = channel();
    let trace = counter(ticks);
    trace.pause();
    tick.send(()).unwrap();
    assert_eq!(trace.wait_at_most(1, std::time::Duration::from_millis(100)), None);
    trace.resume();
    drop(tick);
    assert_eq!(trace.wait_for(u64::MAX), 1);
}

#[test]
fn an_endless_run_pauses_at_its_limit_and_goes_on_when_waited_for() {
    let (tick, ticks) = channel();
    let trace = counter(ticks.into_iter().flat_map(std::iter::repeat));
    trace.shared().update(|contents| contents.step_limit = 5000);
    let changes = changes(&trace);
    tick.send(()).unwrap();
    until(&changes, || trace.steps() >= 5000 && matches!(trace.status(), Status::AtLimit(_)));
    assert_eq!(trace.steps(), 5000);
    assert!(trace.wait_for(6000) >= 6000);

    // Dropping the last handle ends the producer, and so the channel that it holds.
    drop(trace);
    assert!(changes.iter().count() > 0 && tick.send(()).is_err());
}

#[test]
fn a_run_whose_state_only_grows_pauses_too() {
    let (tick, ticks) = channel::<()>();
    let trace = Trace::produce("recursion", move |recorder| {
        let (rule, mut state) = (recorder.rule_named("call"), Term::TRUE);
        recorder.sync_signature(&Signature::default());
        recorder.start(&state)?;
        ticks.recv().unwrap();
        loop {
            state = sequence::concat(Term::FALSE, state);
            recorder.push(rule, None, &state)?;
        }
    });
    let trace = trace.unwrap();
    trace.shared().update(|contents| contents.size_limit = 100_000);
    let changes = changes(&trace);
    tick.send(()).unwrap();
    until(&changes, || matches!(trace.status(), Status::AtLimit(limit) if limit.contains("nodes in a state")));
    assert!(trace.steps() < 400_000 && trace.wait_for(400_000) >= 400_000);
}

#[test]
fn a_branch_has_the_same_past_and_its_own_future() {
    let (trunk, states) = recorded(&fixed_moves(200));
    for at in [0, 1, 32, 150, 200] {
        let branch = Trace::build("branch", |recorder| {
            recorder.start_from(&trunk, at)?;
            let rule = recorder.rule_named("other");
            recorder.push(rule, None, &states[7])
        });
        let mut file = Vec::new();
        branch.unwrap().write_file(&mut file).unwrap();
        let branch = Trace::read_file("branch".into(), std::io::Cursor::new(file), None, None).unwrap();
        assert_eq!(branch.wait_for(u64::MAX), at + 1);
        let mut reader = branch.reader();
        assert!((0..=at).all(|state| reader.state(state).unwrap() == states[state as usize]));
        assert!(reader.state(at + 1).unwrap() == states[7]);
        assert_eq!(branch.firings().iter().sum::<u64>(), at + 1);
        assert_eq!(reader.output(at + 1, 999).unwrap(), trunk.reader().output(at, 999).unwrap());
    }
}

#[test]
fn output_and_thread_activity_go_by_step() {
    let (trace, _) = recorded(&[(6, 10, 1), (0, 0, 2), (6, 20, 1), (0, 0, 0)]);
    let output = |state, limit| String::from_utf8(trace.reader().output(state, limit).unwrap()).unwrap();
    assert_eq!([output(0, 9), output(2, 9), output(4, 9), output(4, 4)], ["", "10\n", "10\n20\n", "\n20\n"]);
    assert_eq!(trace.activity()[0], Some(Activity { first_step: 1, last_step: 3, steps: 2 }));
}

#[test]
fn a_saved_trace_keeps_its_notices_and_how_it_ended() {
    let squares = Trace::produce("squares", |recorder| {
        recorder.start(&Term::int(0))?;
        let rule = recorder.rule_named("next");
        (1..=100).try_for_each(|number| recorder.push(rule, None, &Term::int(number * number)))?;
        recorder.notice("done");
        Err(Stop::CutShort("it breaks off".into()))
    });
    let mut file = Vec::new();
    squares.unwrap().stream().write_file(&mut file).unwrap();
    let saved = Trace::read_file("saved".into(), std::io::Cursor::new(file), None, None).unwrap();
    assert_eq!((saved.wait_for(u64::MAX), saved.notices()), (100, strings(&["done"])));
    assert_eq!(saved.reader().state(9).unwrap(), Term::int(81));
    assert!(matches!(saved.status(), Status::CutShort(reason) if reason == "it breaks off"));
}

#[test]
fn a_source_without_a_state_is_an_error() {
    assert!(Trace::produce("void", |_| Ok(())).unwrap_err().to_string().contains("void holds no state"));
}

#[test]
fn places_and_calls_that_a_source_gives_are_saved() {
    let spec = crate::text::SourceFile::new("spec", "Init\nNext");
    let call = |text: &str| calls::Call {
        kind: calls::CallKind::Function,
        text: text.into(),
        equation: None,
        result: Some("1".into()),
    };
    let trace = Trace::build("given", |recorder| {
        recorder.start(&Term::int(0))?;
        let rule = recorder.rule_named("next");
        recorder.push(rule, None, &Term::int(1))?;
        recorder.locate(&spec.span(5..9));
        recorder.push(rule, None, &Term::int(2))?;
        let mut tree = calls::CallTree::default();
        [(0, "f"), (1, "g"), (0, "h")].into_iter().for_each(|(depth, text)| tree.add_at(depth, call(text)));
        recorder.add_calls(tree);
        Ok(())
    });
    let mut file = Vec::new();
    trace.unwrap().write_file(&mut file).unwrap();
    let saved = Trace::read_file("saved".into(), std::io::Cursor::new(file), None, None).unwrap();
    assert_eq!(saved.wait_for(u64::MAX), 2);
    let place = |step| saved.reader().place(step).map(|place| (place.line(), place.text().to_string()));
    assert_eq!([place(1), place(2)], [None, Some((2, "Next".into()))]);
    let query = calls::CallQuery { parent: None, levels: 9, range: 0..9, details: false, style: Default::default() };
    let listed =
        |step| saved.calls(step, &query).unwrap().calls.into_iter().map(|it| (it.depth, it.call)).collect::<Vec<_>>();
    assert_eq!([listed(1), listed(2)], [vec![], vec![(0, call("f")), (1, call("g")), (0, call("h"))]]);
}
