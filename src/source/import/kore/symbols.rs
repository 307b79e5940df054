//! The symbols that a KORE definition declares, how each is written, and patterns made of them.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kore::{self, Declaration, Head, Pattern, Sentences, decode};
use crate::source::import::kterms::Configurations;
use crate::term::{Signature, Sort, Symbol, Term};
use crate::text::fault::{Fault, Parsed};

#[derive(Default)]
pub struct Symbols {
    pub configurations: Configurations,
    /// By KORE name, each with its number of arguments.
    declared: FxHashMap<String, (Symbol, usize)>,
}

impl Symbols {
    /// Since version 7, K keeps formats and priorities apart, in the definition given as `syntax`.
    pub fn new(definition: &Sentences<'_>, syntax: &Sentences<'_>) -> Symbols {
        let mut symbols = Symbols::default();
        let vocabulary = &mut symbols.configurations.vocabulary;
        let sorts = declare_sorts(&mut vocabulary.signature, definition);
        let declarations = || definition.symbols.iter().chain(&syntax.symbols);
        for Declaration { name, arguments, .. } in declarations() {
            let symbol = vocabulary.label(&decode(name, "Lbl"), arguments.len());
            symbols.declared.insert(name.to_string(), (symbol, arguments.len()));
        }
        for declaration in declarations() {
            symbols.describe(declaration, &sorts);
        }
        symbols
    }

    fn describe(&mut self, declaration: &Declaration<'_>, sorts: &FxHashMap<&str, Sort>) {
        let Declaration { name, attributes, .. } = declaration;
        let (vocabulary, symbol) = (&mut self.configurations.vocabulary, self.declared[*name].0);
        // What is not declared is a sort variable.
        let sort_of = |name: &str| sorts.get(family(name)).copied().unwrap_or(Sort::ITEM);
        let arguments: Vec<Sort> = declaration.arguments.iter().map(|name| sort_of(name)).collect();
        let (guessed, mut notation) = (
            &vocabulary.signature[symbol],
            kore::notation(declaration, &arguments, |name| Some(self.declared.get(name)?.0)),
        );
        if guessed.name.starts_with("#freezer") {
            notation = kore::label::notation(&guessed.name, &arguments, None);
        }
        notation.associative |= guessed.notation.associative;
        vocabulary.describe(symbol, sort_of(&declaration.sort), notation);
        if attributes.has("bracket") && arguments.len() == 1 {
            vocabulary.signature.brackets.push(symbol);
        }
        if let Some(color) = attributes.text("colors").and_then(|colors| colors.split(',').next()) {
            vocabulary.set_color(symbol, color.trim());
        }
    }

    /// A pattern whose symbols the definition must declare.
    pub fn term(&mut self, pattern: &Pattern<'_>) -> Parsed<Term> {
        let vocabulary = &mut self.configurations.vocabulary;
        let is_unknown =
            |part: &&Pattern<'_>| part.label().is_some_and(|label| !vocabulary.is_known(label, part.args.len()));
        match pattern.subpatterns().find(is_unknown) {
            Some(part) => Err(Fault::at(part.offset, unknown(part.label().unwrap_or_default(), part.args.len()))),
            None => Ok(vocabulary.term(pattern)),
        }
    }

    /// The symbol with this KORE name, applied.
    pub fn apply(&self, name: &str, mut arguments: Vec<Term>) -> Result<Term, String> {
        let arity = arguments.len();
        // K's labels are looked up first, since those need no decoding.
        match self.declared.get(name).filter(|&&(_, declared)| declared == arity) {
            Some(&(symbol, _)) if name.starts_with("Lbl") => Ok(Term::apply(symbol, arguments)),
            declared => match Head::of(name, arity) {
                None => Ok(arguments.remove(0)),
                Some(Head::Sequence) if arity == 0 => Ok(Term::DOT_K),
                Some(Head::Sequence) => Ok(Term::apply(Symbol::SEQUENCE, arguments)),
                _ => declared
                    .map(|&(symbol, _)| Term::apply(symbol, arguments))
                    .ok_or_else(|| unknown(&decode(name, "Lbl"), arity)),
            },
        }
    }

    /// A domain value of the sort with this KORE name.
    pub fn token(&mut self, sort: &str, text: &str) -> Term {
        self.configurations.vocabulary.token(sort.strip_prefix("Sort").unwrap_or(sort), text)
    }
}

fn unknown(label: &str, arity: usize) -> String {
    super::mismatch(&format!("the definition has no symbol `{label}` that takes {arity} arguments"))
}

/// A sort with parameters is one sort, whatever they are.
fn family(sort: &str) -> &str {
    sort.split('{').next().unwrap_or(sort)
}

fn declare_sorts<'a>(signature: &mut Signature, definition: &'a Sentences<'_>) -> FxHashMap<&'a str, Sort> {
    let builtin: Vec<Sort> = signature.sorts().collect();
    let mut sorts = FxHashMap::default();
    for name in definition.sorts.iter().map(|(name, _)| family(name)) {
        let known = builtin.iter().copied().find(|&sort| signature.sort_name(sort) == name);
        sorts.entry(name).or_insert_with(|| known.unwrap_or_else(|| signature.add_sort(name)));
    }
    let mut direct: FxHashMap<Sort, Vec<Sort>> = FxHashMap::default();
    for (lower, upper) in definition.subsorts() {
        if let (Some(&lower), Some(&upper)) = (sorts.get(family(lower)), sorts.get(family(upper))) {
            direct.entry(lower).or_default().push(upper);
        }
    }
    for (&sort, nearest) in &direct {
        let (mut above, mut pending) = (FxHashSet::default(), nearest.clone());
        while let Some(next) = pending.pop() {
            if above.insert(next) {
                pending.extend(direct.get(&next).into_iter().flatten());
            }
        }
        signature.set_supersorts(sort, above.into_iter().collect());
    }
    sorts
}
