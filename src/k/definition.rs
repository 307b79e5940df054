//! A loaded definition, and the parsing of programs and patterns against it.

use std::sync::Arc;

use super::cells::Configuration;
use super::dialect::{Age, Dialect};
use super::expr::{Expr, Kind, Variable};
use super::files::Sources;
use super::kompiled::Programs;
use super::locations;
use super::macros::Macros;
use super::modules::Scope;
use super::outer::Attributes;
use super::parse::{Parser, Purpose};
use super::rule::{Draft, Heading, Rule};
use super::sentences::SentenceReader;
use super::syntax::Syntax;
use super::written::Written;
use crate::term::Sort;
use crate::text::{Diagnostic, SourceFile, Span};

/// All of it is plain data that threads can share; each makes its own engine from it.
pub struct Definition {
    pub syntax: Syntax,
    pub configuration: Configuration,
    /// The first state, over the configuration variables.
    pub initial: Expr,
    /// The rules that make steps. A trace numbers its rules in this order.
    pub rules: Vec<Rule>,
    /// The rules of functions, and those that apply anywhere.
    pub equations: Vec<Rule>,
    /// Rules that turn a term back into the alias that it came from, for printing.
    pub aliases: Vec<Rule>,
    pub simplifications: Vec<Rule>,
    pub claims: Vec<Rule>,
    pub age: Age,
    /// The folder that `kompile` wrote, or would write beside the main file.
    pub kompiled_directory: String,
    pub sources: Sources,
    pub written: Written,
    pub(super) macros: Macros,
    pub(super) grammar: Grammar,
}

/// What reads programs and patterns.
pub(super) enum Grammar {
    Source(Scopes),
    Kompiled(Box<Programs>),
}

pub(super) struct Scopes {
    pub rules: Scope,
    /// The syntax that reads a configuration variable: that which a cell's `parser` names, or the syntax module.
    pub values: Vec<(String, Scope)>,
    /// The syntax that reads any other.
    pub main: Scope,
}

impl Scopes {
    fn of_variable(&self, name: &str) -> Option<&Scope> {
        self.values.iter().find(|(own, _)| own == name).map(|(_, scope)| scope)
    }
}

impl Definition {
    /// Each configuration variable once, with its `$`.
    pub fn variables(&self) -> Vec<&Variable> {
        let mut variables: Vec<&Variable> =
            self.initial.variables().filter(|variable| variable.name.starts_with('$')).collect();
        variables.sort_by_key(|variable| &variable.name);
        variables.dedup_by_key(|variable| &variable.name);
        variables
    }

    /// Whether it was loaded from what `kompile` wrote.
    pub fn is_kompiled(&self) -> bool {
        matches!(self.grammar, Grammar::Kompiled(_))
    }

    /// Parses the value of a configuration variable in the definition's own syntax.
    pub(super) fn parse_text(&self, variable: &Variable, source: &Arc<SourceFile>) -> Result<Expr, Diagnostic> {
        let scopes = match &self.grammar {
            Grammar::Source(scopes) => scopes,
            Grammar::Kompiled(programs) => return programs.parse(self, variable, source),
        };
        let read = |scope: &Scope| {
            Parser::new(&self.syntax, scope, Purpose::Programs, variable.sort)?
                .parse(&source.span(0..source.text.len()), false)
        };
        let parsed = match (scopes.of_variable(&variable.name), &*variable.name) {
            (None, _) => read(&scopes.main),
            (Some(own), "$PGM") => read(own),
            (Some(own), _) => read(own).or_else(|error| read(&scopes.main).map_err(|_| error)),
        };
        Ok(locations::add(&parsed?.expr, variable.sort, source, &self.syntax))
    }

    /// Parses a pattern for states, with an optional `requires`, into a rule that changes nothing.
    pub fn parse_pattern(&self, name: &str, text: &str) -> Result<Rule, Diagnostic> {
        let source = SourceFile::new(name, text);
        let span = source.span(0..text.len());
        let parsed = self.parse_sentence(&source)?;
        if parsed.has_rewrite() {
            return Err(Diagnostic::at(&span, "a pattern cannot hold a rewrite"));
        }
        let heading = Heading::generated(name.into(), "", Attributes::default(), &span);
        let whole = self.configuration.whole(&parsed.args()[0], &self.syntax)?;
        let pattern = Draft::new(heading, whole, parsed.args()[1].clone()).resolve(
            &self.configuration,
            &self.macros,
            &self.syntax,
        )?;
        pattern.check_variables(&self.syntax).map(|()| pattern)
    }

    /// Parses a sentence that may use a program's identifiers, which a rule would have to write with `#token`.
    pub(super) fn parse_sentence(&self, source: &Arc<SourceFile>) -> Result<Expr, Diagnostic> {
        let Grammar::Source(scopes) = &self.grammar else {
            let message = format!("{} is in the notation of rules, which needs the definition's K source", source.name);
            return Err(
                Diagnostic::new(message).note("`-d` names a compiled definition, which does not keep that grammar")
            );
        };
        let mut span = source.span(0..source.text.len());
        let dialect = if self.age.is_older() { Dialect::Older } else { Dialect::Current };
        let mut reader = SentenceReader::new(&self.syntax, &scopes.rules, dialect, false);
        loop {
            match reader.parse(&span, false) {
                Ok(parsed) => return Ok(parsed),
                Err(error) => {
                    span = error
                        .place
                        .as_ref()
                        .and_then(|(place, _)| self.quote_name_before(place, scopes))
                        .ok_or(error)?
                }
            }
        }
    }

    /// The whole text, with the identifier before `place` written as a token. A rule takes it for a label.
    fn quote_name_before(&self, place: &Span, scopes: &Scopes) -> Option<Span> {
        let (file, before) = (&place.file, place.file.text[..place.range.start].trim_end());
        let start = before.trim_end_matches(|last: char| last.is_alphanumeric() || last == '_').len();
        let name = Some(&before[start..]).filter(|name| name.starts_with(char::is_lowercase))?;
        let mut parser = Parser::new(&self.syntax, scopes.of_variable("$PGM")?, Purpose::Programs, Sort::K).ok()?;
        let token = parser.parse(&file.span(start..before.len()), false).ok()?.expr;
        matches!(token.kind(), Kind::Token(..)).then_some(())?;
        let sort = self.syntax.signature.sort_name(self.syntax.sort_of(&token));
        let text = format!("{}#token(\"{name}\", \"{sort}\"){}", &before[..start], &file.text[before.len()..]);
        Some(SourceFile::new(&file.name, &text).span(0..text.len()))
    }

    /// The sort that every term in an argument place has, if the place guarantees one.
    pub fn argument_sort(&self, symbol: crate::term::Symbol, place: usize) -> Sort {
        self.syntax.production(symbol).and_then(|production| production.argument_sorts().nth(place)?).unwrap_or(Sort::K)
    }
}
