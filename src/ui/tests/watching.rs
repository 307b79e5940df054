//! Stepping through a virtual machine by instruction, with cells chosen from the start.

use super::driver::Driver;
use crate::source::{self, Options};
use crate::trace::Filter;
use crate::ui::{CellChoices, Preferences, Session};

const MACHINE: &str = r##"module VM
  imports DOMAINS
  syntax Op ::= push(Int) | "saveInAccount"
  syntax Ops ::= List{Op, ";"}
  syntax KItem ::= "#loop" | "#instruction" "[" Op "]"
  configuration <vm> <k> #loop </k> <code> $PGM:Ops </code> <frame> <stack> .List </stack> <fuel> 100 </fuel> </frame>
    <banner> "constant" </banner>
    <accounts> <account multiplicity="*" type="Map"> <id> 0 </id> <storage> .Map </storage> </account> </accounts> </vm>
  rule [fetch]: <k> (.K => #instruction[Op]) ~> #loop </k> <code> Op ; _ </code>
  rule [aLongNameForPush]: <k> #instruction[push(N)] => .K ...</k> <stack> .List => ListItem(N) ...</stack> <fuel> F => F -Int 3 </fuel>
    <code> _ ; Ops => Ops </code> (.Bag => <account> <id> N </id> ...</account>)
  rule [save]: <k> #instruction[saveInAccount] => .K ...</k> <stack> ListItem(N) => .List ...</stack>
    <code> _ ; Ops => Ops </code> <id> N </id> <storage> S => S[16 <- N] </storage>
endmodule"##;

fn watch(rule: Option<&str>, cells: CellChoices) -> Driver {
    let folder = tempfile::tempdir().unwrap();
    let [definition, program] = ["vm.k", "p.vm"].map(|name| folder.path().join(name));
    std::fs::write(&definition, MACHINE).unwrap();
    std::fs::write(&program, "push(17); push(255); saveInAccount; push(1)").unwrap();
    let trace = source::open(&program, &Options { definition: Some(definition), ..Options::default() }).unwrap();
    trace.wait_for(u64::MAX);
    let filter = Filter { rules: rule.into_iter().map(String::from).collect(), ..Filter::default() };
    Driver::new(Session { filter, ..Session::of(trace) }, &Preferences { cells, ..Preferences::default() })
}

fn names(names: &str) -> Vec<String> {
    names.split(' ').map(String::from).collect()
}

/// The words of the timeline's row for a step.
fn row(screen: &str, step: &str) -> Vec<String> {
    let words = |line: &str| line.split_whitespace().map(String::from).collect::<Vec<_>>();
    let mut rows =
        screen.lines().filter_map(|line| line.split('┃').nth(1)).map(|row| words(row.trim_start_matches('▶')));
    rows.find(|words| words.first().is_some_and(|first| first == step)).expect(screen)
}

#[test]
fn a_narrow_timeline_shows_the_whole_instruction() {
    for rule in [None, Some("fetch")] {
        let screen = watch(rule, CellChoices::default()).screen();
        assert!(row(&screen, "5").contains(&"saveInAccount".into()), "{screen}");
    }
}

#[test]
fn pins_follow_cells_by_name_from_row_to_row() {
    let cells = CellChoices { pin: names("fuel stack storage"), hex: names("stack storage"), ..CellChoices::default() };
    let screen = watch(Some("fetch"), cells).screen();
    assert_eq!(row(&screen, "5")[1..5], ["94*", "[0xff,", "0x11]*", "·"], "{screen}");
    assert_eq!(row(&screen, "7")[1..6], ["94", "[0x11]*", "0x10", "|->", "0xff*"], "{screen}");
}

#[test]
fn cells_start_hidden_and_folded() {
    let screen = watch(None, CellChoices { hide: names("banner"), fold: names("frame"), ..CellChoices::default() })
        .keys("jj")
        .screen();
    assert!(
        screen.contains("without banner") && !screen.contains("constant") && screen.contains("▶ frame"),
        "{screen}"
    );
}

#[test]
fn a_mistyped_cell_is_named() {
    let screen = watch(None, CellChoices { pin: names("feul"), ..CellChoices::default() }).screen();
    assert!(screen.contains("there is no cell `feul`; did you mean `fuel`?"), "{screen}");
}
