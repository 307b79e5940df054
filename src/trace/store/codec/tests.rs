use proptest::prelude::*;

use super::grammar::{TAG_BITS, term_tag};
use super::*;
use crate::term::Signature;
use crate::term::print::Style;
use crate::term::{Symbol, Term, list, map, print, sequence};
use crate::trace::sketch::Sketch;
use crate::trace::title::Title;
use crate::trace::{Recorder, Stop, Trace};

/// A state that moves change much as an engine does: in place, and reusing its own parts.
pub(in crate::trace) struct Machine {
    pub signature: Signature,
    pub state: Term,
    plus: Symbol,
    thread: Term,
    empty_map: Term,
    empty_list: Term,
    /// Values that have been seen, for later moves to bring back.
    seen: Vec<Term>,
}

pub(in crate::trace) type Move = (u8, i64, usize);

pub(in crate::trace) fn moves(most: usize) -> impl Strategy<Value = Vec<Move>> {
    let number = prop_oneof![4 => -20..60i64, 1 => any::<i64>(), 1 => (57..63u32).prop_map(|bits| 1 << bits)];
    prop::collection::vec((0..14u8, number, 0..1000usize), 0..most)
}

impl Machine {
    pub fn new() -> Machine {
        let mut sketch = Sketch::default();
        let state = sketch.state("k=a+b store={} log=[] threads(thread#0(k=go env={}))");
        let value = |cell: usize| state.args()[cell].args()[0].clone();
        let thread = map::get(&value(3), &Term::int(0)).unwrap().clone();
        let (plus, empty_map, empty_list) = (value(0).symbol(), value(1), value(2));
        let seen = vec![value(0)];
        Machine { signature: sketch.signature, state, plus, thread, empty_map, empty_list, seen }
    }

    pub fn make(&mut self, (kind, number, pick): Move) {
        let seen = &mut self.seen;
        let (old, int) = (seen[pick % seen.len()].clone(), Term::int(number));
        let key = if pick % 3 == 0 { Term::string(&number.to_string()) } else { int.clone() };
        let [k, store, log, threads] = self.state.args_mut() else { unreachable!() };
        let [k, store, log, threads] = [k, store, log, threads].map(|cell| &mut cell.args_mut()[0]);
        let thread = Term::int(number.rem_euclid(5));
        match kind {
            0 => *k = sequence::concat(Term::apply(self.plus, [old, int]), k.clone()),
            1 => *k = if k.symbol() == Symbol::SEQUENCE { k.args()[1].clone() } else { Term::DOT_K },
            2 | 3 => drop(map::insert(store, key, if pick % 2 == 0 { old } else { int })),
            4 => drop(map::remove(store, &key)),
            5 => (0..20).for_each(|offset| _ = map::insert(store, Term::int(number % 99 + offset), int.clone())),
            6 => *log = list::concat(log, &list::single(self.empty_list.symbol(), old)),
            7 => *log = list::slice(log, 1, usize::MAX),
            8 => drop(map::insert(threads, thread, self.thread.clone())),
            9 => drop(map::remove(threads, &thread)),
            10 => {
                map::get_mut(threads, &thread).into_iter().for_each(|it| it.args_mut()[0].args_mut()[0] = old.clone())
            }
            11 => seen.push([store, log][pick % 2].clone()),
            12 => *store = if old.symbol() == store.symbol() { old } else { self.empty_map.clone() },
            _ => {
                let mut relative = store.clone();
                map::insert(&mut relative, key, Term::TRUE);
                seen.push(Term::apply(self.plus, [relative, int]));
            }
        }
    }

    /// Records the moves, with rules and threads that follow from them, and gives every state.
    pub fn record(&mut self, recorder: &mut Recorder, moves: &[Move]) -> Result<Vec<Term>, Stop> {
        recorder.sync_signature(&self.signature);
        recorder.start(&self.state)?;
        let mut states = vec![self.state.clone()];
        for &(kind, number, pick) in moves {
            self.make((kind, number, pick));
            let rule = recorder.rule_named(&format!("move{kind}"));
            let thread = (pick % 4 > 0).then(|| recorder.thread_named(&(pick % 4).to_string()));
            recorder.push(rule, thread, &self.state)?;
            if kind == 6 {
                recorder.output(format!("{number}\n").as_bytes());
            }
            states.push(self.state.clone());
        }
        Ok(states)
    }
}

/// A trace of the moves, and its states.
pub(in crate::trace) fn recorded(moves: &[Move]) -> (Trace, Vec<Term>) {
    let mut states = Vec::new();
    let trace = Trace::build("moves", |recorder| Machine::new().record(recorder, moves).map(|all| states = all));
    (trace.unwrap(), states)
}

