use insta::assert_snapshot;

use crate::source::Options;
use crate::source::import::testing::{check_damage, check_pasted, open_in, states, told_of};

const RACE: &str = include_str!("../../../../tests/samples/post.spin");

const CYCLE: &str = "ltl reach: <> ((n==3))
starting claim 1
Never claim moves to line 4\t[(!((n==3)))]
  2:\tproc  0 (flip:1) live.pml:2 (state 1)\t[n = 1]
\t\tn = 1
  <<<<<START OF CYCLE>>>>>
  4:\tproc  0 (flip:1) live.pml:3 (state 2)\t[((n==1))]
spin: trail ends after 4 steps
#processes: 1
\t\tn = 1
  4:\tproc  0 (flip:1) live.pml:3 (state 2)
  4:\tproc  - (reach:1) _spin_nvr.tmp:3 (state 3)
1 processes created
";

fn told(text: &str) -> String {
    told_of(text, Options::default())
}

#[test]
fn processes_are_threads_and_values_are_unknown_until_printed() {
    assert_snapshot!(told(RACE), @r"
    0 | line: ?, slots: [{ who: ? }, { who: ? }], limit: 2
    1 run client(7) @init(0) | line: ?, slots: [{ who: ? }, { who: ? }], limit: 2
    2 line!ask,id @client(1) | line: [(ask, 7)], slots: [{ who: ? }, { who: ? }], limit: 2, client(1): { got: ?, id: 7 }
      message: Send ask,7 -> queue 1 (line)
    3 got = 2; slots[1].who = id @client(1) | line: [(ask, 7)], slots: [{ who: 0 }, { who: 7 }], limit: 2, client(1): { got: 2, id: 7 }
    4 printf('x = 1\\n') @client(1) | line: [(ask, 7)], slots: [{ who: 0 }, { who: 7 }], limit: 2, client(1): { got: 2, id: 7 }
    5 assert((got<limit)) @client(1) | line: [(ask, 7)], slots: [{ who: 0 }, { who: 7 }], limit: 2, client(1): { got: 2, id: 7 }
    violation in 5: post.pml:7: assertion violated: got<limit
    ");
    let trace = open_in(&[("trail", RACE)], "trail", Options::default()).1.unwrap();
    trace.wait_for(u64::MAX);
    assert_eq!(trace.reader().output(4, 99).unwrap(), b"x = 1\n");
    check_pasted(RACE);
}

#[test]
fn steps_keep_spins_numbers_beside_a_claim() {
    assert_snapshot!(told(CYCLE), @r"
    0 | n: ?
    1 never claim | n: ?
    2 n = 1 @flip(0) | n: 1
      loop: starts here, and comes back after state 4
    3 never claim | n: 1
    4 n==1 @flip(0) | n: 1
      loop: back to state 2, which it repeats
    notice: the trace ends in a loop: from state 4 back to state 2, which it repeats
    violation in 4: ltl reach is violated by the loop from state 2: <> ((n==3))
      flip(0) at live.pml:3 has not ended
    ");
}

#[test]
fn a_deadlock_names_who_waits_in_the_forms_of_spin_4_and_of_pan() {
    let old = "  1:\tproc  0 (p) line   2 \"dead.pml\" (state 1)\t[a = 1]\n  2: proc 1 terminates
spin: trail ends after 2 steps\n#processes: 1\n\t\ta = 1\n  2:\tproc  0 (p) line   3 \"dead.pml\" (state 2)\n";
    assert_snapshot!(told(old), @r"
    0 | a: ?
    1 a = 1 @p(0) | a: ?
    2 terminates @proc(1) | a: 1
    notice: this trail does not say what each step wrote; replay it with `spin -t -p -g -l MODEL`
    violation in 2: invalid end state: p(0) at dead.pml:3
      SPIN names no error here; if pan reported another, that is the cause
      p(0) at dead.pml:3 has not ended
    ");
    let pans = "  1:\tproc  0 (p) dead.pml:2 (state 1)\t[a = 1]\nspin: trail ends after 1 steps\n#processes 2:
  1:\tproc 0 (p)  dead.pml:3 (state  2) (invalid end state)\n\t\ta = 0\n  1:\tproc 1 (q)  dead.pml:5 (state  1)\n";
    assert!(told(pans).contains("invalid end state: p(0) at dead.pml:3\n"));
}

#[test]
fn a_simulation_may_end_well() {
    let text = "  0:\tproc  - (:root:) creates proc  0 (p)\n  1:\tproc  0 (p:1) m.pml:2 (state 1)\t[a = 1]\n\t\ta = 1
  1:\tproc  0 (p:1)       terminates\n1 process created\n";
    assert_eq!(told(text), "0 | a: ?\n1 a = 1 @p(0) | a: 1");
}

#[test]
fn the_messages_of_a_simulated_rendezvous_are_no_steps() {
    let text = "  1:\tproc  0 (p:1) m.pml:2 (state 1)\t[c!3]\n  1:\tproc  1 (q:1) m.pml:5 (state 1)\t[c?n]
  1:\tproc  0 (p:1) m.pml:2 Sent 3\t-> queue 1 (c)\n  1:\tproc  1 (q:1) m.pml:5 Recv 3\t<- queue 1 (c)\n\t\tn = 3\n";
    assert_eq!(states(&told(text)), ["0 | n: ?", "1 c!3 @p(0) | n: ?", "2 c?n @q(1) | n: 3"]);
}

#[test]
fn what_has_no_steps_says_how_to_get_them() {
    for text in ["-4:-4:-4\n1:0:2\n2:1:5\n", "pan:1: invalid end state (at depth 1)\n\n(Spin Version 6.5.2)\n"] {
        assert!(told(text).contains("replay it with `spin -t -p -g -l MODEL`"), "{text}");
    }
}

#[test]
fn a_cut_or_damaged_trail_is_survived() {
    let cut = told(&RACE[..RACE.find("  4:").unwrap()]);
    assert!(states(&cut).len() == 4 && cut.ends_with("before the trail ends"), "{cut}");
    check_damage(RACE, told);
    check_damage(CYCLE, told);
}
