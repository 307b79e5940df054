//! Loads what `kompile` has written, so that kstep runs exactly what K compiled.
//!
//! `folder` reads the files. `symbols` declares the sorts, cells and symbols of `definition.kore`, `axioms` undoes what
//! the compiler did to rules, and `rules` makes them kstep's. `programs` reads the language's own syntax.

mod axioms;
mod folder;
mod programs;
mod rules;
mod shown;
mod symbols;

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

pub(super) use folder::Folder;
pub(super) use programs::Programs;

use self::axioms::Axioms;
use self::rules::Rules;
use super::definition::{Definition, Grammar};
use super::dialect::Age;
use super::expr::{Expr, Kind};
use super::input::INITIALIZER;
use super::load::Request;
use super::macros::Macros;
use super::rule::Rule;
use super::syntax::Syntax;
use super::written::Written;
use crate::kore::{Sentences, decode};
use crate::term::{Sort, Symbol};
use crate::text::fault::{Fault, Position};
use crate::text::{Diagnostic, Diagnostics, SourceFile, Span};

fn placed(file: &SourceFile, fault: &Fault) -> Diagnostic {
    fault.in_file(&file.name, file.text.as_bytes(), Position::START)
}

pub(super) fn load(request: &Request, mut folder: Folder<'_>) -> Result<Definition, Diagnostics> {
    if request.specification.is_some() {
        return Err(Diagnostic::new(format!(
            "a proof needs the definition's K source, and {} is compiled",
            request.file
        ))
        .into());
    }
    let (file, syntax_file, macro_file) =
        (folder.definition()?, folder.beside("syntaxDefinition.kore")?, folder.beside("macros.kore")?);
    let sentences = Sentences::scan(&file.text).map_err(|fault| placed(&file, &fault))?;
    let syntax_sentences = syntax_file.as_ref().map(|it| Sentences::scan(&it.text).map_err(|fault| placed(it, &fault)));
    let macro_sentences =
        macro_file.as_ref().map(|it| Sentences::scan_from(&it.text, 0).map_err(|fault| placed(it, &fault)));
    let (syntax_sentences, macro_sentences) =
        (syntax_sentences.transpose()?.unwrap_or_default(), macro_sentences.transpose()?);

    let compiled = [(&file, &sentences)].into_iter().chain(macro_file.as_ref().zip(macro_sentences.as_ref()));
    let axioms = Axioms::read(&compiled.collect::<Vec<_>>())?;
    let (syntax, mut configuration) = symbols::declare(&file, &sentences, &syntax_sentences, &axioms)?;
    let Rules { steps, equations, macros, aliases } =
        Rules::of(&axioms, sentences.module, &syntax, &configuration, &mut folder)?;
    if let Some(cell) = exit_cell(&equations, &syntax).and_then(|symbol| configuration.with_symbol(symbol)) {
        configuration.cells[cell.0].is_exit = true;
    }
    let initializer =
        sentences.attributes.text("topCellInitializer").map_or(INITIALIZER.into(), |name| decode(name, "Lbl"));
    Ok(Definition {
        initial: initial(&initializer, &equations, &syntax, &file)?,
        macros: Macros::new(macros, &syntax),
        syntax,
        configuration,
        rules: steps,
        equations,
        aliases,
        simplifications: Vec::new(),
        claims: Vec::new(),
        age: Age::Current,
        kompiled_directory: folder.absolute_path(),
        written: Written::nothing()?,
        grammar: Grammar::Kompiled(Box::new(Programs::new(&mut folder)?)),
        sources: folder.sources,
    })
}

/// The call of the initializer, with a variable under each key that the cells look up.
fn initial(initializer: &str, equations: &[Rule], syntax: &Syntax, file: &Arc<SourceFile>) -> Result<Expr, Diagnostic> {
    let symbol = |label: &str| {
        syntax
            .labelled(label)
            .ok_or_else(|| Diagnostic::new(format!("{} has no `{label}` to make the first state with", file.name)))
    };
    let (initializer, mut keys) = (symbol(initializer)?, BTreeMap::new());
    let span: &Span = &syntax[initializer].span;
    if syntax[initializer].argument_sorts().next().is_none() {
        return Ok(Expr::apply(initializer, Vec::new(), span));
    }
    let (lookup, key_sort) = (symbol("Map:lookup")?, syntax.find_sort("KConfigVar"));
    for expr in reached_from(initializer, equations, syntax).flat_map(|rule| rule.right.subterms()) {
        let (sort, found) = match (expr.kind(), expr.args()) {
            (&Kind::Project(sort), [found]) => (sort, found),
            _ => (Sort::K, expr),
        };
        if let [_, key] = found.args()
            && let Kind::Token(_, name) = key.kind()
            && found.symbol() == Some(lookup)
            && Some(syntax.sort_of(key)) == key_sort
        {
            keys.entry(name).or_insert((key, sort));
        }
    }
    let (element, concat) = (symbol("_|->_")?, symbol("_Map_")?);
    let mut map = Expr::apply(symbol(".Map")?, Vec::new(), span);
    for (name, (key, sort)) in keys {
        let entry = Expr::apply(element, vec![key.clone(), Expr::variable(name, sort, span)], span);
        map = Expr::apply(concat, vec![map, entry], span);
    }
    Ok(Expr::apply(initializer, vec![map], span))
}

/// The equations of an initializer and of those that it calls. A cell that is no part of the state has one too.
fn reached_from<'r>(initializer: Symbol, equations: &'r [Rule], syntax: &Syntax) -> impl Iterator<Item = &'r Rule> {
    let (mut reached, mut pending) = (FxHashSet::default(), vec![initializer]);
    while let Some(next) = pending.pop() {
        if (next == initializer || syntax.signature[next].name.starts_with("init")) && reached.insert(next) {
            let own = equations.iter().filter(|rule| rule.left.symbol() == Some(next));
            pending.extend(own.flat_map(|rule| rule.right.subterms()).filter_map(Expr::symbol));
        }
    }
    equations.iter().filter(move |rule| rule.left.symbol().is_some_and(|head| reached.contains(&head)))
}

/// The attribute `exit` is compiled to a function that gives the contents of its cell.
fn exit_cell(equations: &[Rule], syntax: &Syntax) -> Option<Symbol> {
    let function = syntax.labelled("getExitCode")?;
    let equation = equations.iter().find(|equation| equation.left.symbol() == Some(function))?;
    equation.left.subterms().find(|cell| cell.args() == std::slice::from_ref(&equation.right))?.symbol()
}
