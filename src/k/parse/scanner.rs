//! Cuts text into tokens as K does: the longest wins, then layout, terminals and the highest `prec`.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::regex::Regex;
use crate::text::{Diagnostic, Span, is_odd_space};

const MAX_TOKENS: usize = 10_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TokenKind(pub u32);

impl TokenKind {
    pub const END: TokenKind = TokenKind(0);
    /// Text that is no token. No rule takes it, so the parser reports it with what it expected.
    const UNKNOWN: TokenKind = TokenKind(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub range: Range<usize>,
}

struct Pattern {
    source: String,
    regex: Regex,
    precedence: i64,
    /// None for layout.
    kind: Option<TokenKind>,
}

impl Pattern {
    /// Unless the pattern names an odd space, one ends a token wherever a plain space would.
    fn longest(&mut self, text: &str, at: usize) -> usize {
        let token = &text[at..at + self.regex.longest(text, at)];
        if token.is_ascii() || !token.contains(is_odd_space) || self.source.contains(is_odd_space) {
            return token.len();
        }
        let plain = token.replace(is_odd_space, " ");
        let characters = plain[..self.regex.longest(&plain, 0)].chars().count();
        token.chars().take(characters).map(char::len_utf8).sum()
    }
}

pub struct Scanner {
    /// What to call each kind in a message.
    names: Vec<String>,
    literals: FxHashMap<String, TokenKind>,
    /// For each first byte, the lengths of the literals that start with it, longest first.
    lengths: Vec<Vec<usize>>,
    patterns: Vec<Pattern>,
}

impl Default for Scanner {
    fn default() -> Scanner {
        let names = vec!["the end".into(), String::new()];
        Scanner { names, literals: FxHashMap::default(), lengths: vec![Vec::new(); 256], patterns: Vec::new() }
    }
}

impl Scanner {
    pub fn kinds(&self) -> usize {
        self.names.len()
    }

    pub fn name(&self, kind: TokenKind) -> &str {
        &self.names[kind.index()]
    }

    pub fn new_kind(&mut self, name: impl Into<String>) -> TokenKind {
        self.names.push(name.into());
        TokenKind(self.names.len() as u32 - 1)
    }

    pub fn has_literal(&self, text: &str) -> bool {
        self.literals.contains_key(text)
    }

    pub fn literals(&self) -> impl Iterator<Item = &String> {
        self.literals.keys()
    }

    /// The kind of a terminal, which must not be empty.
    pub fn literal(&mut self, text: &str) -> TokenKind {
        self.literals.get(text).copied().unwrap_or_else(|| {
            let kind = self.new_kind(format!("`{text}`"));
            self.spell(text, kind);
            kind
        })
    }

    /// Makes `text` one of the spellings of `kind`, unless it is a terminal already.
    pub fn spell(&mut self, text: &str, kind: TokenKind) {
        self.literals.entry(text.into()).or_insert(kind);
        let lengths = &mut self.lengths[usize::from(text.as_bytes()[0])];
        if let Err(place) = lengths.binary_search_by_key(&Reverse(text.len()), |&len| Reverse(len)) {
            lengths.insert(place, text.len());
        }
    }

    /// Adds a regular expression: a token called `name`, or else layout.
    pub fn pattern(
        &mut self,
        source: &str,
        precedence: i64,
        name: Option<&str>,
        named: &FxHashMap<String, String>,
    ) -> Result<Option<TokenKind>, String> {
        let is_same = |pattern: &&mut Pattern| pattern.source == source && pattern.kind.is_some() == name.is_some();
        if let Some(known) = self.patterns.iter_mut().find(is_same) {
            known.precedence = known.precedence.max(precedence);
            return Ok(known.kind);
        }
        let (regex, kind) = (Regex::new(source, named)?, name.map(|name| self.new_kind(name)));
        self.patterns.push(Pattern { source: source.into(), regex, precedence, kind });
        Ok(kind)
    }

    /// Has a regular expression win against those of its own `prec`.
    pub fn favour(&mut self, kind: TokenKind) {
        self.patterns.sort_by_key(|pattern| pattern.kind != Some(kind));
    }

    /// The kind that `sample` has when it is not a terminal.
    pub fn kind_like(&mut self, sample: &str) -> Option<TokenKind> {
        self.longest_pattern(sample, 0).1
    }

    fn longest_pattern(&mut self, text: &str, at: usize) -> (usize, Option<TokenKind>) {
        let mut best = ((0, i64::MIN), None);
        for pattern in &mut self.patterns {
            let precedence = if pattern.kind.is_none() { i64::MAX } else { pattern.precedence };
            let rank = (pattern.longest(text, at), precedence);
            if rank.0 > 0 && rank > best.0 {
                best = (rank, pattern.kind);
            }
        }
        (best.0.0, best.1)
    }

    /// The tokens of `span`, and one for its end. Scanning stops at text that is no token.
    pub fn scan(&mut self, span: &Span) -> Result<Vec<Token>, Diagnostic> {
        let text = &span.file.text[..span.range.end];
        let mut tokens: Vec<Token> = Vec::new();
        let mut at = span.range.start;
        while let Some(first) = text[at..].chars().next() {
            let literal = |&len: &usize| Some((len, Some(*self.literals.get(text.get(at..at + len)?)?)));
            let literal = self.lengths[usize::from(text.as_bytes()[at])].iter().find_map(literal);
            let pattern = self.longest_pattern(text, at);
            // Editors and PDFs put in spaces that no layout foresees, and end a file with a newline.
            let is_stray_space = || first.is_whitespace() && (!first.is_ascii() || text[at..].trim_start().is_empty());
            let (len, kind) = match literal {
                Some(literal) if literal.0 > pattern.0 || (literal.0 == pattern.0 && pattern.1.is_some()) => literal,
                _ if pattern.0 > 0 => pattern,
                _ if is_stray_space() => (first.len_utf8(), None),
                _ => (first.len_utf8(), Some(TokenKind::UNKNOWN)),
            };
            tokens.extend(kind.map(|kind| Token { kind, range: at..at + len }));
            at += len;
            if kind == Some(TokenKind::UNKNOWN) {
                break;
            } else if tokens.len() > MAX_TOKENS {
                let message = format!("the text has more than {MAX_TOKENS} tokens");
                return Err(Diagnostic::at(&span.file.span(at..at), message));
            }
        }
        let end = tokens.last().map_or(span.range.start, |last| last.range.end);
        tokens.push(Token { kind: TokenKind::END, range: end..end });
        Ok(tokens)
    }
}
