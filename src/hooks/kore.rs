//! `#unparseKORE`: a term as text in KORE, the language of K's backends.

use super::call::{Outcome, refused};
use super::value::{check_bytes, integer, raw, string, text};
use crate::term::literal::quote;
use crate::term::{Collection, CollectionKind, Form, Signature, Sort, Symbol, Term, list, map, sequence, with_stack};

/// KORE spells each of these characters in a name as the word of four letters at the same place.
const PUNCTUATION: &str = " !\"#$%&'()*+,./:;<=>?@[\\]^_`{|}~";
const SPELLINGS: &str = "SpceBangQuotHashDolrPercAnd-AposLParRParStarPlusCommStopSlshColnSCln\
                         -LT-Eqls-GT-Ques-AT-LSqBBashRSqBXor-UndsBQuoLBraPipeRBraTild";

pub fn unparse(signature: &Signature, term: &Term) -> Outcome {
    let mut writer = Writer { signature, out: String::new() };
    writer.term(term, signature[term.symbol()].sort)?;
    string(&writer.out)
}

struct Writer<'a> {
    signature: &'a Signature,
    out: String,
}

impl Writer<'_> {
    /// Writes `term` for a place of sort `expected`, with the injection that takes it there.
    fn term(&mut self, term: &Term, expected: Sort) -> Outcome<()> {
        check_bytes(self.out.len())?;
        let sort = self.signature[term.symbol()].sort;
        if expected == Sort::K {
            for item in sequence::iter(term) {
                self.out.push_str("kseq{}(");
                self.term(item, Sort::ITEM)?;
                self.out.push(',');
            }
            self.out += &format!("dotk{{}}(){}", ")".repeat(sequence::iter(term).count()));
        } else if sort == expected {
            with_stack(|| self.bare(term))?;
        } else {
            self.out += &format!("inj{{{}, {}}}(", self.sort(sort), self.sort(expected));
            with_stack(|| self.bare(term))?;
            self.out.push(')');
        }
        Ok(())
    }

    fn bare(&mut self, term: &Term) -> Outcome<()> {
        let info = &self.signature[term.symbol()];
        let value = match (term.symbol(), &info.form) {
            (Symbol::INT, _) => quote(integer(term)?.to_string().chars(), true),
            (Symbol::TRUE | Symbol::FALSE, _) => quote(info.name.chars(), true),
            (Symbol::BYTES, _) => quote(raw(term)?.iter().copied().map(char::from), true),
            (_, Form::Token) => quote(text(term)?.chars(), true),
            (_, Form::Constructor) => return self.application(term.symbol(), term.args().iter()),
            (_, Form::Collection(collection)) => return self.collection(collection, term),
            (_, Form::Cell { .. } | Form::Root { .. }) => return Err(refused("kstep cannot write cells as KORE")),
        };
        self.out += &format!("\\dv{{{}}}({value})", self.sort(info.sort));
        Ok(())
    }

    fn application<'t>(&mut self, symbol: Symbol, arguments: impl Iterator<Item = &'t Term>) -> Outcome<()> {
        self.open(symbol);
        for (index, (sort, argument)) in self.signature[symbol].notation.argument_sorts().zip(arguments).enumerate() {
            self.out.extend((index > 0).then_some(','));
            self.term(argument, sort)?;
        }
        self.out.push(')');
        Ok(())
    }

    fn collection(&mut self, collection: &Collection, term: &Term) -> Outcome<()> {
        if !term.is_node() {
            return self.application(collection.unit, std::iter::empty());
        }
        let elements: Box<dyn Iterator<Item = [&Term; 2]>> = match collection.kind {
            CollectionKind::List => Box::new(list::iter(term).map(|item| [item, item])),
            CollectionKind::Map | CollectionKind::Set => {
                Box::new(map::iter(term).map(|entry| [entry.key(), entry.value()]))
            }
            CollectionKind::Cells { .. } => return Err(refused("kstep cannot write cells as KORE")),
        };
        self.out.push_str("\\left-assoc{}(");
        self.open(collection.concat);
        for (index, arguments) in elements.enumerate() {
            self.out.extend((index > 0).then_some(','));
            self.application(collection.element, arguments.into_iter())?;
        }
        self.out.push_str("))");
        Ok(())
    }

    fn open(&mut self, symbol: Symbol) {
        self.out += &format!("Lbl{}{{}}(", spell(&self.signature[symbol].name));
    }

    fn sort(&self, sort: Sort) -> String {
        let name = self.signature.sort_name(sort);
        match name.strip_suffix('}').and_then(|name| name.split_once('{')) {
            Some((name, parameter)) => format!("Sort{}{{Sort{parameter}{{}}}}", spell(name)),
            None => format!("Sort{}{{}}", spell(name)),
        }
    }
}

/// Letters, digits and hyphens stay; each run of other characters is spelled out between apostrophes.
fn spell(name: &str) -> String {
    let mut out = String::new();
    for character in name.chars() {
        match PUNCTUATION.find(character) {
            _ if character.is_ascii_alphanumeric() || character == '-' => out.push(character),
            Some(index) => out += &format!("'{}'", &SPELLINGS[index * 4..][..4]),
            None => out += &format!("'{:04x}'", u32::from(character)),
        }
    }
    out.replace("''", "")
}

#[cfg(test)]
mod tests {
    use crate::hooks::fixture::Fixture;

    #[test]
    fn names_are_spelled_out() {
        assert_eq!(super::spell("_|->_"), "'UndsPipe'-'-GT-Unds'");
        assert_eq!(super::spell("#a~"), "'Hash'a'Tild'");
    }

    #[test]
    fn arguments_are_injected() {
        let written = Fixture::new().terms("KREFLECTION.printKORE(app(1, .List))").remove(0);
        let number = r#"inj{SortInt{}, SortKItem{}}(\dv{SortInt{}}("1"))"#;
        let list = "inj{SortList{}, SortKItem{}}(Lbl'Stop'List{}())";
        assert_eq!(written.text().unwrap(), format!("Lblapp{{}}({number},{list})"));
    }
}
