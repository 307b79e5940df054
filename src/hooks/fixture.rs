//! A small definition and a notation for calls, so that a test is a table of calls and results.

use std::io;

use super::{Call, HookError, Library, World, literal, lookup};
use crate::term::{Collection, CollectionKind, Form, Item, Notation, Signature, Sort, Symbol, SymbolInfo, Term};
use crate::term::{list, map};

pub struct Fixture {
    pub signature: Signature,
    pub library: Library,
    pub world: World,
}

/// See [`Fixture::check`].
pub fn check(table: &str) {
    Fixture::new().check(table);
}

fn declare(signature: &mut Signature, name: &str, sort: Sort, arguments: &[Sort]) -> Symbol {
    let items = [Item::Terminal(name.into())].into_iter().chain(arguments.iter().copied().map(Item::Argument));
    let notation = Notation::spaced(items.collect());
    signature.add_symbol(SymbolInfo { name: name.into(), sort, form: Form::Constructor, notation })
}

fn declare_sort(signature: &mut Signature, name: &str, form: impl FnOnce(&mut Signature, Sort) -> Form) -> Symbol {
    let sort = signature.add_sort(name);
    let form = form(signature, sort);
    signature.add_symbol(SymbolInfo { name: name.into(), sort, form, notation: Notation::default() })
}

impl Fixture {
    pub fn new() -> Fixture {
        let mut signature = Signature::default();
        let [variable, ..] =
            ["KVar", "Float", "MInt{8}"].map(|name| declare_sort(&mut signature, name, |_, _| Form::Token));
        for (name, kind, arity) in
            [("Map", CollectionKind::Map, 2), ("Set", CollectionKind::Set, 1), ("List", CollectionKind::List, 1)]
        {
            declare_sort(&mut signature, name, |signature, sort| {
                let unit = declare(signature, &format!(".{name}"), sort, &[]);
                let element = declare(signature, &format!("{name}Item"), sort, &vec![Sort::ITEM; arity]);
                let concat = declare(signature, &format!("_{name}_"), sort, &[sort, sort]);
                Form::Collection(Collection { kind, unit, element, concat })
            });
        }
        let (other, name) = (signature.add_sort("Other"), signature[variable].sort);
        let by_arity = [
            ".JSONs JSONnull .RangeMap bigEndianBytes littleEndianBytes signedBytes unsignedBytes \
             #EOF #EBADF #EINVAL #ENOENT #ESPIPE",
            "JSONList JSONObject",
            "app JSONs JSONEntry Rat:fraction RangeMap:Range _r|->_ _RangeMap_ #tempFile g1Point",
            "Array:value #systemResult",
            "g2Point",
        ];
        for (arity, labels) in by_arity.into_iter().enumerate() {
            for label in labels.split(' ') {
                declare(&mut signature, label, other, &vec![Sort::ITEM; arity]);
            }
        }
        declare(&mut signature, "assign", other, &[name, Sort::ITEM]);
        let lambda = declare(&mut signature, "lambda", other, &[name, Sort::ITEM]);
        let binding = declare(&mut signature, "let", other, &[name, Sort::ITEM, Sort::ITEM]);
        let library = Library::new(&signature, vec![lambda, binding], vec![variable]);
        let world = World::new(Box::new(io::empty()), Box::new(io::sink()), Box::new(io::sink()), false);
        Fixture { signature, library, world }
    }

    fn symbol(&self, name: &str) -> Symbol {
        self.signature.symbols().find(|(_, info)| info.name == name).expect(name).0
    }

    pub fn call(&mut self, hook: &str, arguments: &mut [Term]) -> Result<Term, HookError> {
        let result = self.symbol(match hook.split_once('.').unwrap() {
            (_, "keys" | "list2set") => "Set",
            (_, "keys_list" | "values" | "set2list") => "List",
            (_, "toFloat" | "string2float") | ("FLOAT", _) => "Float",
            (_, "sizeMInt" | "lengthMInt" | "getMInt") | ("MINT", _) => "MInt{8}",
            ("MAP", _) => "Map",
            ("SET", _) => "Set",
            ("LIST", _) => "List",
            _ => "KVar",
        });
        let Fixture { signature, library, world } = self;
        lookup(hook).expect(hook)(&mut Call { signature, library, world, symbol: result, result }, arguments)
    }

    /// Each line is `TERM => TERM`, `TERM => undefined: WORDS` or `TERM => refused: WORDS`.
    pub fn check(&mut self, table: &str) {
        for line in table.lines().map(str::trim) {
            let (mut call, mut expected) = line.split_once(" => ").unwrap();
            match (self.read(&mut call), expected.split_once(": ")) {
                (Err(HookError::Undefined(message)), Some(("undefined", words)))
                | (Err(HookError::Refused(message)), Some(("refused", words))) => {
                    assert!(message.contains(words), "{line}: {message}");
                }
                (found, Some(("undefined" | "refused", _))) => panic!("{line}: {found:?}"),
                (found, _) => assert_eq!(found, Ok(self.read(&mut expected).unwrap()), "{line}"),
            }
        }
    }

    /// The values of terms that are separated by semicolons.
    pub fn terms(&mut self, source: &str) -> Vec<Term> {
        source.split(';').map(|mut term| self.read(&mut term).unwrap()).collect()
    }

    /// A literal, a `'variable`, or a hook, collection or constructor with its arguments.
    fn read(&mut self, source: &mut &str) -> Result<Term, HookError> {
        let word = next_word(source);
        let mut arguments = Vec::new();
        if let Some(rest) = source.strip_prefix('(') {
            *source = rest;
            while !source.starts_with(')') {
                arguments.push(self.read(source)?);
                *source = source.trim_start_matches(',');
            }
            *source = &source[1..];
        }
        let token = |hook, sort, text| Ok(literal(hook, self.symbol(sort), text).unwrap());
        let is_number = word.trim_start_matches('-').starts_with(|first: char| first.is_ascii_digit());
        match word.trim_start_matches('.') {
            "K" => Ok(Term::DOT_K),
            "List" => Ok(list::from_items(self.symbol("List"), &arguments)),
            "Range" => Ok(Term::apply(self.symbol("RangeMap:Range"), arguments)),
            name @ ("Set" | "Map") => {
                let mut collection = map::empty(self.symbol(name));
                for entry in arguments.chunks(if name == "Set" { 1 } else { 2 }) {
                    let single = Term::apply(collection.symbol(), entry.iter().cloned());
                    map::extend(&mut collection, &single);
                }
                Ok(collection)
            }
            _ if word.starts_with('"') => token("STRING.String", "String", word),
            _ if word.starts_with("b\"") => token("BYTES.Bytes", "Bytes", word),
            _ if word.starts_with('\'') => token("", "KVar", &word[1..]),
            _ if (is_number && word.contains('.')) || word.contains("NaN") || word.contains("Infinity") => {
                token("FLOAT.Float", "Float", word)
            }
            _ if is_number && word.contains('p') => token("MINT.MInt", "MInt{8}", word),
            _ if is_number => token("INT.Int", "Int", word),
            name if name.contains('.') => self.call(name, &mut arguments),
            _ => Ok(Term::apply(self.symbol(word), arguments)),
        }
    }
}

fn next_word<'a>(source: &mut &'a str) -> &'a str {
    let text = source.trim_start();
    let (mut quoted, mut escaped) = (false, false);
    let end = text.find(|character| {
        quoted ^= character == '"' && !escaped;
        escaped = character == '\\' && !escaped;
        !quoted && "(),".contains(character)
    });
    let (word, rest) = text.split_at(end.unwrap_or(text.len()));
    *source = rest;
    word
}
