//! What a run is given: programs, values and whole states, in the definition's own syntax or as K's tools write them.

use std::sync::Arc;

use super::definition::Definition;
use super::expr::{Expr, Variable};
use super::foreign::Translator;
use super::macros;
use crate::kore::{self, Labels, Pattern};
use crate::term::Symbol;
use crate::text::fault::Position;
use crate::text::{Diagnostic, SourceFile};

/// The function that K makes the first state with, from a map of the configuration variables.
pub(super) const INITIALIZER: &str = "initGeneratedTopCell";

pub enum Given {
    /// The value of `$PGM`, in the definition's own syntax.
    Program(Expr),
    /// The values of configuration variables, each under its name with the `$`.
    Values(Vec<(Arc<str>, Expr)>),
    State(Expr),
}

/// Whether `text` starts as a term in KORE, or in one of K's forms of JSON.
pub fn is_foreign(text: &str) -> bool {
    Pattern::is_start_of(text) || kore::json::is_start_of(text)
}

fn foreign_pattern(source: &SourceFile) -> Result<Pattern<'_>, Diagnostic> {
    let text = &source.text;
    let pattern = if Pattern::is_start_of(text) { Pattern::parse(text) } else { kore::json::parse(text) };
    pattern.map_err(|fault| fault.in_file(&source.name, text.as_bytes(), Position::START))
}

