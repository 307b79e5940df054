use super::*;
use crate::term::{Collection, CollectionKind, Form, Item, Notation, Symbol, SymbolInfo, list, map};

fn infix(signature: &mut Signature, operator: &str) -> Symbol {
    let items = vec![Item::Argument(Sort::INT), Item::Terminal(operator.into()), Item::Argument(Sort::INT)];
    let notation = Notation::spaced(items);
    signature.add_symbol(SymbolInfo { name: operator.into(), sort: Sort::INT, form: Form::Constructor, notation })
}

#[test]
fn brackets_follow_priority_and_associativity() {
    let mut signature = Signature::default();
    let (plus, times) = (infix(&mut signature, "+"), infix(&mut signature, "*"));
    signature[times].notation.looser = vec![plus];
    signature[plus].notation.barred_last = vec![plus];
    let of = |symbol, left: &Term, right: &Term| Term::apply(symbol, [left.clone(), right.clone()]);
    let one = Term::int(1);
    let sum = of(plus, &one, &one);
    assert_eq!(krun(&signature, &of(times, &sum, &one), Sort::K), "( 1 + 1 ) * 1 ~> .K");
    assert_eq!(inline(&signature, &of(plus, &sum, &sum), 99), ("1 + 1 + ( 1 + 1 )".into(), true));
}

#[test]
fn a_limit_stops_printing_a_term_too_large_to_print() {
    let mut signature = Signature::default();
    let plus = infix(&mut signature, "+");
    signature[plus].notation.associative = true;
    let huge = (0..80).fold(Term::int(1), |half, _| Term::apply(plus, [half.clone(), half]));
    assert_eq!(inline(&signature, &huge, 9), ("1 + 1 + 1".into(), false));
}

#[test]
fn digits_sort_by_value() {
    let mut keys = ["x10", "10", "x9", "9", "y"];
    keys.sort_by(|a, b| natural_order(a, b));
    assert_eq!(keys, ["9", "10", "x9", "x10", "y"]);
}

/// A constructor whose arguments stand at the underscores of `pattern`.
fn declare(signature: &mut Signature, name: &str, pattern: &str) -> Symbol {
    let item = |part: &str| if part == "_" { Item::Argument(Sort::ITEM) } else { Item::Terminal(part.into()) };
    let notation = Notation { associative: true, ..Notation::spaced(pattern.split(' ').map(item).collect()) };
    signature.add_symbol(SymbolInfo { name: name.into(), sort: Sort::ITEM, form: Form::Constructor, notation })
}

fn apply<const N: usize>(signature: &mut Signature, pattern: &str, args: [Term; N]) -> Term {
    Term::apply(declare(signature, pattern, pattern), args)
}

fn collection(signature: &mut Signature, kind: CollectionKind, element: &str) -> Symbol {
    let [unit, element, concat] = [".Unit", element, "_ _"].map(|pattern| declare(signature, pattern, pattern));
    let form = Form::Collection(Collection { kind, unit, element, concat });
    signature.add_symbol(SymbolInfo {
        name: "collection".into(),
        sort: Sort::ITEM,
        form,
        notation: Notation::default(),
    })
}

fn arguments(signature: &mut Signature, items: &[Term]) -> Term {
    let (comma, end) = (declare(signature, "_,_", "_ , _"), declare(signature, ".List{\"_,_\"}", ".Ids"));
    items.iter().rfold(Term::constant(end), |rest, item| Term::apply(comma, [item.clone(), rest]))
}

fn plain(signature: &Signature, term: &Term) -> String {
    styled(signature, term, 999, Style::default()).0
}

#[test]
fn people_write_fewer_spaces_and_no_ends_of_lists() {
    let signature = &mut Signature::default();
    let (two, none) = (arguments(signature, &[1, 2].map(Term::int)), arguments(signature, &[]));
    let call = apply(signature, "f ( _ )", [two]);
    assert_eq!([plain(signature, &call), inline(signature, &call, 99).0], ["f(1, 2)", "f ( 1 , 2 , .Ids )"]);
    let (empty, negated) = (apply(signature, "g ( _ )", [none.clone()]), apply(signature, "! _", [call]));
    let statement = apply(signature, "if ( _ ) { _ ; }", [negated, empty]);
    assert_eq!(plain(signature, &statement), "if (!f(1, 2)) { g(); }");
    assert_eq!(brief(signature, &statement, 20, Style::default()).0, "if (!…) { g(); }");
    let less = apply(signature, "_ < _", [1, 2].map(Term::int));
    let not_less = apply(signature, "! _", [less]);
    assert_eq!(plain(signature, &not_less), "!(1 < 2)");
    let among_others = apply(signature, "h ( _ , _ )", [none, Term::int(1)]);
    assert_eq!(plain(signature, &among_others), "h(.Ids, 1)");
}

#[test]
fn collections_and_cells_stand_between_brackets() {
    let signature = &mut Signature::default();
    let sets = collection(signature, CollectionKind::Set, "SetItem ( _ )");
    let set = map::from_entries(sets, ["pen", "ink"].map(|word| map::element(sets, Term::string(word))).into());
    let items = list::from_items(collection(signature, CollectionKind::List, "ListItem ( _ )"), &[set, Term::int(2)]);
    let entries = map::single(collection(signature, CollectionKind::Map, "_ |-> _"), Term::int(1), items);
    let (form, notation) = (Form::Cell { holds_cells: false, color: None }, Notation::cell("env", &[Sort::ITEM]));
    let cell = signature.add_symbol(SymbolInfo { name: "env".into(), sort: Sort::ITEM, form, notation });
    let saved = apply(signature, "frame ( _ )", [Term::apply(cell, [entries])]);
    assert_eq!(plain(signature, &saved), r#"frame(env: {1 |-> [{"ink", "pen"}, 2]})"#);
}

#[test]
fn a_freezer_without_a_stencil_is_read_from_its_name() {
    let signature = &mut Signature::default();
    let sum = apply(signature, "_ + _", [1, 2].map(Term::int));
    let frozen = apply(signature, "#freezer_*_0( _ )", [sum]);
    assert_eq!(plain(signature, &frozen), "HOLE * (1 + 2)");
    let call = apply(signature, "#freezermax1( _ )", [Term::int(7)]);
    assert_eq!(plain(signature, &call), "max(7, HOLE)");
}

#[test]
fn numbers_and_bytes_can_be_hexadecimal() {
    let signature = &mut Signature::default();
    let term = arguments(signature, &[Term::int(-255), Term::int(9), Term::blob(Symbol::BYTES, b"\x00A")]);
    assert_eq!(styled(signature, &term, 99, Style { hex: true, exact: false }).0, "-0xff, 9, 0x0041");
}

#[test]
fn a_long_term_breaks_by_its_structure() {
    let signature = &mut Signature::default();
    let pair = arguments(signature, &[1000, 2000].map(Term::int));
    let inner = apply(signature, "inner ( _ )", [pair]);
    let both = arguments(signature, &[inner.clone(), inner]);
    let outer = apply(signature, "outer ( _ )", [both]);
    let lines = laid_out(signature, &outer, 999, Style::default(), 24).0;
    assert_eq!(lines, "outer(\n  inner(1000, 2000),\n  inner(1000, 2000)\n)");
}