/// The same for every run, and without the moves that let values nest.
pub(in crate::trace) fn fixed_moves(count: usize) -> Vec<Move> {
    let scramble = |index: usize| (index as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 20;
    (0..count)
        .map(scramble)
        .map(|bits| ((bits % 11) as u8, (bits >> 8) as i64 % 70, (bits >> 16) as usize % 999))
        .collect()
}

/// An encoder that has written `state` as a keyframe, and that keyframe.
fn encoder_at(signature: &Signature, state: &Term) -> (Encoder, Vec<u8>) {
    let mut encoder = Encoder::default();
    encoder.learn(signature);
    encoder.restart_at(state.clone());
    let keyframe = encoder.keyframe(1000).unwrap();
    (encoder, keyframe.bytes)
}

fn encoder_after(machine: &Machine) -> (Encoder, Vec<u8>) {
    encoder_at(&machine.signature, &machine.state)
}

fn decoder(signature: &Signature, keyframe: &[u8]) -> Result<Decoder, Fault> {
    Ok(Decoder::after(&[Frame::read(signature, &[], keyframe)?.into()]))
}

fn step_bytes(machine: &mut Machine, moves: &[Move]) -> usize {
    let (mut encoder, mut bytes) = (encoder_after(machine).0, Vec::new());
    for &one in moves {
        machine.make(one);
        encoder.step(&machine.state, &mut bytes).unwrap();
    }
    bytes.len()
}

proptest! {
    #[test]
    fn states_come_back_in_any_order(moves in moves(200), order in prop::collection::vec(0..200usize, 0..30)) {
        let (trace, states) = recorded(&moves);
        let mut reader = trace.reader();
        for number in order.iter().map(|number| number % states.len()).chain((0..states.len()).rev()) {
            prop_assert!(reader.state(number as u64).unwrap() == states[number], "state {}", number);
        }
    }

    #[test]
    fn altered_bytes_give_a_fault_or_a_printable_state(
        moves in moves(40),
        blows in prop::collection::vec((any::<usize>(), 0..140u8), 1..4),
    ) {
        let mut machine = Machine::new();
        let ((mut encoder, keyframe), mut bytes) = (encoder_after(&machine), vec![0]);
        for &one in &moves {
            machine.make(one);
            encoder.step(&machine.state, &mut bytes).unwrap();
        }
        for (place, byte) in blows {
            let place = place % bytes.len();
            bytes[place] = byte;
        }
        if let Ok(mut decoder) = decoder(&machine.signature, &keyframe) {
decoder.feed(&machine.signature, bytes);
            let states: Vec<Term> = (0..=moves.len()).map_while(|number| decoder.state(number).ok()).collect();
            for pair in states.windows(2) {
                prop_assert!(print::inline(&machine.signature, &pair[1], 500).0.len() <= 501);
                Title::between(&machine.signature, &pair[0], &pair[1], None, Style::default()).to_string();
            }
        }
    }
}

#[test]
fn states_come_back_across_keyframes_and_neighbours_share() {
    let fill = (0..20_000).map(|key| (2, 100 + key, 1));
    let (trace, states) = recorded(&fill.chain(fixed_moves(60_000)).collect::<Vec<_>>());
    let blocks = trace.shared().lock().blocks.clone();
    let (keyframes, whole): (Vec<u64>, Vec<bool>) =
        blocks.iter().filter_map(|block| Some((block.base, block.keyframe.as_ref()?.whole))).unzip();
    assert!(whole.windows(4).any(|kinds| kinds == [true, false, false, false]) && whole[3..].contains(&true));
    let mut reader = trace.reader();
    for step in keyframes[1..].iter().rev().flat_map(|&base| [base + 1, base, base + 2]) {
        let (before, after) = reader.transition(step).unwrap();
        assert!(before == states[step as usize - 1] && after == states[step as usize], "step {step}");
        assert!(before.args().iter().zip(after.args()).filter(|(old, new)| old.is(new)).count() >= 3);
    }
}

#[test]
fn a_step_costs_the_same_beside_a_large_store_and_a_deep_computation() {
    let edits = [(2, 7, 1), (0, 1, 0), (1, 0, 0), (1, 0, 0), (13, 5, 1), (0, 0, 1), (4, 9, 1)];
    let cost = |size: i64| {
        let mut machine = Machine::new();
        (0..size).for_each(|n| [(2, n, 1), (0, n, 0)].into_iter().for_each(|one| machine.make(one)));
        step_bytes(&mut machine, &edits)
    };
    assert!(cost(100_000) < cost(100) + 20, "{} and {}", cost(100_000), cost(100));
}

#[test]
fn shared_and_deep_terms_keep_their_size() {
    let mut machine = Machine::new();
    let doubled = (0..200).fold(Term::string("leaf"), |half, _| Term::apply(machine.plus, [half.clone(), half]));
    let deep = (0..200_000).fold(doubled, |inner, n| match n % 2 {
        0 => Term::apply(machine.plus, [inner, Term::int(n)]),
        _ => map::single(machine.empty_map.symbol(), Term::int(0), inner),
    });
    machine.state.args_mut()[0].args_mut()[0] = deep;
    let (_, bytes) = encoder_after(&machine);
    assert!(bytes.len() < 2_000_000);
    let state = decoder(&machine.signature, &bytes).unwrap().state(0).unwrap();
    assert_eq!(state.digest(), machine.state.digest());
}

#[test]
fn terms_that_do_not_fit_their_symbols_are_refused() {
    let machine = Machine::new();
    let misfits = [
        Term::apply(machine.plus, [Term::TRUE]),
        Term::constant(machine.plus),
        Term::constant(Symbol::STRING),
        Term::constant(Symbol(9999)),
        Term::blob(machine.empty_map.symbol(), b"x"),
        Term::apply(Symbol::INT, [Term::TRUE]),
        Term::apply(machine.state.symbol(), [Term::TRUE]),
    ];
    for misfit in misfits {
        let (_, bytes) = encoder_at(&machine.signature, &misfit);
        assert!(decoder(&machine.signature, &bytes).is_err(), "{misfit:?}");
    }
}

#[test]
fn a_few_bytes_cannot_ask_for_much_memory() {
    let machine = Machine::new();
    let mut huge_map = Vec::new();
    [1 << 60 | term_tag::MAP, u64::from(machine.empty_map.symbol().0) << TAG_BITS | term_tag::CONSTANT, 0]
        .into_iter()
        .for_each(|number| put_number(&mut huge_map, number));
    let nested_maps = vec![term_tag::MAP as u8; 8 << 20];
    for bytes in [huge_map, nested_maps] {
        assert_eq!(decoder(&machine.signature, &bytes).err(), Some(Fault::TOO_LARGE));
    }
}