/// What looks like KORE or KAST is read so, unless it is only a program of a language that looks the same.
fn by_content<T>(
    source: &SourceFile,
    foreign: impl FnOnce(&Pattern<'_>) -> Result<T, Diagnostic>,
    own: impl FnOnce() -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    if !is_foreign(&source.text) {
        return own();
    }
    let read = foreign_pattern(source).and_then(|pattern| foreign(without_truths(&pattern)));
    read.or_else(|error| own().map_err(|_| error))
}

/// The backends join `#Top` to a state that needs no condition.
fn without_truths<'p, 'a>(pattern: &'p Pattern<'a>) -> &'p Pattern<'a> {
    let is = |part: &Pattern<'_>, kore: &str, kast: &str| part.connective() == Some(kore) || part.label() == Some(kast);
    if !is(pattern, "\\and", "#And") {
        return pattern;
    }
    let others: Vec<_> = pattern.operands().into_iter().filter(|part| !is(part, "\\top", "#Top")).collect();
    if let [only] = others[..] { only } else { pattern }
}

/// The keys and the values of a map that is written out.
fn entries<'p, 'a>(map: &'p Pattern<'a>) -> Option<Vec<[&'p Pattern<'a>; 2]>> {
    let (mut entries, mut pending) = (Vec::new(), vec![map]);
    while let Some(part) = pending.pop() {
        match (part.label()?, part.args.as_slice()) {
            (".Map", []) => {}
            ("_Map_", [left, right]) => pending.extend([right, left]),
            ("_|->_", [key, value]) => entries.push([key, value]),
            ("Map:update", [earlier, key, value]) => {
                entries.push([key, value]);
                pending.push(earlier);
            }
            _ => return None,
        }
    }
    Some(entries)
}

impl Definition {
    /// The variable with this name, which starts with `$`. `source` is what it is to take.
    pub fn variable(&self, name: &str, source: &SourceFile) -> Result<&Variable, Diagnostic> {
        let variables = self.variables();
        variables.iter().copied().find(|variable| &*variable.name == name).ok_or_else(|| {
            Diagnostic::new(format!("the configuration has no variable `{name}` to take {}", source.name))
                .suggest(name, variables.iter().map(|variable| &*variable.name))
        })
    }

    /// The value of a configuration variable, with its macros expanded.
    pub fn parse_value(&self, variable: &Variable, source: &Arc<SourceFile>) -> Result<Expr, Diagnostic> {
        let foreign = |pattern: &Pattern<'_>| self.of_sort(variable, self.translate(pattern, source)?);
        by_content(source, foreign, || self.expanded(&self.parse_text(variable, source)?))
    }

    /// A program, which in KORE or KAST may also be a whole state or the call that makes one.
    pub fn read_program(&self, source: &Arc<SourceFile>) -> Result<Given, Diagnostic> {
        let own = || self.parse_text(self.variable("$PGM", source)?, source);
        by_content(source, |pattern| self.given(pattern, source), || self.expanded(&own()?).map(Given::Program))
    }

    /// A whole state in any form, as for krun's `--term`.
    pub fn read_state(&self, source: &Arc<SourceFile>) -> Result<Given, Diagnostic> {
        let foreign = |pattern: &Pattern<'_>| match self.given(pattern, source) {
            Ok(Given::Values(_)) if pattern.label() != Some(INITIALIZER) => {
                Err(Diagnostic::new(format!("`--term` needs a whole state, and {} holds only a program", source.name)))
            }
            given => given,
        };
        by_content(source, foreign, || self.parse_state(source).map(Given::State))
    }

    fn given(&self, pattern: &Pattern<'_>, source: &Arc<SourceFile>) -> Result<Given, Diagnostic> {
        let map = pattern.args.first().map_or(Some(Vec::new()), entries);
        if let (Some(INITIALIZER), Some(entries)) = (pattern.label(), map) {
            let (variables, mut values) = (self.variables(), Vec::new());
            for [key, value] in entries {
                // As in K, a value that the configuration does not ask for is left unread.
                if let Some(variable) =
                    variables.iter().find(|it| key.literal("").is_some_and(|name| *name == *it.name))
                {
                    values.push((variable.name.clone(), self.of_sort(variable, self.translate(value, source)?)?));
                }
            }
            return Ok(Given::Values(values));
        }
        let (configuration, term) = (&self.configuration, self.translate(pattern, source)?);
        let cell = configuration.ids().find(|&id| configuration[id].sort == self.syntax.sort_of(&term));
        match cell.map(|cell| configuration[cell].parent) {
            Some(None) if cell == Some(configuration.root()) => Ok(Given::State(term)),
            Some(Some(parent)) if parent == configuration.root() => {
                let (labels, span) = (Labels::new(&self.syntax.signature), term.span().clone());
                let state = Translator::new(&self.syntax, configuration, &labels, source).root(vec![term], &span);
                state.map(Given::State).map_err(|cause| Diagnostic::at(&span, cause))
            }
            _ => {
                let variable = self.variable("$PGM", source)?;
                Ok(Given::Values(vec![(variable.name.clone(), self.of_sort(variable, term)?)]))
            }
        }
    }

    fn translate(&self, pattern: &Pattern<'_>, source: &Arc<SourceFile>) -> Result<Expr, Diagnostic> {
        let labels = Labels::new(&self.syntax.signature);
        self.expanded(&Translator::new(&self.syntax, &self.configuration, &labels, source).expr(pattern)?)
    }

    fn of_sort(&self, variable: &Variable, value: Expr) -> Result<Expr, Diagnostic> {
        let (signature, sort) = (&self.syntax.signature, self.syntax.sort_of(&value));
        if signature.is_subsort(sort, variable.sort) {
            return Ok(value);
        }
        let [own, wanted] = [sort, variable.sort].map(|sort| signature.sort_name(sort));
        Err(Diagnostic::at(value.span(), format!("this term is of sort {own}, and `{}` takes {wanted}", variable.name)))
    }

    fn expanded(&self, value: &Expr) -> Result<Expr, Diagnostic> {
        let value = self.macros.expand(value, &self.syntax)?;
        if !self.age.is_older() {
            macros::check_expanded(&value, &self.syntax)?;
        }
        Ok(value)
    }

    /// Rules do not write the root, and call every empty collection of cells `.Bag`.
    fn as_in_rules(&self, state: &SourceFile) -> Arc<SourceFile> {
        let (configuration, signature) = (&self.configuration, &self.syntax.signature);
        let collections = configuration.ids().filter(|&id| configuration.is_repeated(id));
        let units: Vec<String> = collections
            .map(|id| format!(".{}", signature.sort_name(configuration.slot_sort(id, &self.syntax))))
            .collect();
        let root = &configuration[configuration.root()].name;
        let word = |word: &str| match word.trim_end() {
            bare if bare == format!("<{root}>") || bare == format!("</{root}>") => word.replace(bare, ""),
            bare if units.iter().any(|unit| unit == bare) => word.replace(bare, ".Bag"),
            _ => word.to_owned(),
        };
        SourceFile::new(&state.name, state.text.split_inclusive(char::is_whitespace).map(word).collect::<String>())
    }

    /// A state as `run` prints it. That leaves the counters out, so they start at 0.
    fn parse_state(&self, source: &Arc<SourceFile>) -> Result<Expr, Diagnostic> {
        let configuration = &self.configuration;
        let cells = self.parse_sentence(&self.as_in_rules(source))?.args()[0].clone();
        if !configuration.is_cells(&cells, &self.syntax) {
            return Err(Diagnostic::at(cells.span(), "`--term` needs a whole state, with all its cells"));
        }
        let [state, _] =
            configuration.resolve(&self.expanded(&configuration.whole(&cells, &self.syntax)?)?, &self.syntax)?;
        let cell_of = |expr: &Expr| {
            let sort = expr.as_variable()?.sort;
            configuration.ids().find(|&id| configuration.slot_sort(id, &self.syntax) == sort)
        };
        let state = state.replace(&mut |expr| {
            let (cell, span) = (cell_of(expr)?, expr.span());
            let zero = || Expr::apply(configuration[cell].symbol, vec![Expr::token(Symbol::INT, "0", span)], span);
            // The dots around the top cells leave room for more instances of a repeated one.
            let collection = self
                .syntax
                .collection(self.syntax.sort_of(expr))
                .filter(|_| configuration[cell].parent == Some(configuration.root()));
            configuration.is_counter(cell).then(zero).or(collection.map(|it| Expr::apply(it.unit, Vec::new(), span)))
        });
        match state.subterms().find(|expr| expr.as_variable().is_some()).map(|open| (open, cell_of(open))) {
            Some((open, Some(cell))) => {
                Err(Diagnostic::at(open.span(), format!("the state lacks the cell `<{}>`", configuration[cell].name)))
            }
            Some((open, None)) => {
                Err(Diagnostic::at(open.span(), "a run starts from a term without variables or `...`"))
            }
            None => Ok(state.clone()),
        }
    }
}
