use std::io::{Cursor, Write};

use proptest::prelude::*;

use super::*;
use crate::term::print::Style;
use crate::term::{Sort, Term, print};
use crate::text::{Diagnostic, Diagnostics};
use crate::trace::store::codec::tests::{Machine, fixed_moves, moves, recorded};
use crate::trace::title::Title;
use crate::trace::{Filter, Rule, RuleKind, Shown, Status, Subject, Trace, Violation};

fn bytes_of(trace: &Trace) -> Vec<u8> {
    let mut bytes = Vec::new();
    trace.write_file(&mut bytes).unwrap();
    bytes
}

/// Reads `bytes` to their end, as a file or as a pipe.
fn open(bytes: &[u8], as_file: bool) -> Result<Trace, Diagnostics> {
    let file = as_file.then(|| tempfile::tempfile().unwrap());
    file.iter().for_each(|mut file| file.write_all(bytes).unwrap());
    let trace = Trace::read_file("t.ktrace".into(), Cursor::new(bytes.to_vec()), file, None)?;
    trace.wait_for(u64::MAX);
    Ok(trace)
}

fn states(trace: &Trace) -> Vec<Result<Term, Diagnostic>> {
    let mut reader = trace.reader();
    (0..=trace.steps()).map(|state| reader.state(state)).collect()
}

/// Everything that a trace says, as text.
fn transcript(trace: &Trace) -> String {
    let mut reader = trace.reader();
    let mut text = format!("{:?}\n{:?}\n{:?}\n", trace.rules(), trace.threads(), trace.activity());
    text += &format!("{:?}\n{:?}\n{:?}\n", trace.violation(), trace.notices(), trace.attachment());
    for number in 0..=trace.steps() {
        let notes = [Subject::Step(number), Subject::State(number)].map(|subject| trace.notes(subject));
        let state = print::krun(&trace.signature(), &reader.state(number).unwrap(), Sort::ITEM);
        text +=
            &format!("{:?} {notes:?} {:?}\n{state}\n", reader.step(number).ok(), reader.output(number, 99).unwrap());
    }
    text
}

/// A trace with something in every table.
fn annotated(steps: usize) -> Trace {
    let build = Trace::build("annotated", |recorder| {
        recorder.attach(b"definition".as_slice());
        let (module, text, place) = (Some("M".into()), Some("rule a => b".into()), Some("m.k:3".into()));
        let writes = vec!["k".into()];
        recorder.add_rule(Rule { name: "move0".into(), module, kind: RuleKind::Generated, text, place, writes });
        Machine::new().record(recorder, &fixed_moves(steps))?;
        recorder.note(Subject::Step(2), "condition", "X > 0");
        recorder.note(Subject::State(3), "leaf", "failing");
        recorder.notice("a remark");
        recorder.set_violation(Violation { headline: "deadlock".into(), details: vec!["0 waits".into()], state: 4 });
        Ok(())
    });
    build.unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn every_state_comes_back_from_a_file(moves in moves(300), as_file: bool) {
        let (trace, expected) = recorded(&moves);
        let found: Vec<Term> = states(&open(&bytes_of(&trace), as_file).unwrap()).into_iter().flatten().collect();
        prop_assert!(found == expected);
    }
}

#[test]
fn a_file_holds_every_table_and_copies_exactly() {
    let trace = annotated(150);
    let bytes = bytes_of(&trace);
    for as_file in [true, false] {
        let opened = open(&bytes, as_file).unwrap();
        assert!(matches!(opened.status(), Status::Finished));
        assert_eq!(opened.signature(), trace.signature());
        assert_eq!(transcript(&opened), transcript(&trace));
        assert_eq!(bytes_of(&opened), bytes);
    }
}

