//! A term as KORE or KAST writes it, before its names are looked up.

use std::borrow::Cow;

use super::names::decode;
use super::scanner::{Scanner, as_text};
use crate::term::{literal, with_stack};
use crate::text::fault::{Fault, Parsed};

/// Injections are left out, and chains are written with two operands at a time.
pub struct Pattern<'a> {
    pub head: Head<'a>,
    /// K's names for the parameters of a symbol, or for the sort of a variable or a value.
    pub sorts: Vec<Cow<'a, str>>,
    pub args: Vec<Pattern<'a>>,
    /// Where it starts in its text.
    pub offset: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Head<'a> {
    /// By its K label.
    Symbol(Cow<'a, str>),
    /// Such as `\and`.
    Connective(Cow<'a, str>),
    /// Any number of computations, joined by `~>`.
    Sequence,
    Variable(Cow<'a, str>),
    /// KORE's domain value: strings and bytes have no quotes.
    Value(Cow<'a, str>),
    /// KAST's token, as K source writes it.
    Token(Cow<'a, str>),
}

impl<'a> Pattern<'a> {
    pub fn new(head: Head<'a>, sorts: Vec<Cow<'a, str>>, args: Vec<Pattern<'a>>, offset: usize) -> Pattern<'a> {
        Pattern { head, sorts, args, offset }
    }

    /// The one pattern that all of `text` is.
    pub fn parse(text: &'a str) -> Parsed<Pattern<'a>> {
        let mut scanner = Scanner::new(text, 0);
        let pattern = Pattern::read(&mut scanner)?;
        if scanner.peek().is_some() { Err(scanner.expected("the end of the term")) } else { Ok(pattern) }
    }

    /// Whether `text` starts as a term of a compiled K definition does.
    pub fn is_start_of(text: &str) -> bool {
        let mut scanner = Scanner::new(text, 0);
        let is_known =
            |name: &str| name.starts_with("Lbl") || name.starts_with('\\') || matches!(name, "inj" | "kseq" | "dotk");
        scanner.name().is_ok_and(is_known) && scanner.skip_group(*b"{}").is_ok() && scanner.eat(b'(')
    }

    pub fn read(scanner: &mut Scanner<'a>) -> Parsed<Pattern<'a>> {
        let name = scanner.name()?;
        let offset = scanner.offset - name.len();
        if scanner.eat(b':') {
            return Ok(Pattern::new(Head::Variable(decode(name, "Var")), vec![scanner.k_sort()?], Vec::new(), offset));
        }
        let sorts = scanner.list(*b"{}", Scanner::k_sort)?;
        match name {
            "\\dv" => {
                scanner.expect(b'(')?;
                let value = scanner.raw_string()?;
                scanner.expect(b')').map(|()| Pattern::new(Head::Value(value), sorts, Vec::new(), offset))
            }
            "\\left-assoc" | "\\right-assoc" => {
                scanner.expect(b'(')?;
                let (joiner, sorts) = (scanner.name()?, scanner.list(*b"{}", Scanner::k_sort)?);
                let operands = with_stack(|| scanner.list(*b"()", Pattern::read))?;
                scanner.expect(b')')?;
                Pattern::chain(joiner, &sorts, operands, name == "\\left-assoc", offset)
            }
            // It only says that no rule of a higher priority applies, and spells out each of those.
            "\\not" if scanner.skips_negations => {
                scanner.skip_group(*b"()").map(|()| Pattern::applied(name, sorts, Vec::new(), offset))
            }
            _ => Ok(Pattern::applied(name, sorts, with_stack(|| scanner.list(*b"()", Pattern::read))?, offset)),
        }
    }

    /// What has this KORE name, applied.
    pub(super) fn applied(
        name: &'a str,
        sorts: Vec<Cow<'a, str>>,
        mut args: Vec<Pattern<'a>>,
        offset: usize,
    ) -> Pattern<'a> {
        match Head::of(name, args.len()) {
            Some(head) => Pattern::new(head, sorts, args, offset),
            None => args.remove(0),
        }
    }

    /// `\left-assoc{}(f{}(a, b, c))` stands for `f(f(a, b), c)`.
    pub(super) fn chain(
        joiner: &'a str,
        sorts: &[Cow<'a, str>],
        operands: Vec<Pattern<'a>>,
        to_left: bool,
        offset: usize,
    ) -> Parsed<Pattern<'a>> {
        let join = |first, second| Pattern::applied(joiner, sorts.to_vec(), vec![first, second], offset);
        let joined = match to_left {
            true => operands.into_iter().reduce(join),
            false => operands.into_iter().rev().reduce(|last, before| join(before, last)),
        };
        joined.ok_or_else(|| Fault::at(offset, "this chain has no operands"))
    }

    pub fn label(&self) -> Option<&str> {
        if let Head::Symbol(label) = &self.head { Some(label) } else { None }
    }

    pub fn connective(&self) -> Option<&str> {
        if let Head::Connective(name) = &self.head { Some(name) } else { None }
    }

    pub fn variable(&self) -> Option<&str> {
        if let Head::Variable(name) = &self.head { Some(name) } else { None }
    }

    /// The sort of a variable or a value.
    pub fn sort(&self) -> &str {
        self.sorts.first().map_or("K", |sort| sort)
    }

    /// A value or a token as K source writes it, given the hook of its sort.
    pub fn literal(&self, sort_hook: &str) -> Option<Cow<'_, str>> {
        Some(match (&self.head, sort_hook) {
            (Head::Token(written), "BYTES.Bytes") if written.starts_with("b\"") => written.as_ref().into(),
            // `krun --output json` leaves the quotes off bytes, and pyk does not.
            (Head::Value(text) | Head::Token(text), "BYTES.Bytes") => {
                format!("b{}", literal::quote(text.chars(), true)).into()
            }
            (Head::Token(written), _) => written.as_ref().into(),
            (Head::Value(text), "STRING.String") => literal::quote(text.chars(), false).into(),
            (Head::Value(text), _) => as_text(text.as_ref().into()),
            _ => return None,
        })
    }

    /// What nested uses of its head join, from left to right.
    pub fn operands(&self) -> Vec<&Pattern<'a>> {
        let (mut operands, mut pending) = (Vec::new(), vec![self]);
        while let Some(next) = pending.pop() {
            if next.head == self.head {
                pending.extend(next.args.iter().rev());
            } else {
                operands.push(next);
            }
        }
        operands
    }

    /// Every part, outer ones first, from left to right.
    pub fn subpatterns(&self) -> impl Iterator<Item = &Pattern<'a>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|pattern| pending.extend(pattern.args.iter().rev())))
    }

    /// Calls `change` on every part, inner ones first.
    pub fn change(&mut self, change: &mut impl FnMut(&mut Pattern<'a>)) {
        self.args.iter_mut().for_each(|arg| with_stack(|| arg.change(change)));
        change(self);
    }

    /// Puts the pattern that `values` has for a variable in its place.
    pub fn substitute(&mut self, values: &[(String, Pattern<'a>)]) {
        self.change(&mut |part| {
            if let Some((_, value)) = part.variable().and_then(|own| values.iter().find(|(name, _)| name == own)) {
                *part = value.clone();
            }
        });
    }
}

impl<'a> Head<'a> {
    /// None for an injection, and for the wrappers that the LLVM backend puts around a term that is no configuration.
    pub fn of(name: &'a str, arity: usize) -> Option<Head<'a>> {
        match (name, arity) {
            ("inj" | "rawTerm" | "rawKTerm", 1) => None,
            (_, 1) if name.starts_with("rawCollection_") => None,
            ("kseq" | "append", 2) | ("dotk", 0) => Some(Head::Sequence),
            _ if name.starts_with('\\') => Some(Head::Connective(name.into())),
            _ => Some(Head::Symbol(decode(name, "Lbl"))),
        }
    }
}

impl Clone for Pattern<'_> {
    fn clone(&self) -> Self {
        Pattern::new(self.head.clone(), self.sorts.clone(), with_stack(|| self.args.clone()), self.offset)
    }
}

impl Drop for Pattern<'_> {
    fn drop(&mut self) {
        if !self.args.is_empty() {
            with_stack(|| self.args.clear());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn injections_go_and_chains_are_nested() {
        let text = r#"\right-assoc{}(Lbl'UndsPlus'{}(inj{SortInt{}, SortExp{}}(\dv{SortInt{}}("1")), X:SortMInt{Sort8{}}, dotk{}()))"#;
        let pattern = Pattern::parse(text).unwrap();
        assert_eq!((pattern.label(), pattern.args[1].label()), (Some("_+"), Some("_+")));
        let operands: Vec<_> = pattern.operands().into_iter().map(|it| (it.head.clone(), it.sort())).collect();
        assert_eq!(
            operands,
            [(Head::Value("1".into()), "Int"), (Head::Variable("X".into()), "MInt{8}"), (Head::Sequence, "K")]
        );
    }

    #[test]
    fn only_terms_of_k_are_taken_for_kore() {
        assert!(Pattern::is_start_of(" // a state\nLblf{}(") && Pattern::is_start_of(r#"\dv{SortInt{}}("1")"#));
        assert!(!["Lblf", "inj{ x = 1; }", "\\x. x", "main{}()", ""].into_iter().any(Pattern::is_start_of));
    }
}
