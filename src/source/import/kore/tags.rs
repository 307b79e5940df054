//! The numbers that binary terms give their symbols.
//!
//! The backend numbers each instance of a symbol that an axiom uses or that is hooked: by name, and then in the order
//! of first use. After them come the domain values of each sort, in the order that those symbols mention the sorts.

use std::collections::BTreeMap;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::kore::{ALIAS_DEPTH, Sentences};
use crate::kore::{Scanner, decode};
use crate::term::with_stack;
use crate::text::fault::{Fault, Parsed};

/// K's deepest is `inj{MInt{8}, KItem}`.
const SORT_DEPTH: usize = 16;
/// The backend adds a symbol that wraps each kind of collection that the definition uses.
const WRAPPERS: [(&str, &str); 4] = [
    ("MAP.Map", "rawCollection_1"),
    ("LIST.List", "rawCollection_2"),
    ("SET.Set", "rawCollection_3"),
    ("RANGEMAP.RangeMap", "rawCollection_10"),
];

#[derive(Clone)]
pub enum Tag {
    Symbol { name: Rc<str>, arity: usize },
    Value { sort: Rc<str> },
}

pub struct Tags(Vec<Tag>);

/// A sort; without parameters in braces, a variable.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Sort<'a>(&'a str, Option<Vec<Sort<'a>>>);

/// The sorts of a symbol's arguments, and of its result.
type Instance<'a> = (Vec<Sort<'a>>, Sort<'a>);

impl Tags {
    pub fn get(&self, number: u32) -> Option<Tag> {
        self.0.get(number as usize).cloned()
    }

    pub fn of(text: &str, sentences: &Sentences<'_>) -> Parsed<Tags> {
        let instances = instances(text, sentences)?;
        let (mut symbols, mut sorts) = (IndexSet::new(), IndexSet::new());
        for (name, instances) in &instances {
            for (arguments, result) in instances.iter().filter(|(arguments, _)| arguments.iter().all(Sort::is_concrete))
            {
                arguments
                    .iter()
                    .chain([result])
                    .filter(|sort| sort.is_concrete())
                    .for_each(|sort| sort.number(&mut sorts));
                symbols.insert((*name, arguments));
            }
        }
        let symbols =
            symbols.into_iter().map(|(name, arguments)| Tag::Symbol { name: name.into(), arity: arguments.len() });
        Ok(Tags(symbols.chain(sorts.into_iter().map(|sort| Tag::Value { sort: sort.0.into() })).collect()))
    }
}

fn instances<'a>(text: &'a str, sentences: &Sentences<'a>) -> Parsed<BTreeMap<&'a str, Vec<Instance<'a>>>> {
    let mut uses = FxHashMap::default();
    for axiom in &sentences.axioms {
        note_uses(&mut Scanner::new(text, axiom.offset), sentences, &mut uses, 0)?;
    }
    let mut instances = BTreeMap::new();
    for declaration in &sentences.symbols {
        let mut scanner = Scanner::new(text, declaration.offset);
        let (Sort(name, variables), arguments) = (sort(&mut scanner)?, scanner.list(*b"()", sort)?);
        let (variables, result) =
            (variables.unwrap_or_default(), scanner.expect(b':').and_then(|()| sort(&mut scanner))?);
        let unused = (declaration.is_hooked && variables.is_empty()).then(|| IndexSet::from([Vec::new()]));
        let instance = |parameters: Vec<Sort<'a>>| {
            let of = |sort: &Sort<'a>| sort.with(&variables, &parameters);
            (arguments.iter().map(of).collect(), of(&result))
        };
        if let Some(listed) = uses.remove(name).or(unused) {
            instances.insert(name, listed.into_iter().map(instance).collect::<Vec<Instance<'a>>>());
        }
    }
    let plain = |name| Sort(name, Some(Vec::new()));
    let mut wrappers = vec![("rawTerm", plain("SortKItem")), ("rawKTerm", plain("SortK"))];
    for (hook, wrapper) in WRAPPERS {
        let mut mentioned =
            instances.values().flatten().flat_map(|(arguments, result)| arguments.iter().chain([result]));
        let collection = mentioned.find(|sort| has_hook(sentences, sort.0, hook));
        wrappers.extend(collection.map(|sort| (wrapper, sort.clone())));
    }
    for (name, argument) in wrappers {
        instances.entry(name).or_insert(vec![(vec![argument], plain("SortKItem"))]);
    }
    Ok(instances)
}

/// Adds the sort parameters of each symbol in the pattern that comes next.
fn note_uses<'a>(
    scanner: &mut Scanner<'a>,
    sentences: &Sentences<'a>,
    uses: &mut FxHashMap<&'a str, IndexSet<Vec<Sort<'a>>>>,
    aliases: usize,
) -> Parsed<()> {
    if scanner.peek() == Some(b'"') {
        return scanner.raw_string().map(drop);
    }
    let Sort(name, Some(parameters)) = sort(scanner)? else {
        return scanner.expect(b':').and_then(|()| scanner.sort()).map(drop);
    };
    match sentences.aliases.get(name) {
        Some(&offset) if aliases == ALIAS_DEPTH => return Err(Fault::at(offset, "this alias is defined by itself")),
        Some(&offset) => {
            let mut body = scanner.at(offset);
            body.skip_pattern().and_then(|()| body.expect(b':')).and_then(|()| body.expect(b'='))?;
            note_uses(&mut body, sentences, uses, aliases + 1)?;
        }
        None if name.starts_with('\\') => {}
        None => _ = uses.entry(name).or_default().insert(parameters),
    }
    with_stack(|| scanner.list(*b"()", |scanner| note_uses(scanner, sentences, uses, aliases))).map(drop)
}

fn has_hook(sentences: &Sentences<'_>, sort: &str, hook: &str) -> bool {
    sentences
        .sorts
        .iter()
        .any(|(name, attributes)| attributes.text("hook") == Some(hook) && *name == decode(sort, "Sort"))
}

fn sort<'a>(scanner: &mut Scanner<'a>) -> Parsed<Sort<'a>> {
    nested_sort(scanner, 0)
}

fn nested_sort<'a>(scanner: &mut Scanner<'a>, depth: usize) -> Parsed<Sort<'a>> {
    let name = scanner.name()?;
    match scanner.peek() {
        Some(b'{') if depth == SORT_DEPTH => {
            Err(Fault::at(scanner.offset, "the parameters of this sort nest too deep"))
        }
        Some(b'{') => Ok(Sort(name, Some(scanner.list(*b"{}", |scanner| nested_sort(scanner, depth + 1))?))),
        _ => Ok(Sort(name, None)),
    }
}

impl<'a> Sort<'a> {
    fn is_concrete(&self) -> bool {
        self.1.as_ref().is_some_and(|parameters| parameters.iter().all(Sort::is_concrete))
    }

    fn with(&self, variables: &[Sort<'a>], values: &[Sort<'a>]) -> Sort<'a> {
        match &self.1 {
            Some(parameters) => Sort(self.0, Some(parameters.iter().map(|it| it.with(variables, values)).collect())),
            None => {
                variables.iter().zip(values).find(|(variable, _)| *variable == self).map_or(self, |it| it.1).clone()
            }
        }
    }

    /// A sort comes after its parameters, of which the last is first.
    fn number(&self, sorts: &mut IndexSet<Sort<'a>>) {
        self.1.iter().flatten().rev().for_each(|parameter| parameter.number(sorts));
        sorts.insert(self.clone());
    }
}
