use proptest::prelude::*;

use super::*;
use crate::term::print::Style;
use crate::trace::sketch::Sketch;
use crate::trace::title::Title;

fn check(before: &str, after: &str, lines: &[&str], short: &str) {
    let mut sketch = Sketch::default();
    let (before, after, signature) = (sketch.state(before), sketch.state(after), &sketch.signature);
    let diff = Diff::new(signature, &before, &after, 10);
    let edits = diff.cells.iter().flat_map(|cell| cell.edits.iter().map(move |edit| (cell, edit)));
    let found: Vec<String> = edits.map(|(cell, edit)| format!("{} {}", cell.title, edit.text(signature, 30))).collect();
    assert_eq!(found, lines);
    assert_eq!(Title::between(signature, &before, &after, None, Style::default()).to_string(), short);
}

#[test]
fn entries_are_matched_by_key() {
    let lines = ["s - a |-> 1", "s + b |-> 4", "s ~ x |-> 2 → 1"];
    check("T(k=a s={a:1,x:2,y:3})", "T(k=a s={b:4,x:1,y:3})", &lines, "-s[a], +s[b] 4, s[x] 2→1");
    check("s={1:{a:1,b:2}}", "s={1:{a:1,b:3}}", &["s ~ 1 / b |-> 2 → 3"], "s[1][b] 2→3");
    check("s={1:2}", "s={1:2}", &[], "no change");
}

#[test]
fn items_are_matched_around_the_change() {
    check("k=a+b~c~d", "k=a~h+b~c~d", &["k - a + b", "k + a", "k + h + b"], "a + b → a ~> h + b");
    check("k=x~c", "k=2~c", &["k ~ x → 2"], "x → 2");
    check("k=a", "k=.", &["k - a"], "a");
    check("q=[1,2,3]", "q=[2,3,4]", &["q - [0] 1", "q + [2] 4"], "q -1, q +4");
    check("q=[1,1]", "q=[1,1,1]", &["q + [2] 1"], "q +1");
}

#[test]
fn instances_are_matched_by_identity() {
    let lines = ["t 0 / k - a", "t 1 / k ~ b → c", "t 2 / k + d"];
    check("ts(t#0(k=a) t#1(k=b))", "ts(t#1(k=c) t#2(k=d))", &lines, "b → c · -t 0, +t 2");
}

#[test]
fn a_note_names_the_instance_unless_it_made_the_step() {
    let lines = ["k ~ a → b", "account 7 / balance ~ 1 → 2"];
    check("k=a all(account#7(balance=1))", "k=b all(account#7(balance=2))", &lines, "a → b · account[7]/balance 1→2");
    check("ts(t#0(k=a n=1))", "ts(t#0(k=. n=2))", &["t 0 / k - a", "t 0 / n ~ 1 → 2"], "a · n 1→2");
}

#[test]
fn a_variable_called_k_is_no_computation() {
    check("k=1", "k=2", &["k ~ 1 → 2"], "k 1→2");
}

#[test]
fn cells_are_matched_by_name() {
    check("x=1 locks(a=1)", "locks(m=1 a=1) x=1", &["locks / m + 1"], "+locks[m] 1");
}

#[test]
fn a_location_is_called_by_its_variable() {
    let lines = ["k ~ a → b", "store ~ 0 |-> 2 → 1"];
    check("k=a env={x:0} store={0:2}", "k=b env={x:0} store={0:1}", &lines, "a → b · x 2→1");
    check("k=a env={x:1} store={0:2}", "k=b env={x:1} store={0:1}", &lines, "a → b · store[0] 2→1");
    let lines = ["k ~ a → b", "env + x |-> 0", "store + 0 |-> 1"];
    check("k=a env={} store={}", "k=b env={x:0} store={0:1}", &lines, "a → b · +x 1");
}

#[test]
fn a_change_far_into_a_long_term_is_shown() {
    let sum = |last| format!("v={}{last}", "a+".repeat(5000));
    check(&sum("b"), &sum("c"), &["v ~ … b … → … c …"], "v … + a + a + a + a + b→… + a + a + a + a + c");
}

#[test]
fn changed_words_are_picked_out() {
    let [_, after] = tokens::compare_texts("while (n > 10) { s = n; }", "while (n > 9) { s = n + 1; }");
    let changed: Vec<&str> = after.iter().filter(|run| run.changed).map(|run| run.text.as_str()).collect();
    assert_eq!(changed, ["9", "+ 1"]);
    assert_eq!(tokens::plain(&after), "while (n > 9) { s = n + 1; }");
}

#[test]
fn marks_follow_moved_items_and_reach_past_the_limit() {
    let mut sketch = Sketch::default();
    let (before, after) = (sketch.state("k=b~c s={1:1,2:2,3:3}"), sketch.state("k=a~b~c s={1:0,2:2,3:0,4:0}"));
    let signature = &sketch.signature;
    let diff = Diff::new(signature, &before, &after, 1);
    let nodes: Vec<Node> =
        Node::root(&after).children(signature, 0..9).iter().flat_map(|cell| cell.children(signature, 0..9)).collect();
    let signs: String = nodes.iter().map(|node| diff.mark(signature, &node.path).map_or('.', Mark::sign)).collect();
    assert_eq!(signs, "+..~.~+");
    assert_eq!(diff.cells[1].omitted, 2);
    assert!(changed_at(signature, &before, &after, &nodes[3].path));
    assert!(!changed_at(signature, &before, &after, &nodes[4].path));
    assert_eq!(changed_cells(signature, &before, &after).iter().map(Path::to_string).collect::<Vec<_>>(), ["k", "s"]);
}

#[test]
fn an_item_inside_an_entry_is_not_taken_for_the_entry() {
    check("s={a:x~y}", "s={a:y}", &["s - a: x"], "s[a] -x");
}

fn values() -> impl Strategy<Value = String> {
    "[ab12]".prop_recursive(3, 12, 4, |inner| {
        let several = || prop::collection::vec(inner.clone(), 0..4);
        let keyed =
            |values: Vec<String>| values.iter().zip(["x", "7", "y"]).map(|(v, k)| format!("{k}:{v},")).collect();
        prop_oneof![
            several().prop_map(|items| format!("[{}]", items.join(","))),
            several().prop_map(keyed).prop_map(|entries: String| format!("{{{entries}}}")),
            several().prop_map(|items| items.iter().map(|item| format!("{item}~")).collect::<String>() + "."),
        ]
    })
}

proptest! {
    #[test]
    fn every_edit_is_a_real_difference_at_its_path(before in values(), after in values()) {
        let mut sketch = Sketch::default();
        let (before, after) = (sketch.state(&format!("v={before}")), sketch.state(&format!("v={after}")));
        let signature = &sketch.signature;
        let diff = Diff::new(signature, &before, &after, 100);
        prop_assert_eq!(diff.cells.is_empty(), before == after);
        for edit in diff.cells.iter().flat_map(|cell| &cell.edits) {
            prop_assert_ne!(&edit.before, &edit.after);
            for (state, path, side) in [(&before, &edit.old_path, &edit.before), (&after, &edit.path, &edit.after)] {
                let found = Node::find(signature, state, path).map(|node| node.value(signature).clone());
                prop_assert!(side.is_none() || found == *side, "{} is {:?}, not {:?}", path, found, side);
            }
        }
    }
}
