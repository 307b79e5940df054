//! Puts two states of different signatures under one, so that they can be diffed.

use rustc_hash::FxHashMap;

use super::fingerprint::Likeness;
use crate::term::{CollectionKind, Form, Item, Signature, Sort, Stroke, Symbol, Term, list, map, with_stack};

/// Two states and the one signature that both are now written in.
pub struct Merged {
    pub signature: Signature,
    pub states: [Term; 2],
}

/// The first state keeps its symbols, and so its paths.
pub fn merge(first: (&Signature, &Term), second: (&Signature, &Term)) -> Merged {
    if first.0 == second.0 {
        return Merged { signature: first.0.clone(), states: [first.1.clone(), second.1.clone()] };
    }
    let mut alike: FxHashMap<Likeness, Vec<Symbol>> = FxHashMap::default();
    for (symbol, _) in first.0.symbols() {
        alike.entry(Likeness::of(first.0, symbol)).or_default().push(symbol);
    }
    let (symbols, nodes) = Default::default();
    let mut translator = Translator { from: second.0, into: first.0.clone(), alike, symbols, nodes };
    let translated = translator.term(second.1);
    Merged { signature: translator.into, states: [first.1.clone(), translated] }
}

struct Translator<'s> {
    from: &'s Signature,
    into: Signature,
    alike: FxHashMap<Likeness, Vec<Symbol>>,
    symbols: FxHashMap<Symbol, Symbol>,
    nodes: FxHashMap<u64, Term>,
}

impl Translator<'_> {
    fn symbol(&mut self, symbol: Symbol) -> Symbol {
        if let Some(&known) = self.symbols.get(&symbol) {
            return known;
        }
        let info = &self.from[symbol];
        let candidates = self.alike.get(&Likeness::of(self.from, symbol)).into_iter().flatten().copied();
        // Cells of one name may hold different things, and have to keep their own layout.
        let usable = candidates.filter(|&other| match info.form {
            Form::Cell { .. } | Form::Root { .. } => {
                self.into[other].form == info.form && self.into[other].notation.items.len() == info.notation.items.len()
            }
            _ => true,
        });
        let distance = |&other: &Symbol| {
            let other = &self.into[other];
            (other.name != info.name, self.into.sort_name(other.sort) != self.from.sort_name(info.sort))
        };
        let translated = usable.min_by_key(distance).unwrap_or_else(|| self.adopt(symbol));
        self.symbols.insert(symbol, translated);
        translated
    }

    /// Adds a symbol that only the second signature has. Its sorts and priorities mean nothing here.
    fn adopt(&mut self, symbol: Symbol) -> Symbol {
        let mut info = self.from[symbol].clone();
        info.sort = Sort::ITEM;
        let notation = &mut info.notation;
        (notation.looser, notation.barred_first, notation.barred_last) = Default::default();
        for item in &mut notation.items {
            if matches!(item, Item::Argument(sort) if *sort != Sort::K) {
                *item = Item::Argument(Sort::ITEM);
            }
        }
        let adopted = self.into.add_symbol(info.clone());
        self.symbols.insert(symbol, adopted);
        for (index, stroke) in info.notation.stencil.iter().enumerate() {
            if let &Stroke::Apply(part) = stroke
                && self.from.get(part).is_some()
            {
                let translated = Stroke::Apply(with_stack(|| self.symbol(part)));
                self.into[adopted].notation.stencil[index] = translated;
            }
        }
        if let Form::Collection(mut collection) = info.form {
            for part in [&mut collection.unit, &mut collection.element, &mut collection.concat] {
                *part = self.symbol(*part);
            }
            self.into[adopted].form = Form::Collection(collection);
        }
        adopted
    }

    fn term(&mut self, term: &Term) -> Term {
        if term.symbol() == Symbol::INT {
            return term.clone();
        } else if let Some(known) = self.nodes.get(&term.word()) {
            return known.clone();
        }
        let translated = with_stack(|| self.rebuild(term));
        self.nodes.insert(term.word(), translated.clone());
        translated
    }

    fn rebuild(&mut self, term: &Term) -> Term {
        let symbol = self.symbol(term.symbol());
        let kind = self.from.collection(term.symbol()).map(|collection| collection.kind);
        match (term.bytes(), kind, term.args()) {
            (Some(bytes), _, _) => Term::blob(symbol, bytes),
            (_, Some(CollectionKind::List), [item]) => list::single(symbol, self.term(item)),
            (_, Some(CollectionKind::List), [_, left, right]) => list::concat(&self.term(left), &self.term(right)),
            (_, Some(_), _) if map::len(term) > 1 => {
                let mut entries = map::empty(symbol);
                map::iter(term).for_each(|entry| _ = map::extend(&mut entries, &self.term(entry.as_map())));
                entries
            }
            (_, _, args) => Term::apply(symbol, args.iter().map(|arg| self.term(arg)).collect::<Vec<Term>>()),
        }
    }
}
