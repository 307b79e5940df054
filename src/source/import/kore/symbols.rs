//! The symbols that a KORE definition declares, how each is written, and patterns made of them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::definition::{Declaration, Sentences};
use super::syntax::{Scanner, decode};
use crate::source::import::fault::{Fault, Parsed};
use crate::source::import::kterms::{Configurations, label};
use crate::term::{Item, Notation, Piece, Signature, Sort, Symbol, Term, with_stack};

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
        let sort_of = |name: &&str| sorts.get(name).copied().unwrap_or(Sort::ITEM);
        let arguments: Vec<Sort> = declaration.arguments.iter().map(sort_of).collect();
        let label = vocabulary.signature[symbol].name.clone();
        let format = attributes.text("format").zip(attributes.text("terminals"));
        let format = format.filter(|_| !label.starts_with("#freezer"));
        let given = format.and_then(|(format, terminals)| formatted(format, terminals, &arguments));
        let listed = |key: &str| {
            let names = attributes.values(key).unwrap_or_default().iter();
            let mut listed: Vec<Symbol> = names.filter_map(|name| Some(self.declared.get(&**name)?.0)).collect();
            listed.sort_unstable();
            listed
        };
        let notation = Notation {
            associative: vocabulary.signature[symbol].notation.associative || attributes.has("assoc"),
            looser: listed("priorities"),
            barred_first: listed("right"),
            barred_last: listed("left"),
            ..given.unwrap_or_else(|| label::notation(&label, &arguments, Some(&decode(declaration.sort, "Sort"))))
        };
        vocabulary.describe(symbol, sort_of(&declaration.sort), notation);
        if attributes.has("bracket") && arguments.len() == 1 {
            vocabulary.signature.brackets.push(symbol);
        }
        if let Some(color) = attributes.text("colors").and_then(|colors| colors.split(',').next()) {
            vocabulary.set_color(symbol, color.trim());
        }
    }

    /// Reads one pattern. Injections and sort parameters are dropped, as they are in traces.
    pub fn pattern(&mut self, scanner: &mut Scanner<'_>, is_alias: &dyn Fn(&str) -> bool) -> Parsed<Term> {
        let name = scanner.name()?;
        let start = scanner.offset - name.len();
        let vocabulary = &mut self.configurations.vocabulary;
        if scanner.eat(b':') {
            return scanner.sort().map(|_| vocabulary.variable(&decode(name, "Var")));
        } else if name == "\\dv" {
            return self.domain_value(scanner);
        } else if name == "\\left-assoc" || name == "\\right-assoc" {
            return self.chain(scanner, name == "\\left-assoc", is_alias);
        }
        let arguments = self.arguments(scanner, is_alias)?;
        if name.starts_with('\\') || is_alias(name) {
            return Ok(self.configurations.vocabulary.apply(name, arguments));
        }
        self.apply(name, arguments).map_err(|cause| Fault::at(start, cause))
    }

    /// The symbol with this KORE name, applied.
    pub fn apply(&self, name: &str, mut arguments: Vec<Term>) -> Result<Term, String> {
        Ok(match (name, arguments.len()) {
            ("inj" | "rawTerm" | "rawKTerm", 1) => arguments.remove(0),
            (_, 1) if name.starts_with("rawCollection_") => arguments.remove(0),
            ("kseq" | "append", 2) => Term::apply(Symbol::SEQUENCE, arguments),
            ("dotk", 0) => Term::DOT_K,
            (_, arity) => Term::apply(self.symbol(name, arity)?, arguments),
        })
    }

    /// A domain value of the sort with this KORE name.
    pub fn token(&mut self, sort: &str, text: &str) -> Term {
        self.configurations.vocabulary.token(sort.strip_prefix("Sort").unwrap_or(sort), text)
    }

    fn arguments(&mut self, scanner: &mut Scanner<'_>, is_alias: &dyn Fn(&str) -> bool) -> Parsed<Vec<Term>> {
        scanner.skip_group(*b"{}")?;
        with_stack(|| scanner.list(*b"()", |scanner| self.pattern(scanner, is_alias)))
    }

    fn symbol(&self, name: &str, arity: usize) -> Result<Symbol, String> {
        match self.declared.get(name) {
            Some(&(symbol, declared)) if declared == arity => Ok(symbol),
            _ => {
                let label = decode(name, "Lbl");
                Err(super::mismatch(&format!("the definition has no symbol `{label}` that takes {arity} arguments")))
            }
        }
    }

    fn domain_value(&mut self, scanner: &mut Scanner<'_>) -> Parsed<Term> {
        scanner.expect(b'{')?;
        let sort = scanner.sort()?;
        scanner.expect(b'}')?;
        scanner.expect(b'(')?;
        let text = if sort == "SortBytes" { scanner.raw_string()? } else { scanner.string()? };
        scanner.expect(b')')?;
        Ok(self.token(sort, &text))
    }

    /// `\left-assoc{}(f{}(a, b, c))` stands for `f(f(a, b), c)`.
    fn chain(&mut self, scanner: &mut Scanner<'_>, left: bool, is_alias: &dyn Fn(&str) -> bool) -> Parsed<Term> {
        scanner.skip_group(*b"{}")?;
        scanner.expect(b'(')?;
        let name = scanner.name()?;
        let start = scanner.offset - name.len();
        let symbol = match name.starts_with('\\') {
            true => self.configurations.vocabulary.label(name, 2),
            false => self.symbol(name, 2).map_err(|cause| Fault::at(start, cause))?,
        };
        let operands = self.arguments(scanner, is_alias)?.into_iter();
        scanner.expect(b')')?;
        let folded = match left {
            true => operands.reduce(|first, next| Term::apply(symbol, [first, next])),
            false => operands.rev().reduce(|last, before| Term::apply(symbol, [before, last])),
        };
        folded.ok_or_else(|| Fault::at(start, "this chain has no operands"))
    }
}

