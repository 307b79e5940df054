//! Writes terms in their concrete syntax, with brackets where `krun` puts them.

use std::cmp::Ordering;

use super::{
    Collection, CollectionKind, Form, Item, Piece, Signature, Sort, Stroke, Symbol, SymbolInfo, Term, list, literal,
    map, sequence, with_stack,
};

/// A term as `krun` prints it in a place of sort `sort`: on many lines, computations ending in `.K`.
pub fn krun(signature: &Signature, term: &Term, sort: Sort) -> String {
    Printer::new(signature, Style::Krun, usize::MAX).run(term, sort).0
}

/// A term on one line for people to read, and whether it is whole: printing stops soon after
/// `limit` bytes, so its cost does not depend on the size of the term.
pub fn inline(signature: &Signature, term: &Term, limit: usize) -> (String, bool) {
    Printer::new(signature, Style::Inline, limit).run(term, Sort::ITEM)
}

/// The order of printed entries: by text, but runs of digits by their value.
pub fn natural_order(left: &str, right: &str) -> Ordering {
    fn runs(text: &str) -> impl Iterator<Item = &[u8]> {
        text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
    }
    let compare = |(a, b): (&[u8], &[u8])| match a[0].is_ascii_digit() && b[0].is_ascii_digit() {
        true => (a.len(), a).cmp(&(b.len(), b)),
        false => a.cmp(b),
    };
    let first_difference = runs(left).zip(runs(right)).map(compare).find(|order| order.is_ne());
    first_difference.unwrap_or(left.len().cmp(&right.len()))
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Krun,
    Inline,
}

/// On one line, larger maps keep their own order, since sorting reads every entry.
const INLINE_SORT_LIMIT: usize = 256;
/// On one line, entries are sorted by this much of their keys.
const INLINE_SORT_BYTES: usize = 48;

/// What surrounds a term.
#[derive(Clone, Copy, Default)]
struct Place {
    /// The symbol that it is an argument of, and which item of that symbol it is.
    parent: Option<(Symbol, usize)>,
    /// The nearest symbols to the left and right, which might be read as taking part of it.
    left: Option<Symbol>,
    right: Option<Symbol>,
}

