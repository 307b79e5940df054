//! Writes terms in their concrete syntax, with brackets where `krun` puts them.

use super::brackets::{Place, is_argument, item_sort, needs_brackets};
use super::habits;
use super::layout::Mark;
use super::order::natural_order;
use crate::term::{
    Collection, CollectionKind, Form, Item, Piece, Signature, Sort, Stroke, Symbol, SymbolInfo, Term, list, literal,
    map, sequence, with_stack,
};

#[derive(Clone, Copy, PartialEq)]
pub enum Manner {
    Krun,
    /// K's own form, on one line.
    Inline,
    /// As people write it, on one line.
    Plain,
}

/// On one line, larger maps keep their own order, since sorting reads every entry.
const INLINE_SORT_LIMIT: usize = 256;
/// On one line, entries are sorted by this much of their keys.
const INLINE_SORT_BYTES: usize = 48;

/// A term, or a part of one that exists only in print.
#[derive(Clone, Copy)]
enum Node<'t> {
    Term(&'t Term),
    /// A computation written out with `~>`.
    Computation(&'t Term),
    /// One entry of a collection, written with the given symbol.
    Element(Symbol, &'t [Term]),
}

pub struct Printer<'s> {
    signature: &'s Signature,
    manner: Manner,
    limit: usize,
    /// Whether integers and bytes are in hexadecimal.
    pub hex: bool,
    /// Whether lists are written as programs write them, without their ends.
    pub as_program: bool,
    /// How many more levels of arguments are spelled out. Below those, a term with parts is `…`.
    pub levels: usize,
    /// Whether a map of several entries inside a term is `{…}`.
    pub hides_maps: bool,
    /// Where lines may break, if that is wanted.
    pub marks: Option<Vec<(usize, Mark)>>,
    pub out: String,
    depth: usize,
    at_line_start: bool,
    /// Whether a space is due before the next text, which may yet cling to the last.
    spaced: bool,
    cut: bool,
}

impl<'s> Printer<'s> {
    pub fn new(signature: &'s Signature, manner: Manner, limit: usize) -> Printer<'s> {
        Printer {
            signature,
            manner,
            limit,
            hex: false,
            as_program: false,
            levels: usize::MAX,
            hides_maps: false,
            marks: None,
            out: String::new(),
            depth: 0,
            at_line_start: false,
            spaced: false,
            cut: false,
        }
    }

    /// Says whether the whole term fitted in the limit.
    pub fn print(&mut self, term: &Term, sort: Sort) -> bool {
        self.node(self.in_sort(term, sort), Place::default());
        !self.cut
    }

    fn mark(&mut self, marks: &[Mark]) {
        let offset = self.out.len();
        self.marks.iter_mut().for_each(|all| all.extend(marks.iter().map(|&mark| (offset, mark))));
    }

    fn in_sort<'t>(&self, term: &'t Term, sort: Sort) -> Node<'t> {
        let spelled_out = self.manner == Manner::Krun && sort == Sort::K && !term.is(&Term::DOT_K);
        if spelled_out || term.symbol() == Symbol::SEQUENCE { Node::Computation(term) } else { Node::Term(term) }
    }

    fn text(&mut self, text: &str) {
        if self.cut || text.is_empty() {
            return;
        }
        if std::mem::take(&mut self.at_line_start) | std::mem::take(&mut self.spaced) {
            match self.manner {
                Manner::Krun => self.out.extend(std::iter::repeat_n("  ", self.depth)),
                _ if self.out.is_empty() || self.out.ends_with(' ') => {}
                _ => self.out.push(' '),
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
            Form::Collection(collection) if self.is_bracketed(collection) => None,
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
        let (levels, head) = (self.levels, self.head(node));
        if let (Node::Term(term), Some((parent, item)), Manner::Plain) = (node, place.parent, self.manner) {
            let items = &self.signature[parent].notation.items;
            if habits::is_list_end(self.signature, term.symbol()) && habits::can_be_blank(items, item) {
                return;
            }
            let is_link = (term.symbol() == parent && item + 1 == items.len())
                || habits::is_joiner(&self.signature[term.symbol()].notation.items);
            if !term.args().is_empty() && !is_link {
                let Some(fewer) = levels.checked_sub(1) else { return self.text("…") };
                self.levels = fewer;
            }
        }
        match head {
            Some(head) if self.manner == Manner::Plain && habits::is_under_sign(self.signature, head, place.parent) => {
                self.bracketed(node, head, place);
            }
            Some(head) if needs_brackets(self.signature, head, place, self.manner != Manner::Krun) => {
                self.bracketed(node, head, place)
            }
            _ => with_stack(|| self.bare(node, place)),
        }
        self.levels = levels;
    }

    /// The term that a symbol with a stencil is shown as.
    fn thawed(&self, node: Node<'_>) -> Option<Term> {
        let (Node::Term(term), Manner::Inline | Manner::Plain) = (node, self.manner) else { return None };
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
        let wanted = place.parent.map_or(Sort::K, |(parent, item)| item_sort(signature, parent, item));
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
            let [open, close] = if self.manner == Manner::Plain { ["(", ")"] } else { ["( ", " )"] };
            self.text(open);
            with_stack(|| self.bare(node, Place::default()));
            self.text(close);
        }
    }

    fn bare(&mut self, node: Node<'_>, place: Place) {
        match node {
            Node::Computation(term) => {
                let end = Term::DOT_K;
                let end = (self.manner == Manner::Krun).then_some(&end);
                self.chain(Symbol::SEQUENCE, sequence::iter(term).chain(end).map(Node::Term), place);
            }
            Node::Element(symbol, args) => self.application(symbol, args, place),
            Node::Term(term) => match &self.signature[term.symbol()].form {
                Form::Token => self.token(term),
                Form::Collection(collection) => self.collection(collection, term, place),
                _ if self.manner == Manner::Plain => self.plain(term, place),
                _ if self.as_program => self.in_program(term, place),
                _ => self.application(term.symbol(), term.args(), place),
            },
        }
    }

    fn in_program(&mut self, term: &Term, place: Place) {
        let signature = self.signature;
        let is_end =
            |symbol: Symbol| habits::is_list_end(signature, symbol) && !signature[symbol].name.ends_with("Cell");
        let is_cons = |end: Symbol| {
            let info = &signature[term.symbol()];
            matches!(info.notation.items[..], [Item::Argument(_), Item::Terminal(_), Item::Argument(rest)] if rest == info.sort)
                && is_end(end)
        };
        match term.args() {
            [] if is_end(term.symbol()) => {}
            [last, end] if is_cons(end.symbol()) => self.node(Node::Term(last), place),
            args => self.application(term.symbol(), args, place),
        }
    }

    /// A constructor or a cell, as people write it.
    fn plain(&mut self, term: &Term, place: Place) {
        let (signature, symbol) = (self.signature, term.symbol());
        let info = &signature[symbol];
        match (&info.form, term.args()) {
            (Form::Cell { holds_cells: false, .. }, [value]) => {
                self.text(&format!("{}: ", info.name));
                self.node(self.in_sort(value, Sort::ITEM), Place::default());
            }
            (Form::Cell { .. }, cells) => {
                self.text(&format!("{}: ", info.name));
                self.cells(cells);
            }
            (Form::Root { visible }, cells) => self.cells(&cells[..cells.len().min(*visible)]),
            (_, [only, end])
                if habits::is_joiner(&info.notation.items) && habits::is_list_end(signature, end.symbol()) =>
            {
                self.node(self.in_sort(only, Sort::ITEM), Place::default());
            }
            (_, args) if info.name.ends_with("-fragment") && info.name.starts_with('<') => self.cells(args),
            (_, args) => match habits::frozen_syntax(info) {
                Some((items, hole)) => self.frozen(&items, hole, args),
                None => {
                    // One operator that is repeated makes one group.
                    let is_group = args.len() > 1 && place.parent.is_none_or(|(parent, _)| parent != symbol);
                    self.mark(if is_group { &[Mark::Open] } else { &[] });
                    self.application(symbol, args, place);
                    self.mark(if is_group { &[Mark::Close] } else { &[] });
                }
            },
        }
    }

    /// Those that are there, between braces.
    fn cells(&mut self, slots: &[Term]) {
        let signature = self.signature;
        let cells = slots.iter().filter(|slot| slot.is_node()).flat_map(|slot| {
            let kind = signature.collection(slot.symbol()).map(|collection| collection.kind);
            let instances = matches!(kind, Some(CollectionKind::Cells { .. })).then(|| map::iter(slot));
            instances
                .is_none()
                .then_some(slot)
                .into_iter()
                .chain(instances.into_iter().flatten().map(map::Entry::value))
        });
        self.listed(["{", "}"], cells, |printer, cell| printer.node(Node::Term(cell), Place::default()));
    }

    fn listed<T>(
        &mut self,
        [open, close]: [&str; 2],
        all: impl Iterator<Item = T>,
        mut each: impl FnMut(&mut Self, T),
    ) {
        self.text(open);
        self.mark(&[Mark::Open, Mark::Indent]);
        for (index, one) in all.enumerate() {
            if self.cut {
                return;
            } else if index > 0 {
                self.text(",");
                self.mark(&[Mark::Break]);
                self.spaced = true;
            }
            each(self, one);
        }
        self.mark(&[Mark::Dedent, Mark::Close]);
        self.text(close);
    }

    /// A freezer as the production with these items, which has `HOLE` among its arguments.
    fn frozen(&mut self, items: &[Item], hole: usize, args: &[Term]) {
        let mut args = args.iter().map(Some).collect::<Vec<_>>();
        args.insert(hole.min(args.len()), None);
        let mut args = args.into_iter();
        for (index, item) in items.iter().enumerate() {
            self.spaced |= index > 0 && !habits::clings(items, index);
            let Item::Terminal(text) = item else {
                let Some(arg) = args.next().flatten() else {
                    self.text("HOLE");
                    continue;
                };
                let inner = &self.signature[arg.symbol()].notation.items;
                let is_open = is_argument(inner.first()) && is_argument(inner.last()) && !habits::is_joiner(inner);
                let is_enclosed = 0 < index && index + 1 < items.len();
                let [open, close] = if is_open && !is_enclosed { ["(", ")"] } else { ["", ""] };
                self.text(open);
                self.node(self.in_sort(arg, Sort::ITEM), Place::default());
                self.text(close);
                continue;
            };
            self.text(text);
        }
    }

    fn token(&mut self, term: &Term) {
        let bytes = term.bytes().unwrap_or_default();
        let shown = &bytes[..bytes.len().min(self.limit.saturating_add(4))];
        match term.symbol() {
            Symbol::INT if self.hex => self.text(&habits::hexadecimal(&term.as_int().unwrap_or_default())),
            Symbol::BYTES if self.hex => self.text(&habits::hexadecimal_bytes(shown)),
            Symbol::INT => match term.as_small() {
                Some(small) => self.text(&small.to_string()),
                None => self.text(&term.as_int().unwrap_or_default().to_string()),
            },
            Symbol::STRING if self.manner == Manner::Krun => {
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
                printer.node(printer.in_sort(arg, item_sort(printer.signature, symbol, item)), inside);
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
        let (is_plain, mut brackets) = (self.manner == Manner::Plain, 0);
        for piece in pieces {
            if let (&Piece::Item(item), true) = (piece, is_plain) {
                self.before_item(items, item, &mut brackets);
            }
            match piece {
                Piece::Text(text) if is_plain && text.trim().is_empty() => self.spaced = true,
                Piece::Text(text) => self.text(text),
                Piece::Indent => self.depth += 1,
                Piece::Dedent => self.depth = self.depth.saturating_sub(1),
                Piece::Newline => {
                    if self.manner == Manner::Krun {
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
        (0..brackets).for_each(|_| self.mark(&[Mark::Dedent, Mark::Close]));
    }

    /// Drops the space before an item that clings, and marks where a line may break. `brackets` counts those open.
    fn before_item(&mut self, items: &[Item], item: usize, brackets: &mut usize) {
        if habits::clings(items, item) {
            (self.spaced, self.at_line_start) = (false, false);
        }
        let Some(earlier) = item.checked_sub(1).filter(|_| self.marks.is_some()) else { return };
        let is_comma =
            |index: usize| matches!(items.get(index), Some(Item::Terminal(text)) if text == "," || text == ";");
        let is_infix = items.len() <= 3 && is_argument(items.first()) && is_argument(items.last());
        match (habits::opens(items, earlier), habits::closes(items, item)) {
            (true, true) => {}
            (true, false) => {
                *brackets += 1;
                self.mark(&[Mark::Open, Mark::Indent]);
            }
            (false, true) if *brackets > 0 => {
                *brackets -= 1;
                self.mark(&[Mark::Dedent, Mark::Close]);
            }
            _ if is_comma(earlier) || (is_infix && item == 1 && !habits::clings(items, item)) => {
                self.mark(&[Mark::Break])
            }
            _ => {}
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

        self.mark(&[Mark::Open]);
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
        self.mark(&[Mark::Close]);
    }

    /// Whether one of K's collections is written between brackets, with commas.
    fn is_bracketed(&self, collection: &Collection) -> bool {
        self.manner == Manner::Plain && !self.encloses(collection)
    }

    fn bracketed_collection(&mut self, kind: CollectionKind, term: &Term) {
        let value =
            |printer: &mut Self, value: &Term| printer.node(printer.in_sort(value, Sort::ITEM), Place::default());
        if kind == CollectionKind::List {
            return self.listed(["[", "]"], list::iter(term), value);
        } else if self.hides_maps && kind == CollectionKind::Map && map::len(term) > 1 && !self.out.is_empty() {
            return self.text("{…}");
        }
        let sorted = (map::len(term) <= INLINE_SORT_LIMIT).then(|| self.sorted(term, Printer::key_text));
        let unsorted = sorted.is_none().then(|| map::iter(term));
        let entries = sorted.into_iter().flatten().chain(unsorted.into_iter().flatten());
        self.listed(["{", "}"], entries, |printer, entry| {
            if kind == CollectionKind::Map {
                value(printer, entry.key());
                printer.text(" |-> ");
            }
            value(printer, entry.value());
        });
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
            (_, kind) if self.is_bracketed(collection) => self.bracketed_collection(kind, term),
            (1, CollectionKind::Cells { .. }) => map::iter(term).for_each(|entry| self.bare(element(entry), place)),
            (1, _) if !self.encloses(collection) => self.application(collection.element, term.args(), place),
            (_, CollectionKind::List) => {
                let items = list::iter(term).map(|item| Node::Element(collection.element, std::slice::from_ref(item)));
                self.chain(collection.concat, items, place);
            }
            (size, _) if self.manner != Manner::Krun && size > INLINE_SORT_LIMIT => {
                self.chain(collection.concat, map::iter(term).map(element), place);
            }
            // Only K's own collections follow krun, which puts -1 before -2.
            _ if self.encloses(collection) && map::iter(term).all(|entry| entry.key().as_small().is_some()) => {
                self.chain(collection.concat, map::iter(term).map(element), place);
            }
            _ => {
                let entries = self.sorted(term, |printer, entry| printer.sort_key(collection, entry));
                self.chain(collection.concat, entries.into_iter().map(element), place);
            }
        }
    }

    fn sorted<'t>(&self, entries: &'t Term, key: impl Fn(&Self, map::Entry<'t>) -> String) -> Vec<map::Entry<'t>> {
        let mut keyed: Vec<_> = map::iter(entries).map(|entry| (key(self, entry), entry)).collect();
        keyed.sort_by(|left, right| natural_order(&left.0, &right.0));
        keyed.into_iter().map(|(_, entry)| entry).collect()
    }

    fn key_text(&self, entry: map::Entry<'_>) -> String {
        let mut printer = Printer::new(self.signature, Manner::Inline, INLINE_SORT_BYTES);
        printer.print(entry.key(), Sort::ITEM);
        printer.out
    }

    /// `krun` sorts entries by their text. Keys differ, so a map's values need not be printed.
    fn sort_key(&self, collection: &Collection, entry: map::Entry<'_>) -> String {
        if self.manner != Manner::Krun {
            return self.key_text(entry);
        }
        let mut printer = Printer::new(self.signature, self.manner, usize::MAX);
        let node = match collection.kind {
            CollectionKind::Map => Node::Element(collection.element, std::slice::from_ref(entry.key())),
            _ => element(collection, entry),
        };
        printer.node(node, Place::default());
        printer.out
    }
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
pub fn as_krun_reads(character: char) -> Vec<char> {
    if character <= '\u{ff}' { vec![character] } else { character.to_string().bytes().map(char::from).collect() }
}