#[test]
fn a_cut_at_any_byte_keeps_the_whole_blocks_and_says_so() {
    let trace = annotated(120);
    let (bytes, expected) = (bytes_of(&trace), states(&trace));
    let mut lengths = Vec::new();
    for len in 0..bytes.len() {
        match open(&bytes[..len], len % 2 == 0) {
            Err(faults) => assert!(faults.to_string().contains("cut short") && lengths.is_empty(), "{len}: {faults}"),
            Ok(cut) => {
                assert!(matches!(cut.status(), Status::CutShort(reason) if reason.contains("cut short")), "{len}");
                let last = cut.reader().state(cut.steps()).unwrap();
                assert!(last == *expected[cut.steps() as usize].as_ref().unwrap());
                lengths.push(cut.steps());
            }
        }
    }
    lengths.dedup();
    assert!(lengths.is_sorted() && lengths.len() >= 4 && lengths.last() == Some(&120), "{lengths:?}");
}

#[test]
fn a_flipped_bit_is_named_or_harmless() {
    let trace = annotated(60);
    let (bytes, expected, whole) = (bytes_of(&trace), states(&trace), transcript(&trace));
    for place in 0..bytes.len() {
        let mut damaged = bytes.clone();
        damaged[place] ^= 1 << (place % 8);
        let complaint = match open(&damaged, place % 2 == 0) {
            Err(faults) => faults.to_string(),
            Ok(opened) => {
                for (found, expected) in states(&opened).iter().zip(&expected) {
                    match found {
                        Ok(state) => assert!(state == expected.as_ref().unwrap(), "byte {place}"),
                        Err(fault) => assert!(fault.message.starts_with("block "), "{fault}"),
                    }
                }
                let complaint = format!("{:?} {:?}", opened.status(), opened.notices());
                if !complaint.contains("damaged") && transcript(&opened) == whole {
                    continue;
                }
                complaint
            }
        };
        assert!(complaint.contains("damaged"), "byte {place}: {complaint}");
    }
}

#[test]
fn states_beyond_a_damaged_block_can_be_read() {
    let (trace, expected) = recorded(&fixed_moves(30_000));
    let mut bytes = bytes_of(&trace);
    let third = bytes.len() / 3;
    bytes[third..third + 600].fill(0);
    let opened = open(&bytes, true).unwrap();
    assert!(opened.notices()[0].contains("damaged"));
    assert!(opened.reader().state(30_000).unwrap() == expected[30_000]);
    assert!(opened.write_file(&mut Vec::new()).is_err());
}

#[test]
fn a_newer_version_is_refused_by_name() {
    let mut bytes = bytes_of(&annotated(5));
    bytes[MAGIC.len()] = 7;
    assert!(open(&bytes, true).unwrap_err().to_string().contains("format version 7"));
}

#[test]
fn a_failure_is_kept_with_the_steps_before_it() {
    let failing = Trace::build("failing", |recorder| {
        Machine::new().record(recorder, &fixed_moves(9))?;
        Err(Diagnostic::new("no such hook").into())
    });
    let opened = open(&bytes_of(&failing.unwrap()), true).unwrap();
    assert_eq!(opened.steps(), 9);
    assert!(matches!(opened.status(), Status::Failed(faults) if faults.to_string().contains("failed: no such hook")));
}

fn with_byte(bytes: &[u8], target: usize, place: usize, byte: u8) -> Vec<u8> {
    forge(bytes, |part, bytes| {
        if let Some(place) = place.checked_rem(bytes.len()).filter(|_| part == target) {
            bytes[place] = byte;
        }
    })
}

proptest! {
    #[test]
    fn a_forged_file_is_refused_or_consistent(target in 1..26usize, place: usize, byte in prop_oneof![0..20u8, 48..58u8]) {
        if let Ok(trace) = open(&with_byte(&bytes_of(&annotated(60)), target, place, byte), false) {
            let (mut reader, mut shown) = (trace.reader(), Shown::new(&trace, Filter::all()));
            prop_assert_eq!(shown.count(), trace.steps());
            for step in 1..=trace.steps() {
                prop_assert!(shown.nth(step - 1).map_or(true, |found| found == Some(step)));
                prop_assert!(reader.step(step).map_or(true, |step| step.rule.index() < trace.rules().len()));
                prop_assert!(reader.output(step, 50).map_or(true, |output| output.len() <= 50));
                if let Ok((before, after)) = reader.transition(step) {
                    Title::between(&trace.signature(), &before, &after, None, Style::default()).to_string();
                    print::inline(&trace.signature(), &after, 2000);
                }
            }
        }
    }
}