/// A term, or a part of one that exists only in print.
#[derive(Clone, Copy)]
enum Node<'t> {
    Term(&'t Term),
    /// A computation written out with `~>`.
    Computation(&'t Term),
    /// One entry of a collection, written with the given symbol.
    Element(Symbol, &'t [Term]),
}

struct Printer<'s> {
    signature: &'s Signature,
    style: Style,
    limit: usize,
    out: String,
    depth: usize,
    at_line_start: bool,
    cut: bool,
}

impl<'s> Printer<'s> {
    fn new(signature: &'s Signature, style: Style, limit: usize) -> Printer<'s> {
        Printer { signature, style, limit, out: String::new(), depth: 0, at_line_start: false, cut: false }
    }

    fn run(mut self, term: &Term, sort: Sort) -> (String, bool) {
        self.node(self.in_sort(term, sort), Place::default());
        (self.out, !self.cut)
    }

    fn in_sort<'t>(&self, term: &'t Term, sort: Sort) -> Node<'t> {
        let spelled_out = self.style == Style::Krun && sort == Sort::K && !term.is(&Term::DOT_K);
        if spelled_out || term.symbol() == Symbol::SEQUENCE { Node::Computation(term) } else { Node::Term(term) }
    }

    fn text(&mut self, text: &str) {
        if self.cut || text.is_empty() {
            return;
        }
        if std::mem::take(&mut self.at_line_start) {
            match self.style {
                Style::Krun => self.out.extend(std::iter::repeat_n("  ", self.depth)),
                Style::Inline if self.out.is_empty() || self.out.ends_with(' ') => {}
                Style::Inline => self.out.push(' '),
            }
        }
        let room = self.limit.saturating_sub(self.out.len());
        self.cut = text.len() > room;
        self.out.push_str(&text[..text.floor_char_boundary(room)]);
    }

    /// The symbol that `node` is written with; none for a token.
    fn head(&self, node: Node<'_>) -> Option<Symbol> {
        let term = match node {
            Node::Computation(_) => return Some(Symbol::SEQUENCE),
            Node::Element(symbol, _) => return Some(symbol),
            Node::Term(term) => term,
        };
        match &self.signature[term.symbol()].form {
            Form::Token => None,
            Form::Collection(collection) => Some(match size(collection, term) {
                0 => collection.unit,
                1 if !self.encloses(collection) => collection.element,
                _ => collection.concat,
            }),
            _ => Some(term.symbol()),
        }
    }

    fn node(&mut self, node: Node<'_>, place: Place) {
        if self.cut {
            return;
        }
        if let Some(shown) = self.thawed(node) {
            return with_stack(|| self.node(Node::Term(&shown), place));
        }
        match self.head(node) {
            Some(head) if self.needs_brackets(head, place) => self.bracketed(node, head, place),
            _ => with_stack(|| self.bare(node, place)),
        }
    }

    /// The term that a symbol with a stencil is shown as.
    fn thawed(&self, node: Node<'_>) -> Option<Term> {
        let (Node::Term(term), Style::Inline) = (node, self.style) else { return None };
        let mut drawn: Vec<Term> = Vec::new();
        for stroke in self.signature[term.symbol()].notation.stencil.iter().rev() {
            let next = match *stroke {
                Stroke::Argument(index) => term.args().get(index)?.clone(),
                Stroke::Apply(symbol) => {
                    // A stencil may come from a file, so it must not lead to another.
                    let is_plain =
                        |info: &&SymbolInfo| info.form == Form::Constructor && info.notation.stencil.is_empty();
                    let info = self.signature.get(symbol).filter(is_plain)?;
                    let first = drawn.len().checked_sub(info.notation.argument_sorts().count())?;
                    Term::apply(symbol, drawn.drain(first..).rev())
                }
            };
            drawn.push(next);
        }
        drawn.pop()
    }

    fn bracketed(&mut self, node: Node<'_>, head: Symbol, place: Place) {
        let signature = self.signature;
        let wanted = place.parent.map_or(Sort::K, |(parent, item)| self.item_sort(parent, item));
        let fits = |&&bracket: &&Symbol| {
            let mut inner = signature[bracket].notation.argument_sorts();
            signature.is_subsort(signature[bracket].sort, wanted)
                && inner.any(|sort| signature.is_subsort(signature[head].sort, sort))
        };
        if let Some(&bracket) = signature.brackets.iter().find(fits) {
            self.layout(bracket, Place::default(), &mut |printer, _, inside| {
                with_stack(|| printer.bare(node, inside));
            });
        } else {
            self.text("( ");
            with_stack(|| self.bare(node, Place::default()));
            self.text(" )");
        }
    }

    fn bare(&mut self, node: Node<'_>, place: Place) {
        match node {
            Node::Computation(term) => {
                let end = Term::DOT_K;
                let end = (self.style == Style::Krun).then_some(&end);
                self.chain(Symbol::SEQUENCE, sequence::iter(term).chain(end).map(Node::Term), place);
            }
            Node::Element(symbol, args) => self.application(symbol, args, place),
            Node::Term(term) => match &self.signature[term.symbol()].form {
                Form::Token => self.token(term),
                Form::Collection(collection) => self.collection(collection, term, place),
                _ => self.application(term.symbol(), term.args(), place),
            },
        }
    }

    fn token(&mut self, term: &Term) {
        let bytes = term.bytes().unwrap_or_default();
        let shown = &bytes[..bytes.len().min(self.limit.saturating_add(4))];
        match term.symbol() {
            Symbol::INT => match term.as_small() {
                Some(small) => self.text(&small.to_string()),
                None => self.text(&term.as_int().unwrap_or_default().to_string()),
            },
            Symbol::STRING if self.style == Style::Krun => {
                self.text(&literal::quote(String::from_utf8_lossy(shown).chars().flat_map(as_krun_reads), true));
            }
            Symbol::STRING => self.text(&literal::quote(String::from_utf8_lossy(shown).chars(), false)),
            Symbol::BYTES => self.text(&format!("b{}", literal::quote(shown.iter().copied().map(char::from), true))),
            _ => self.text(&String::from_utf8_lossy(shown)),
        }
    }

    fn application(&mut self, symbol: Symbol, args: &[Term], place: Place) {
        self.layout(symbol, place, &mut |printer, index, inside| {
            if let (Some(arg), Some((_, item))) = (args.get(index), inside.parent) {
                let len = printer.out.len();
                printer.node(printer.in_sort(arg, printer.item_sort(symbol, item)), inside);
                // An absent cell that is written as nothing takes no line.
                if printer.out.len() == len && printer.at_line_start && printer.out.ends_with('\n') {
                    printer.out.pop();
                }
            }
        });
    }

    /// Follows the format of `symbol`, calling `argument` with each argument's index and place.
    fn layout(&mut self, symbol: Symbol, place: Place, argument: &mut dyn FnMut(&mut Self, usize, Place)) {
        self.pieces(symbol, &self.signature[symbol].notation.format, place, argument);
    }

    fn pieces(
        &mut self,
        symbol: Symbol,
        pieces: &[Piece],
        place: Place,
        argument: &mut dyn FnMut(&mut Self, usize, Place),
    ) {
        let items = &self.signature[symbol].notation.items;
        for piece in pieces {
            match piece {
                Piece::Text(text) => self.text(text),
                Piece::Indent => self.depth += 1,
                Piece::Dedent => self.depth = self.depth.saturating_sub(1),
                Piece::Newline => {
                    if self.style == Style::Krun {
                        self.out.push('\n');
                    }
                    self.at_line_start = true;
                }
                &Piece::Item(item) => match items.get(item) {
                    Some(Item::Terminal(text)) => self.text(text),
                    Some(Item::Argument(_)) => {
                        let index = items[..item].iter().filter(|item| is_argument(Some(item))).count();
                        let inside = Place {
                            parent: Some((symbol, item)),
                            left: if item == 0 { place.left } else { Some(symbol) },
                            right: if item + 1 == items.len() { place.right } else { Some(symbol) },
                        };
                        argument(self, index, inside);
                    }
                    None => {}
                },
            }
        }
    }

    /// Writes `nodes` joined by a symbol of two arguments, in a loop however many they are.
    /// What its format puts before the first argument and after the last is written once.
    fn chain<'t>(&mut self, joiner: Symbol, nodes: impl Iterator<Item = Node<'t>>, place: Place) {
        let notation = &self.signature[joiner].notation;
        let names_argument =
            |piece: &Piece| matches!(piece, &Piece::Item(item) if is_argument(notation.items.get(item)));
        let first = notation.format.iter().position(names_argument).unwrap_or(0);
        let last = notation.format.iter().rposition(names_argument).unwrap_or(0);
        let part = |range: std::ops::Range<usize>| notation.format.get(range).unwrap_or_default();

        self.pieces(joiner, part(0..first), place, &mut |_, _, _| {});
        let mut nodes = nodes.enumerate().peekable();
        while let Some((index, node)) = nodes.next().filter(|_| !self.cut) {
            let is_last = nodes.peek().is_none();
            if index > 0 {
                self.pieces(joiner, part(first + 1..last), place, &mut |_, _, _| {});
            }
            let own = if is_last { last } else { first };
            self.pieces(joiner, part(own..own + 1), place, &mut |printer, _, inside| {
                let left = if index == 0 { inside.left } else { Some(joiner) };
                printer.node(node, Place { left, ..inside });
            });
        }
        self.pieces(joiner, part(last + 1..notation.format.len()), place, &mut |_, _, _| {});
    }

    /// Whether the collection stands between brackets of its own, as `{1}` does and none of K's do.
    fn encloses(&self, collection: &Collection) -> bool {
        let notation = &self.signature[collection.concat].notation;
        !notation.associative && matches!(notation.items.first(), Some(Item::Terminal(_)))
    }

    fn collection(&mut self, collection: &Collection, term: &Term, place: Place) {
        let element = |entry| element(collection, entry);
        match (size(collection, term), collection.kind) {
            (0, _) => self.application(collection.unit, &[], place),
            (1, CollectionKind::Cells { .. }) => map::iter(term).for_each(|entry| self.bare(element(entry), place)),
            (1, _) if !self.encloses(collection) => self.application(collection.element, term.args(), place),
            (_, CollectionKind::List) => {
                let items = list::iter(term).map(|item| Node::Element(collection.element, std::slice::from_ref(item)));
                self.chain(collection.concat, items, place);
            }
            (size, _) if self.style == Style::Inline && size > INLINE_SORT_LIMIT => {
                self.chain(collection.concat, map::iter(term).map(element), place);
            }
            // Only K's own collections follow krun, which puts -1 before -2.
            _ if self.encloses(collection) && map::iter(term).all(|entry| entry.key().as_small().is_some()) => {
                self.chain(collection.concat, map::iter(term).map(element), place);
            }
            _ => {
                let mut entries: Vec<(String, map::Entry<'_>)> =
                    map::iter(term).map(|entry| (self.sort_key(collection, entry), entry)).collect();
                entries.sort_by(|left, right| natural_order(&left.0, &right.0));
                self.chain(collection.concat, entries.into_iter().map(|(_, entry)| element(entry)), place);
            }
        }
    }

    /// `krun` sorts entries by their text. Keys differ, so a map's values need not be printed.
    fn sort_key(&self, collection: &Collection, entry: map::Entry<'_>) -> String {
        if self.style == Style::Inline {
            return inline(self.signature, entry.key(), INLINE_SORT_BYTES).0;
        }
        let mut printer = Printer::new(self.signature, self.style, usize::MAX);
        let node = match collection.kind {
            CollectionKind::Map => Node::Element(collection.element, std::slice::from_ref(entry.key())),
            _ => element(collection, entry),
        };
        printer.node(node, Place::default());
        printer.out
    }

    fn item_sort(&self, symbol: Symbol, item: usize) -> Sort {
        match self.signature[symbol].notation.items.get(item) {
            Some(Item::Argument(sort)) => *sort,
            _ => Sort::ITEM,
        }
    }

    /// Whether sorts, priorities or associativity bar `inner` from being item `item` of `outer`.
    fn barred(&self, outer: Symbol, item: usize, inner: Symbol) -> bool {
        let notation = &self.signature[outer].notation;
        let has = |symbols: &[Symbol]| symbols.binary_search(&inner).is_ok();
        !self.signature.is_subsort(self.signature[inner].sort, self.item_sort(outer, item))
            || has(&notation.looser)
            || (item == 0 && has(&notation.barred_first))
            || (item + 1 == notation.items.len() && has(&notation.barred_last))
    }

    fn needs_brackets(&self, inner: Symbol, place: Place) -> bool {
        let Some((outer, item)) = place.parent else { return false };
        let items = |symbol: Symbol| self.signature[symbol].notation.items.as_slice();
        let is_terminal = |item: Option<&Item>| matches!(item, Some(Item::Terminal(_)));
        let enclosed = is_terminal(items(outer).get(item + 1)) && is_terminal(items(outer).get(item.wrapping_sub(1)));
        let structural = matches!(self.signature[outer].form, Form::Cell { .. } | Form::Root { .. })
            || matches!(self.signature[inner].form, Form::Cell { .. });
        // `HOLE` stands in places of every sort, and a single word is never misread.
        let is_word = self.style == Style::Inline && matches!(items(inner), [Item::Terminal(_)]);
        if enclosed || structural || is_word || (inner == outer && self.signature[inner].notation.associative) {
            return false;
        }
        let (opens_left, opens_right) =
            (|symbol| is_argument(items(symbol).first()), |symbol| is_argument(items(symbol).last()));
        // For `krun`, only a computation could be taken into a place of sort K.
        let could_take = |item: usize, other: Symbol| {
            !self.barred(inner, item, other)
                && (self.item_sort(inner, item) != Sort::K || self.signature[other].sort == Sort::K)
        };
        let could_swallow_right =
            |right| opens_right(inner) && opens_left(right) && could_take(items(inner).len() - 1, right);
        let could_swallow_left = |left| opens_left(inner) && opens_right(left) && could_take(0, left);
        self.barred(outer, item, inner)
            || place.right.is_some_and(could_swallow_right)
            || place.left.is_some_and(could_swallow_left)
    }
}

fn is_argument(item: Option<&Item>) -> bool {
    matches!(item, Some(Item::Argument(_)))
}

fn size(collection: &Collection, term: &Term) -> usize {
    if collection.kind == CollectionKind::List { list::len(term) } else { map::len(term) }
}

fn element<'t>(collection: &Collection, entry: map::Entry<'t>) -> Node<'t> {
    match collection.kind {
        CollectionKind::Cells { .. } => Node::Term(entry.value()),
        _ => Node::Element(collection.element, entry.as_map().args()),
    }
}

/// `krun` reads a result back byte by byte, so a character that is wider than one comes as its UTF-8.
fn as_krun_reads(character: char) -> Vec<char> {
    if character <= '\u{ff}' { vec![character] } else { character.to_string().bytes().map(char::from).collect() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::Notation;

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
}
