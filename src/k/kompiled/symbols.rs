//! Declares the sorts, the cells and the symbols of a `definition.kore`.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::axioms::Axioms;
use super::shown;
use crate::k::cells::{Configuration, MAX_CELL_DEPTH};
use crate::k::expr::{CellId, Expr, Kind};
use crate::k::modules::{Home, ModuleId};
use crate::k::outer::Attributes;
use crate::k::syntax::{Item, Role, Syntax};
use crate::kore::{self, Declaration, Head, Pattern, Sentences, decode, split_parameter};
use crate::term::{self, Form, Sort, Symbol};
use crate::text::{Diagnostic, SourceFile, Span};

/// A compiled definition is one module.
const HOME: Home = Home { module: ModuleId(0), private: false };
const ROOT: &str = "generatedTop";
/// The attributes of a symbol that still mean something once it is compiled.
const KEPT: [&str; 13] = [
    "alias",
    "alias-rec",
    "assoc",
    "binder",
    "freshGenerator",
    "function",
    "hook",
    "impure",
    "macro",
    "macro-rec",
    "seqstrict",
    "strict",
    "total",
];
const BUILTINS: [(&str, &str, &[Sort]); 4] = [
    ("_andBool_", "BOOL.and", &[Sort::BOOL; 2]),
    ("_orBool_", "BOOL.or", &[Sort::BOOL; 2]),
    ("notBool_", "BOOL.not", &[Sort::BOOL]),
    ("_in_keys(_)", "MAP.in_keys", &[Sort::ITEM; 2]),
];
/// A symbol is declared for each way to give widths to its parameters.
const MOST_PARAMETERS: usize = 2;

struct Declarer<'a> {
    file: &'a Arc<SourceFile>,
    syntax: Syntax,
    configuration: Configuration,
    /// By K label.
    declarations: FxHashMap<String, &'a Declaration<'a>>,
    /// The name of the cell of each sort that is one's.
    cells: FxHashMap<&'a str, String>,
    /// The numbers that stand in sorts such as `MInt{8}`.
    widths: Vec<&'a str>,
}

