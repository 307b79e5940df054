use super::*;
use crate::term::{Symbol, Term, list};

use crate::term::print::Style;
use crate::trace::sketch::{Sketch, trace};
use crate::trace::title::Title;

fn verdict(first: &[&str], second: &[&str], filter: Filter, states: bool) -> Verdict {
    compare([&trace("x=0", first), &trace("x=0", second)], &Basis { filter, states }).unwrap()
}

#[test]
fn the_first_difference_is_named() {
    let check = |second: &[&str]| verdict(&["a@0 x=1", "b@0 x=2"], second, Filter::all(), true);
    assert_eq!(check(&["a@0 x=1", "b@0 x=2"]), Verdict::Same(2));
    assert_eq!(check(&["a@0 x=1", "c@0 x=2"]), Verdict::Part([2, 2], Difference::Rule));
    assert_eq!(check(&["a@1 x=1", "c@0 x=2"]), Verdict::Part([1, 1], Difference::Thread));
    assert_eq!(check(&["a@0 x=1", "b@0 x=3"]), Verdict::Part([2, 2], Difference::State));
    assert_eq!(check(&["a@0 x=1"]), Verdict::Part([2, 1], Difference::End(1)));
}

#[test]
fn steps_and_states_can_be_left_out() {
    let only_b = Filter { rules: vec!["b".into()], ..Filter::default() };
    assert_eq!(verdict(&["a x=1", "b x=2"], &["b x=2"], only_b, true), Verdict::Same(1));
    assert_eq!(verdict(&["a x=1"], &["a x=5"], Filter::all(), false), Verdict::Same(1));
}

#[test]
fn states_of_different_signatures_are_equal_if_they_read_alike() {
    let (mut first, mut second) = (Sketch::default(), Sketch::default());
    let state = first.state("k=a+b~c s={a:[1,2,3],b:2,c:3} t#0(id=4)");
    let mut is_equal = |text| {
        let other = second.state(text);
        let merged = merge((&first.signature, &state), (&second.signature, &other));
        let fingerprints = [(&first.signature, &state), (&second.signature, &other)]
            .map(|(signature, state)| Fingerprints::default().state(signature, state));
        (
            fingerprints[0] == fingerprints[1],
            Title::between(&merged.signature, &merged.states[0], &merged.states[1], None, Style::default()).to_string(),
        )
    };
    assert_eq!(is_equal("t#0(id=4) s={c:3,b:2,a:[1,2,3]} k=a+b~c"), (true, "no change".into()));
    assert_eq!(is_equal("t#0(id=4) s={c:2,b:3,a:[1,2,3]} k=a+b~c"), (false, "s[b] 2→3, s[c] 3→2".into()));
    assert_eq!(is_equal("t#0(id=4) s={c:3,b:2,a:[1,2,3]} k=b+a~c"), (false, "a + b → b + a".into()));
    assert!(!is_equal("t#0(id=4) s={c:3,b:2,a:[2,1,3]} k=a+b~c").0);
}

#[test]
fn a_list_hashes_the_same_however_it_was_built() {
    let mut sketch = Sketch::default();
    let state = sketch.state("q=[0,1,2,3,4,5,6]");
    let balanced = &state.args()[0].args()[0];
    let symbol: Symbol = balanced.symbol();
    let grown = (0..7).fold(list::empty(symbol), |items, n| list::concat(&items, &list::single(symbol, Term::int(n))));
    let fingerprint = |items| Fingerprints::default().state(&sketch.signature, items);
    assert_eq!(fingerprint(balanced), fingerprint(&grown));
}
