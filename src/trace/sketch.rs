//! States for tests, written in one line: `T(thread#0(k=a~b+1) store={x:[1,2]})`.

use super::{Recorder, Trace};
use crate::term::{
    Collection, CollectionKind, Form, Item, Notation, Signature, Sort, Symbol, SymbolInfo, Term, list, map, sequence,
};

#[derive(Default)]
pub struct Sketch {
    pub signature: Signature,
}

fn eat(rest: &mut &str, mark: char) -> bool {
    rest.strip_prefix(mark).map(|after| *rest = after).is_some()
}

fn word<'a>(rest: &mut &'a str) -> &'a str {
    let (word, after) = rest.split_at(rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len()));
    assert!(!word.is_empty(), "expected a word at `{after}`");
    *rest = after;
    word
}

impl Sketch {
    pub fn state(&mut self, mut text: &str) -> Term {
        let cells = self.cells(&mut text);
        let notation = Notation::spaced(vec![Item::Argument(Sort::ITEM); cells.len()]);
        Term::apply(self.symbol("", Form::Root { visible: cells.len() }, notation), cells)
    }

    fn symbol(&mut self, name: &str, form: Form, notation: Notation) -> Symbol {
        let info = SymbolInfo { name: name.into(), sort: Sort::ITEM, form, notation };
        let known = self.signature.symbols().find(|(_, other)| **other == info).map(|(symbol, _)| symbol);
        known.unwrap_or_else(|| self.signature.add_symbol(info))
    }

    /// A constructor whose arguments stand at the underscores of `pattern`.
    fn constructor(&mut self, pattern: &str) -> Symbol {
        let item = |part: &str| if part == "_" { Item::Argument(Sort::ITEM) } else { Item::Terminal(part.into()) };
        let notation = Notation { associative: true, ..Notation::spaced(pattern.split(' ').map(item).collect()) };
        self.symbol(pattern, Form::Constructor, notation)
    }

    fn collection(&mut self, kind: CollectionKind, unit: &str, element: &str) -> Symbol {
        let [unit_symbol, element, concat] = [unit, element, "_ _"].map(|pattern| self.constructor(pattern));
        let form = Form::Collection(Collection { kind, unit: unit_symbol, element, concat });
        self.symbol(unit, form, Notation::default())
    }

    fn cells(&mut self, rest: &mut &str) -> Vec<Term> {
        let mut slots: Vec<Term> = Vec::new();
        while !rest.is_empty() && !eat(rest, ')') {
            let name = word(rest);
            let key = eat(rest, '#').then(|| self.atom(rest));
            let holds_cells = eat(rest, '(') || !eat(rest, '=');
            let args = if holds_cells { self.cells(rest) } else { vec![self.value(rest)] };
            let notation = Notation::cell(name, &vec![Sort::ITEM; args.len()]);
            let cell = Term::apply(self.symbol(name, Form::Cell { holds_cells, color: None }, notation), args);
            let bag = self.collection(CollectionKind::Cells { keyed: false }, ".Bag", "_");
            match (key, slots.last_mut()) {
                (Some(key), Some(last)) if last.symbol() == bag => drop(map::insert(last, key, cell)),
                (Some(key), _) => slots.push(map::single(bag, key, cell)),
                (None, _) => slots.push(cell),
            }
            eat(rest, ' ');
        }
        slots
    }

    fn value(&mut self, rest: &mut &str) -> Term {
        let mut sum = self.atom(rest);
        while eat(rest, '+') {
            sum = Term::apply(self.constructor("_ + _"), [sum, self.atom(rest)]);
        }
        if eat(rest, '~') { sequence::concat(sum, self.value(rest)) } else { sum }
    }

    fn atom(&mut self, rest: &mut &str) -> Term {
        if eat(rest, '{') {
            let mut entries = map::empty(self.collection(CollectionKind::Map, ".Map", "_ |-> _"));
            while !eat(rest, '}') {
                let (key, _, value, _) = (self.atom(rest), eat(rest, ':'), self.value(rest), eat(rest, ','));
                map::insert(&mut entries, key, value);
            }
            entries
        } else if eat(rest, '[') {
            let items: Vec<Term> =
                std::iter::from_fn(|| (!eat(rest, ']')).then(|| (self.value(rest), eat(rest, ',')).0)).collect();
            list::from_items(self.collection(CollectionKind::List, ".List", "ListItem( _ )"), &items)
        } else if eat(rest, '.') {
            Term::DOT_K
        } else {
            let word = word(rest);
            let token = |_| Term::blob(self.symbol("Id", Form::Token, Notation::default()), word.as_bytes());
            word.parse().map_or_else(token, Term::int)
        }
    }
}

/// A trace from its first state and lines of `rule state` or `rule@thread state`.
pub fn trace(first: &str, steps: &[&str]) -> Trace {
    let build = |recorder: &mut Recorder| {
        let mut sketch = Sketch::default();
        let state = sketch.state(first);
        recorder.sync_signature(&sketch.signature);
        recorder.start(&state)?;
        for (who, state) in steps.iter().filter_map(|line| line.split_once(' ')) {
            let (name, thread) = who.split_once('@').map_or((who, None), |(name, thread)| (name, Some(thread)));
            let (rule, state) = (recorder.rule_named(name), sketch.state(state));
            let thread = thread.map(|thread| recorder.thread_named(thread));
            recorder.sync_signature(&sketch.signature);
            recorder.push(rule, thread, &state)?;
        }
        Ok(())
    };
    Trace::build("sketch", build).unwrap()
}
