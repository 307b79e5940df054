//! Parses the sentences of one module.

use super::dialect::Dialect;
use super::expr::Expr;
use super::modules::Scope;
use super::outer::{Attributes, Sentence};
use super::parse::{Parser, Purpose};
use super::rule::{Draft, Heading, Origin};
use super::syntax::Syntax;
use crate::term::Sort;
use crate::text::{Diagnostic, Span};

pub struct SentenceReader<'a> {
    syntax: &'a Syntax,
    scope: &'a Scope,
    start: Sort,
    dialect: Dialect,
    /// Tried in turn, and each built when it is first needed.
    parsers: Vec<(Purpose, Option<Parser<'a>>)>,
    /// The texts read so far that use a spelling of older K.
    pub older: Vec<Span>,
}

impl<'a> SentenceReader<'a> {
    /// For whole sentences, or with `only_terms` for the values in a configuration.
    pub fn new(syntax: &'a Syntax, scope: &'a Scope, dialect: Dialect, only_terms: bool) -> SentenceReader<'a> {
        let purposes: &[Purpose] =
            if dialect == Dialect::Older { &[Purpose::OlderRules, Purpose::UnsortedRules] } else { &[Purpose::Rules] };
        let start = syntax.find_sort("#Sentence").filter(|_| !only_terms).unwrap_or(Sort::K);
        let parsers = purposes.iter().map(|&purpose| (purpose, None)).collect();
        SentenceReader { syntax, scope, start, dialect, parsers, older: Vec::new() }
    }

    pub fn parse(&mut self, text: &Span, is_equation: bool) -> Result<Expr, Diagnostic> {
        let mut first_error = None;
        for (purpose, parser) in &mut self.parsers {
            let parser = match parser {
                Some(parser) => parser,
                None => parser.insert(Parser::new(self.syntax, self.scope, *purpose, self.start)?),
            };
            parser.has_older_lists = self.dialect != Dialect::Current;
            match parser.parse(text, is_equation) {
                Ok(parsed) => {
                    self.older.extend(parsed.older.then(|| text.clone()));
                    return Ok(parsed.expr);
                }
                Err(error) => drop(first_error.get_or_insert(error)),
            }
        }
        Err(first_error.unwrap_or_else(|| Diagnostic::at(text, "this cannot be read")))
    }

    /// The contents of a leaf cell, and the sort that they give the cell.
    pub fn cell_value(&mut self, text: &Span) -> Result<(Expr, Sort), Diagnostic> {
        let value = self.parse(text, false)?;
        let after = &text.file.text[value.span().range.end.clamp(text.range.start, text.range.end)..text.range.end];
        let cast =
            after.rsplit_once(':').and_then(|(_, name)| self.syntax.find_sort(name.trim_end_matches([')', ' '])));
        let sort = cast.unwrap_or_else(|| self.syntax.sort_of(&value));
        Ok((value, sort))
    }

    pub fn sentence(&mut self, sentence: &Sentence, module: &str) -> Result<Draft, Diagnostic> {
        let mut attributes = sentence.attributes.clone();
        let is_equation = attributes.has("anywhere") || attributes.macro_kind().is_some();
        let parsed = self.parse(&sentence.body, is_equation).or_else(|error| {
            // What looked like attributes may be the end of the term, as in `A[i]`.
            attributes = Attributes::default();
            self.parse(&sentence.body.file.span(sentence.body.range.start..sentence.span.range.end), false)
                .map_err(|_| error)
        })?;
        let parsed = parsed.replace(&mut |expr| self.syntax.as_configuration_token(expr));
        let heading = Heading {
            name: sentence.label.clone().unwrap_or_else(|| sentence.span.short_place()),
            module: module.into(),
            origin: if sentence.label.is_some() { Origin::Labelled } else { Origin::Written },
            attributes,
            span: sentence.span.clone(),
        };
        let [body, requires, ensures] = [0, 1, 2].map(|part| parsed.args()[part].clone());
        Ok(Draft { heading, body, requires, ensures })
    }
}
