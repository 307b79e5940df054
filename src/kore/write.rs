//! Writes terms in KORE as the LLVM backend does, and in KAST as `krun --output json` does.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::names::{encode, k_label, split_parameter};
use crate::term::literal::quote;
use crate::term::print::{self, as_krun_reads};
use crate::term::{Collection, CollectionKind, Form, Signature, Sort, Symbol, Term, list, map, sequence, with_stack};

/// Entries are put in the order of this much of their keys.
const KEY_BYTES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Language {
    Kore,
    Kast,
}

/// What a run or a search comes to.
pub enum Formula {
    Term(Term),
    /// A variable of this sort has this value.
    Equals(String, Sort, Term),
    And(Vec<Formula>),
    Or(Vec<Formula>),
}

impl Language {
    /// `formula` in a place of sort `sort`; none if that takes more than `limit` bytes.
    pub fn write(self, signature: &Signature, formula: &Formula, sort: Sort, limit: usize) -> Option<String> {
        let mut writer = Writer { language: self, signature, limit, heads: FxHashMap::default(), out: String::new() };
        writer.formula(formula, sort)?;
        Some(match self {
            Language::Kore => writer.out,
            Language::Kast => format!(r#"{{"format":"KAST","version":4,"term":{}}}"#, writer.out),
        })
    }
}

struct Writer<'a> {
    language: Language,
    signature: &'a Signature,
    limit: usize,
    /// How each symbol that has been met is named.
    heads: FxHashMap<Symbol, Rc<str>>,
    out: String,
}

/// None once the limit is passed.
type Written = Option<()>;

fn json_string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

