//! An axiom as the rule that it was: its name, and its two sides in each of the shapes that `kompile` has written.

use std::mem::take;

use super::label::numbered_without_origin;
use super::pattern::{Head, Pattern};
use super::scanner::Scanner;
use super::sentences::{ALIAS_DEPTH, Axiom, Sentences};
use crate::text::fault::{Fault, Parsed};

/// The modules that K copies rules from for cells that are streams.
const STREAM_MODULES: [&str; 2] = ["STDIN-STREAM", "STDOUT-STREAM"];

pub struct RuleName {
    /// Its label, or else its place, or else its number.
    pub name: String,
    pub module: Option<String>,
    /// The file without its folders, and the line.
    pub place: Option<String>,
    pub is_labelled: bool,
    pub is_generated: bool,
}

impl Axiom<'_> {
    /// Newer definitions do not mark heating rules, but only those and cooling rules mention a freezer.
    pub fn name(&self, ordinal: usize, has_freezer: bool) -> RuleName {
        let attributes = &self.attributes;
        let file = attributes.source().and_then(|path| path.rsplit('/').next());
        let place = file.zip(attributes.location()).map(|(file, [line, ..])| format!("{file}:{line}"));
        let label = attributes.text("label").map(|label| label.split_once('.').unwrap_or(("", label)));
        let module = label.map(|(module, _)| module).filter(|module| !module.is_empty());
        let is_strictness = has_freezer || attributes.has("heat") || attributes.has("cool");
        let is_stream = module.is_some_and(|module| STREAM_MODULES.contains(&module));
        let name = label.map(|(_, name)| match name.rsplit_once('-').filter(|_| is_strictness) {
            Some((production, role)) => format!("{}-{role}", numbered_without_origin(production)),
            None => name.into(),
        });
        RuleName {
            is_labelled: name.is_some(),
            is_generated: is_strictness || is_stream || (name.is_none() && place.is_none()),
            name: name.or(place.clone()).unwrap_or_else(|| format!("axiom-{ordinal}")),
            module: module.map(String::from),
            place,
        }
    }
}

pub struct Sides<'a> {
    /// Whether it is a rewrite of configurations, and no equation.
    pub is_step: bool,
    pub left: Pattern<'a>,
    pub right: Pattern<'a>,
    /// Terms that must be `true`.
    pub requires: Vec<Pattern<'a>>,
    pub ensures: Vec<Pattern<'a>>,
}

/// The parts of a conjunction, by what they say.
#[derive(Default)]
struct Conjuncts<'a> {
    terms: Vec<Pattern<'a>>,
    /// Each `\equals`, whole.
    equalities: Vec<Pattern<'a>>,
    /// The pattern that each argument of a call is `\in`.
    arguments: Vec<(String, Pattern<'a>)>,
}

impl<'a> Conjuncts<'a> {
    /// The terms as one pattern: all but one of them are names for it.
    fn term(&mut self, offset: usize) -> Parsed<Pattern<'a>> {
        let both =
            |first, second| Pattern::new(Head::Connective("\\and".into()), Vec::new(), vec![first, second], offset);
        take(&mut self.terms)
            .into_iter()
            .reduce(both)
            .ok_or_else(|| Fault::at(offset, "this axiom lacks one of its sides"))
    }

    fn conditions(self) -> Vec<Pattern<'a>> {
        self.equalities.into_iter().map(|mut equality| equality.args.swap_remove(0)).collect()
    }
}

impl<'a> Sentences<'a> {
    /// The rewrite or the equation whose pattern starts at `offset`.
    pub fn sides(&self, offset: usize) -> Parsed<Sides<'a>> {
        let mut axiom = Pattern::read(&mut self.scanner(offset))?;
        let is_step = axiom.connective() == Some("\\rewrites");
        let (mut premise, mut conclusion) = match (axiom.connective(), axiom.args.len()) {
            (Some("\\rewrites" | "\\implies"), 2) => {
                let conclusion = self.conjuncts(axiom.args.remove(1))?;
                (self.conjuncts(axiom.args.remove(0))?, conclusion)
            }
            _ => (Conjuncts::default(), self.conjuncts(axiom)?),
        };
        if is_step {
            let (left, right) = (premise.term(offset)?, conclusion.term(offset)?);
            return Ok(Sides {
                is_step,
                left,
                right,
                requires: premise.conditions(),
                ensures: conclusion.conditions(),
            });
        } else if conclusion.equalities.is_empty() {
            return Err(Fault::at(offset, "this axiom is neither a rewrite nor an equation"));
        }
        let mut equation = conclusion.equalities.remove(0);
        let mut value = self.conjuncts(equation.args.remove(1))?;
        let (mut left, right) = (equation.args.remove(0), value.term(offset)?);
        left.substitute(&premise.arguments);
        let ensures = value.conditions().into_iter().chain(conclusion.conditions()).collect();
        Ok(Sides { is_step, left, right, requires: premise.conditions(), ensures })
    }

    fn scanner(&self, offset: usize) -> Scanner<'a> {
        let mut scanner = Scanner::new(self.text, offset);
        scanner.skips_negations = true;
        scanner
    }

    fn conjuncts(&self, pattern: Pattern<'a>) -> Parsed<Conjuncts<'a>> {
        let (mut conjuncts, mut pending) = (Conjuncts::default(), vec![(pattern, 0)]);
        while let Some((mut part, depth)) = pending.pop() {
            if let Some(&offset) = part.label().and_then(|name| self.aliases.get(name)) {
                if depth == ALIAS_DEPTH {
                    return Err(Fault::at(offset, "this alias is defined by itself"));
                }
                pending.push((self.expand(offset, take(&mut part.args))?, depth + 1));
                continue;
            }
            match (part.connective(), part.args.as_slice()) {
                (Some("\\top" | "\\not"), _) => {}
                (Some("\\and"), _) => {
                    pending.extend(take(&mut part.args).into_iter().rev().map(|inner| (inner, depth)))
                }
                (Some("\\exists"), [_, _]) => pending.push((part.args.remove(1), depth)),
                (Some("\\equals"), [_, _]) => conjuncts.equalities.push(part),
                (Some("\\in"), [argument, _]) => {
                    conjuncts.arguments.push((argument.variable().unwrap_or_default().into(), part.args.remove(1)));
                }
                _ => conjuncts.terms.push(part),
            }
        }
        Ok(conjuncts)
    }

    /// The body of the alias whose `name(..) := body` starts at `offset`.
    fn expand(&self, offset: usize, arguments: Vec<Pattern<'a>>) -> Parsed<Pattern<'a>> {
        let mut scanner = self.scanner(offset);
        let head = Pattern::read(&mut scanner)?;
        scanner.expect(b':')?;
        scanner.expect(b'=')?;
        let mut body = Pattern::read(&mut scanner)?;
        let renamed = head.args.iter().zip(arguments).filter(|(formal, actual)| formal.head != actual.head);
        let values: Vec<_> = renamed.filter_map(|(formal, actual)| Some((formal.variable()?.into(), actual))).collect();
        body.substitute(&values);
        Ok(body)
    }
}