/// Since version 7, K keeps formats, priorities and brackets apart, in `for_printing`.
pub fn declare<'a>(
    file: &'a Arc<SourceFile>,
    sentences: &'a Sentences<'a>,
    for_printing: &'a Sentences<'a>,
    axioms: &Axioms<'_>,
) -> Result<(Syntax, Configuration), Diagnostic> {
    let mut seen = FxHashSet::default();
    let is_own =
        |it: &&'a Declaration<'a>| !matches!(it.name, "kseq" | "dotk" | "append" | "inj") && seen.insert(it.name);
    let all = for_printing.symbols.iter().chain(&sentences.symbols).filter(is_own);
    let all: Vec<(String, &Declaration<'_>)> = all.map(|it| (decode(it.name, "Lbl").into(), it)).collect();
    let cell = |(label, it): &(String, &'a Declaration<'a>)| {
        Some((&*it.sort, label.strip_prefix('<')?.strip_suffix('>').filter(|_| it.sort.ends_with("Cell"))?.into()))
    };
    let mut declarer = Declarer {
        file,
        syntax: Syntax::default(),
        configuration: Configuration::default(),
        declarations: all.iter().cloned().collect(),
        cells: all.iter().filter_map(cell).collect(),
        widths: sentences.sorts.iter().map(|(name, _)| &**name).filter(|name| name.parse::<u32>().is_ok()).collect(),
    };
    declarer.sorts(sentences);
    declarer.all_cells(all.iter().filter_map(cell).map(|(_, name)| name))?;
    let mut declared = Vec::new();
    for (label, declaration) in all.iter().filter(|(label, _)| !axioms.about_sorts.contains(label)) {
        let arity = declaration.arguments.len().saturating_sub(usize::from(axioms.readers.contains(label)));
        declared.push((*declaration, declarer.symbols(label, declaration, arity)?));
    }
    declarer.undeclared(axioms);
    declarer.builtins();
    let Declarer { mut syntax, configuration, .. } = declarer;
    syntax.add_values();
    syntax.settle(false, false)?;
    write_notations(&declared, &mut syntax);
    let overload =
        |pair: [&Pattern<'_>; 2]| Some((syntax.labelled(pair[0].label()?)?, syntax.labelled(pair[1].label()?)?));
    let overloads = axioms.rules.iter().filter(|rule| rule.is_overload());
    let overloads: Vec<_> = overloads.filter_map(|rule| overload([&rule.sides.left, &rule.sides.right])).collect();
    syntax.set_overloads(&overloads);
    Ok((syntax, configuration))
}

impl Declarer<'_> {
    /// The cell whose instances a sort such as `ThreadCellSet` holds, and the `type` of that cell.
    fn repeated(&self, sort: &str) -> Option<(String, &'static str)> {
        let of_type = |kind: &'static str| Some((self.cells.get(sort.strip_suffix(kind)?)?.clone(), kind));
        ["Map", "Set", "List"]
            .into_iter()
            .find_map(of_type)
            .filter(|_| self.declarations.contains_key(&format!("{sort}Item")))
    }

    fn sorts(&mut self, sentences: &Sentences<'_>) {
        for (name, attributes) in &sentences.sorts {
            let names = match split_parameter(name) {
                (family, Some(_)) => self.widths.iter().map(|width| format!("{family}{{{width}}}")).collect(),
                _ => vec![name.to_string()],
            };
            for name in names {
                let sort = self.syntax.declare_sort(&name, HOME);
                // The values of a range map are terms of its symbols, and repeated cells get collections of their own.
                let is_kept = |hook: &&str| !hook.starts_with("RANGEMAP.") && self.repeated(&name).is_none();
                if let Some(hook) = attributes.text("hook").filter(is_kept) {
                    self.syntax.sorts[sort.index()].hook = Some(hook.into());
                } else if attributes.has("hasDomainValues") {
                    self.syntax.token_symbol(sort);
                }
            }
        }
        for (lower, upper) in sentences.subsorts().filter(|(_, upper)| !matches!(*upper, "K" | "KItem")) {
            if let Some((lower, upper)) = self.syntax.find_sort(lower).zip(self.syntax.find_sort(upper)) {
                self.syntax.add_subsort(lower, upper, HOME);
            }
        }
    }

    fn place(&self, declaration: &Declaration<'_>) -> Span {
        self.file.span(self.file.text.find(&format!(" {}{{", declaration.name)).map_or(0..0, |at| at + 1..at + 2))
    }

    fn all_cells(&mut self, names: impl Iterator<Item = String>) -> Result<(), Diagnostic> {
        let no_root = || Diagnostic::new(format!("{} has no cell `<{ROOT}>`", self.file.name));
        let root = *self.declarations.get(&format!("<{ROOT}>")).ok_or_else(no_root)?;
        let tops = self.children(root, 0)?;
        // Cells that are no part of the state can still stand in terms.
        let others: Vec<String> = names.filter(|name| name != ROOT).collect();
        let slots = others.iter().flat_map(|name| &self.declarations[&format!("<{name}>")].arguments);
        let inner: FxHashSet<String> = slots.filter_map(|sort| Some(self.slot(sort)?.0)).collect();
        for name in others.iter().filter(|name| !inner.contains(*name)).chain(&others) {
            if self.configuration.named(name).is_none() {
                self.cell(name, None, 0)?;
            }
        }
        if tops.is_empty() {
            return Err(Diagnostic::at(&self.place(root), format!("`<{ROOT}>` holds no cell")));
        }
        self.configuration.add_root(tops, HOME, &mut self.syntax)
    }

    /// The cell that an argument of this sort is, and its `type` if it is repeated.
    fn slot(&self, sort: &str) -> Option<(String, Option<&'static str>)> {
        let single = self.cells.get(sort).map(|name| (name.clone(), None));
        single.or_else(|| self.repeated(sort).map(|(name, kind)| (name, Some(kind))))
    }

    fn children(&mut self, parent: &Declaration<'_>, depth: usize) -> Result<Vec<CellId>, Diagnostic> {
        let child = |sort: &Cow<'_, str>| match self.slot(sort) {
            Some((name, kind))
                if depth < MAX_CELL_DEPTH && name != ROOT && self.configuration.named(&name).is_none() =>
            {
                self.cell(&name, kind, depth + 1)
            }
            _ => Err(Diagnostic::at(
                &self.place(parent),
                format!("a term of sort {sort} cannot stand among the cells of this one"),
            )),
        };
        parent.arguments.iter().map(child).collect()
    }

    fn cell(&mut self, name: &str, kind: Option<&str>, depth: usize) -> Result<CellId, Diagnostic> {
        let declaration = self.declarations[&format!("<{name}>")];
        let (own, span) = (&declaration.attributes, shown::production(declaration, self.file));
        let mut properties = attributes(own, &["color", "exit", "maincell", "stream"]);
        if let Some(colors) = own.text("colors") {
            properties = properties.with("color", colors.split(',').next().unwrap_or_default().trim());
        }
        if let Some(kind) = kind.or(self.repeated_as(&declaration.sort)) {
            properties = properties.with("multiplicity", "*").with("type", kind);
        } else if self.declarations.contains_key(&format!(".{}", declaration.sort)) {
            properties = properties.with("multiplicity", "?");
        }
        let (value, children) = match declaration.arguments.as_slice() {
            // A leaf may hold cells as its value, but only other cells have fragments.
            [sort] if !self.declarations.contains_key(&format!("<{name}>-fragment")) => {
                (Some((Expr::new(Kind::Sequence, Vec::new(), &span), self.syntax.sort(sort))), Vec::new())
            }
            _ => (None, self.children(declaration, depth)?),
        };
        self.configuration.add_compiled(name, &properties, value, children, &span, &mut self.syntax)
    }

    /// The `type` of the cell of this sort, if it is repeated.
    fn repeated_as(&self, sort: &str) -> Option<&'static str> {
        ["Map", "Set", "List"].into_iter().find(|kind| self.repeated(&format!("{sort}{kind}")).is_some())
    }

    /// The symbols of a declaration, of whose arguments only the first `arity` count.
    fn symbols(&mut self, label: &str, declaration: &Declaration<'_>, arity: usize) -> Result<Vec<Symbol>, Diagnostic> {
        // Declaring the cells has given their symbols, and those of their collections and fragments.
        if let Some(known) = self.syntax.labelled(label) {
            let is_cell = matches!(self.syntax.signature[known].form, Form::Cell { .. });
            if self.syntax[known].argument_sorts().count() == arity || label == format!("<{ROOT}>") {
                return Ok(is_cell.then_some(known).into_iter().collect());
            }
        }
        let sorts = || declaration.arguments.iter().take(arity).chain([&declaration.sort]);
        let known = self.syntax.signature.sorts();
        // A term's sort is that of its head, so a constructor that takes the sort of its place has a symbol for each.
        if declaration.parameters == std::slice::from_ref(&declaration.sort) && !declaration.attributes.has("function")
        {
            let instance = |own: Sort| {
                let own = self.syntax.signature.sort_name(own).to_owned();
                let sorts: Vec<String> = sorts()
                    .map(|sort| if *sort == declaration.sort { own.clone() } else { sort.to_string() })
                    .collect();
                self.production(&format!("{label}{{{own}}}"), declaration, &sorts)
            };
            return Ok(known.map(instance).collect());
        }
        let mut instances: Vec<Vec<String>> = vec![sorts().map(|sort| sort.to_string()).collect()];
        let is_width = |parameter: &&Cow<'_, str>| sorts().any(|sort| split_parameter(sort).1 == Some(parameter));
        for (count, parameter) in declaration.parameters.iter().filter(is_width).enumerate() {
            if count == MOST_PARAMETERS {
                let message = format!("kstep supports {MOST_PARAMETERS} widths in a symbol at most");
                return Err(Diagnostic::at(&self.place(declaration), message));
            }
            let with = |sorts: &Vec<String>, width: &str| -> Vec<String> {
                sorts.iter().map(|sort| sort.replace(&format!("{{{parameter}}}"), &format!("{{{width}}}"))).collect()
            };
            instances = instances.iter().flat_map(|sorts| self.widths.iter().map(|width| with(sorts, width))).collect();
        }
        Ok(instances.iter().map(|sorts| self.production(label, declaration, sorts)).collect())
    }

    /// `sorts` are those of the arguments, and then its own.
    fn production(&mut self, label: &str, declaration: &Declaration<'_>, sorts: &[String]) -> Symbol {
        let resolve = |name: &String| match declaration.parameters.iter().any(|parameter| parameter == name) {
            true => (*name != declaration.sort).then_some(Sort::K),
            false => Some(self.syntax.sort(name)),
        };
        let mut sorts: Vec<Option<Sort>> = sorts.iter().map(resolve).collect();
        let (sort, mut arguments) = (sorts.pop().flatten(), sorts.iter().copied());
        let item = |item: term::Item| match item {
            term::Item::Terminal(text) => Item::Terminal(text),
            term::Item::Argument(_) => Item::Argument { field: None, sort: arguments.next().flatten() },
        };
        let items =
            kore::notation(declaration, &vec![Sort::K; sorts.len()], |_| None).items.into_iter().map(item).collect();
        let (own, span) = (attributes(&declaration.attributes, &KEPT), shown::production(declaration, self.file));
        let production = self.syntax.add_production(label, sort, items, own, Some(HOME), &span);
        if declaration.attributes.has("bracket") && sorts.len() == 1 {
            production.role = Role::Bracket;
        }
        production.symbol
    }

    /// The engine builds with these, and older definitions have other labels for some.
    fn builtins(&mut self) {
        for (label, hook, sorts) in BUILTINS {
            if self.syntax.labelled(label).is_none() {
                let attributes = Attributes::default().with("function", "").with("hook", hook);
                let items = Item::call(label, sorts.iter().copied());
                self.syntax.add_production(label, Some(Sort::BOOL), items, attributes, None, &self.file.span(0..0));
            }
        }
    }

    /// What rules use without a declaration: tokens, and connectives. A run stops at any but `\and` and `\or`.
    fn undeclared(&mut self, axioms: &Axioms<'_>) {
        for rule in &axioms.rules {
            for part in rule.patterns().flat_map(Pattern::subpatterns) {
                if let (Head::Value(_), Some(sort)) = (&part.head, self.syntax.find_sort(part.sort())) {
                    self.syntax.token_symbol(sort);
                }
                let is_new = |name: &&str| !matches!(*name, "\\and" | "\\or") && self.syntax.labelled(name).is_none();
                if let Some(name) = part.connective().filter(is_new) {
                    let (items, span) = (
                        Item::call(name, vec![Sort::K; part.args.len()]),
                        rule.file.span(part.offset..part.offset + 1),
                    );
                    self.syntax.add_production(name, None, items, Attributes::default().with("logic", ""), None, &span);
                }
            }
        }
    }
}

pub fn attributes(own: &kore::Attributes<'_>, keys: &[&str]) -> Attributes {
    own.iter()
        .filter(|(key, _)| keys.contains(key))
        .fold(Attributes::default(), |all, (key, value)| all.with(key, value))
}

/// Priorities name other symbols, so they wait until all are declared.
fn write_notations(declared: &[(&Declaration<'_>, Vec<Symbol>)], syntax: &mut Syntax) {
    let by_name: FxHashMap<&str, &[Symbol]> =
        declared.iter().map(|(it, symbols)| (it.name, symbols.as_slice())).collect();
    for (declaration, symbols) in declared {
        for &symbol in symbols {
            let info = &mut syntax.signature[symbol];
            if info.form == Form::Constructor || declaration.attributes.has("format") {
                let arguments: Vec<Sort> = info.notation.argument_sorts().collect();
                info.notation = kore::notation(declaration, &arguments, |name| {
                    by_name.get(name).copied().unwrap_or_default().to_vec()
                });
            }
        }
    }
}