impl Writer<'_> {
    fn sort(&self, name: &str) -> String {
        let (name, parameter) = split_parameter(name);
        let parameter = parameter.map_or(String::new(), |parameter| self.sort(parameter));
        match self.language {
            Language::Kore => format!("Sort{}{{{parameter}}}", encode(name)),
            Language::Kast => format!(r#"{{"node":"KSort","name":{},"params":[{parameter}]}}"#, json_string(name)),
        }
    }

    fn name(&self, kore: &str, kast: &str, sorts: &[&str]) -> String {
        let sorts: Vec<String> = sorts.iter().map(|sort| self.sort(sort)).collect();
        match self.language {
            Language::Kore => format!("{kore}{{{}}}", sorts.join(", ")),
            Language::Kast => {
                format!(r#"{{"node":"KLabel","name":{},"params":[{}]}}"#, json_string(kast), sorts.join(","))
            }
        }
    }

    fn head(&mut self, symbol: Symbol) -> Rc<str> {
        if !self.heads.contains_key(&symbol) {
            let (label, parameter) = k_label(self.signature, symbol);
            let head = self.name(&format!("Lbl{}", encode(&label)), &label, parameter.as_slice());
            self.heads.insert(symbol, head.into());
        }
        self.heads[&symbol].clone()
    }

    fn open(&mut self, head: &str, arity: usize) {
        self.out += &match self.language {
            Language::Kore => format!("{head}("),
            Language::Kast => format!(r#"{{"node":"KApply","label":{head},"arity":{arity},"args":["#),
        };
    }

    fn close(&mut self) {
        self.out += if self.language == Language::Kore { ")" } else { "]}" };
    }

    fn separated<T>(&mut self, all: &[T], mut each: impl FnMut(&mut Self, &T) -> Written) -> Written {
        all.iter().enumerate().try_for_each(|(index, one)| {
            self.out.extend((index > 0).then_some(','));
            each(self, one)
        })
    }

    fn apply<T>(&mut self, head: &str, args: &[T], each: impl FnMut(&mut Self, &T) -> Written) -> Written {
        self.open(head, args.len());
        self.separated(args, each)?;
        self.close();
        Some(())
    }

    /// One operand or more, joined two at a time from the left.
    fn nested<T>(&mut self, head: &str, operands: &[T], mut each: impl FnMut(&mut Self, &T) -> Written) -> Written {
        operands.iter().skip(1).for_each(|_| self.open(head, 2));
        for (index, operand) in operands.iter().enumerate() {
            self.out.extend((index > 0).then_some(','));
            each(self, operand)?;
            if index > 0 {
                self.close();
            }
        }
        Some(())
    }

    fn formula(&mut self, formula: &Formula, sort: Sort) -> Written {
        let place = self.signature.sort_name(sort);
        let (names, parts) = match formula {
            Formula::Term(term) => return self.term(term, sort),
            Formula::Equals(name, own, value) => return self.equation(name, *own, value, place),
            Formula::And(parts) => (if parts.is_empty() { ["\\top", "#Top"] } else { ["\\and", "#And"] }, parts),
            Formula::Or(parts) => (if parts.is_empty() { ["\\bottom", "#Bottom"] } else { ["\\or", "#Or"] }, parts),
        };
        let (head, each) =
            (self.name(names[0], names[1], &[place]), |this: &mut Self, part: &Formula| this.formula(part, sort));
        let is_flat = parts.is_empty() || (parts.len() > 1 && self.language == Language::Kore);
        if is_flat { self.apply(&head, parts, each) } else { self.nested(&head, parts, each) }
    }

    fn equation(&mut self, name: &str, sort: Sort, value: &Term, place: &str) -> Written {
        let own = self.signature.sort_name(sort);
        self.open(&self.name("\\equals", "#Equals", &[own, place]), 2);
        self.out += &match self.language {
            Language::Kore => format!("Var{}:{},", encode(name), self.sort(own)),
            Language::Kast => {
                format!(r#"{{"node":"KVariable","name":{},"sort":{}}},"#, json_string(name), self.sort(own))
            }
        };
        self.term(value, sort)?;
        self.close();
        Some(())
    }

    /// Writes `term` for a place of sort `expected`, in KORE with the injection that takes it there.
    fn term(&mut self, term: &Term, expected: Sort) -> Written {
        if self.out.len() > self.limit {
            return None;
        }
        let sort = self.signature[term.symbol()].sort;
        if expected == Sort::K || matches!(term.symbol(), Symbol::DOT_K | Symbol::SEQUENCE) {
            self.computation(term)
        } else if sort == expected || self.language == Language::Kast {
            with_stack(|| self.bare(term))
        } else {
            let injection = self.name("inj", "inj", &[sort, expected].map(|sort| self.signature.sort_name(sort)));
            self.apply(&injection, &[term], |this, term| with_stack(|| this.bare(term)))
        }
    }

    fn computation(&mut self, term: &Term) -> Written {
        let items: Vec<&Term> = sequence::iter(term).collect();
        let item = |this: &mut Self, item: &Term| match this.signature[item.symbol()].sort {
            // A production of sort `K` has no injection.
            Sort::K => with_stack(|| this.bare(item)),
            _ => this.term(item, Sort::ITEM),
        };
        if self.language == Language::Kast {
            self.out += &format!(r#"{{"node":"KSequence","arity":{},"items":["#, items.len());
            self.separated(&items, |this, one| item(this, one))?;
            self.close();
            return Some(());
        }
        for one in &items {
            self.out += "kseq{}(";
            item(self, one)?;
            self.out.push(',');
        }
        self.out += &format!("dotk{{}}(){}", ")".repeat(items.len()));
        Some(())
    }

    fn bare(&mut self, term: &Term) -> Written {
        let (signature, symbol) = (self.signature, term.symbol());
        let info = &signature[symbol];
        match &info.form {
            Form::Collection(collection) => self.collection(collection, term),
            Form::Root { visible } => {
                // The counters after the one for fresh values are kstep's own.
                let is_known = |&(place, cell): &(usize, &Term)| {
                    place < *visible || signature[cell.symbol()].name == "generatedCounter"
                };
                self.application(symbol, term.args().iter().enumerate().filter(is_known).map(|(_, cell)| cell))
            }
            _ if matches!(info.name.as_str(), "_RangeMap_" | "_r|->_") => self.range_map(term),
            _ if info.form == Form::Token || term.as_bool().is_some() => {
                self.token(term);
                Some(())
            }
            _ => self.application(symbol, term.args()),
        }
    }

    fn token(&mut self, term: &Term) {
        let (info, bytes) = (&self.signature[term.symbol()], term.bytes().unwrap_or_default());
        let text = String::from_utf8_lossy(bytes);
        // The backend keeps every text as bytes.
        let value: String = match term.symbol() {
            Symbol::INT => term.as_int().unwrap_or_default().to_string(),
            Symbol::TRUE | Symbol::FALSE => info.name.clone(),
            Symbol::STRING => text.chars().flat_map(as_krun_reads).collect(),
            _ => bytes.iter().copied().map(char::from).collect(),
        };
        let (sort, quoted) = (self.sort(self.signature.sort_name(info.sort)), || quote(value.chars(), true));
        let written = match (self.language, term.symbol()) {
            (Language::Kore, _) => return self.out += &format!("\\dv{{{sort}}}({})", quoted()),
            (_, Symbol::STRING) => quoted(),
            // krun leaves the quotes off, which these bytes could not be read back without.
            (_, Symbol::BYTES) if value.starts_with("b\"") => format!("b{}", quoted()),
            (_, Symbol::BYTES | Symbol::INT | Symbol::TRUE | Symbol::FALSE) => value,
            _ => text.into(),
        };
        self.out += &format!(r#"{{"node":"KToken","sort":{sort},"token":{}}}"#, json_string(&written));
    }

    fn application<'t>(&mut self, symbol: Symbol, args: impl IntoIterator<Item = &'t Term>) -> Written {
        let args: Vec<(Sort, &Term)> = self.signature[symbol].notation.argument_sorts().zip(args).collect();
        let head = self.head(symbol);
        self.apply(&head, &args, |this, &(sort, arg)| this.term(arg, sort))
    }

    fn joined<T>(&mut self, concat: &str, elements: &[T], each: impl FnMut(&mut Self, &T) -> Written) -> Written {
        if self.language == Language::Kast {
            return self.nested(concat, elements, each);
        }
        self.out += "\\left-assoc{}(";
        self.apply(concat, elements, each)?;
        self.close();
        Some(())
    }

    fn collection(&mut self, collection: &Collection, term: &Term) -> Written {
        if !term.is_node() {
            return self.application(collection.unit, []);
        }
        let (concat, element) = (self.head(collection.concat), collection.element);
        if collection.kind == CollectionKind::List {
            let items: Vec<&Term> = list::iter(term).collect();
            return self.joined(&concat, &items, |this, &item| this.application(element, [item]));
        }
        // The backend's order is that of its hashes. This one is that of the printed state.
        let keyed = map::iter(term).map(|entry| (print::inline(self.signature, entry.key(), KEY_BYTES).0, entry));
        let mut entries: Vec<(String, map::Entry<'_>)> = keyed.collect();
        entries.sort_by(|(one, _), (other, _)| print::natural_order(one, other));
        self.joined(&concat, &entries, |this, (_, entry)| match collection.kind {
            CollectionKind::Cells { keyed } => {
                let key = entry.value().args().first().filter(|_| keyed);
                let (head, cells): (_, Vec<&Term>) =
                    (this.head(element), key.into_iter().chain([entry.value()]).collect());
                this.apply(&head, &cells, |this, cell| with_stack(|| this.bare(cell)))
            }
            _ => this.application(element, [entry.key(), entry.value()]),
        })
    }

    /// Its value is its entries, joined from the right.
    fn range_map(&mut self, mut rest: &Term) -> Written {
        let mut entries = Vec::new();
        while let ("_RangeMap_", [entry, others]) = (self.signature[rest.symbol()].name.as_str(), rest.args()) {
            entries.push(entry);
            rest = others;
        }
        entries.push(rest);
        let concat = self.name(&format!("Lbl{}", encode("_RangeMap_")), "_RangeMap_", &[]);
        self.joined(&concat, &entries, |this, entry| this.application(entry.symbol(), entry.args()))
    }
}