fn declare_sorts<'a>(signature: &mut Signature, definition: &Sentences<'a>) -> FxHashMap<&'a str, Sort> {
    let builtin: Vec<Sort> = signature.sorts().collect();
    let mut sorts = FxHashMap::default();
    for &encoded in &definition.sorts {
        let name = decode(encoded, "Sort");
        let known = builtin.iter().copied().find(|&sort| signature.sort_name(sort) == name);
        sorts.entry(encoded).or_insert_with(|| known.unwrap_or_else(|| signature.add_sort(&name)));
    }
    let mut direct: FxHashMap<Sort, Vec<Sort>> = FxHashMap::default();
    for (lower, upper) in &definition.subsorts {
        if let (Some(&lower), Some(&upper)) = (sorts.get(lower.as_str()), sorts.get(upper.as_str())) {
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

/// A KORE `format` spells its terminals out between `%c` and `%r`, and numbers only the arguments.
/// `terminals` has a 1 for each terminal of the production and a 0 for each argument.
fn formatted(format: &str, terminals: &str, arguments: &[Sort]) -> Option<Notation> {
    let places: Vec<usize> = terminals.match_indices('0').map(|(place, _)| place).collect();
    let mut items = vec![Item::Terminal(String::new()); terminals.len()];
    places.iter().zip(arguments).for_each(|(&place, &sort)| items[place] = Item::Argument(sort));
    // An escaped `%` is set aside, so that a `c` or an `r` after it is not taken for a colour.
    let uncoloured: Vec<String> = format.split("%%").map(|part| part.replace("%c", "").replace("%r", "")).collect();
    let numbered = arguments.iter().copied().map(Item::Argument).collect();
    let mut format = Notation::formatted(numbered, &uncoloured.join("%%")).ok()?.format;
    for piece in &mut format {
        if let Piece::Item(argument) = piece {
            *argument = *places.get(*argument)?;
        }
    }
    (places.len() == arguments.len()).then(|| Notation { items, format, ..Notation::default() })
}
