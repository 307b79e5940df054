//! Maude's terms, as far as they can be read without their grammar: words, and brackets that match.

use crate::source::import::scanner::{Descent, Scanner};
use crate::text::fault::{Fault, Parsed};

const BRACKETS: [(char, char); 3] = [('(', ')'), ('[', ']'), ('{', '}')];

#[derive(Debug)]
pub enum Token<'a> {
    Word(&'a str),
    Comma,
    /// `head` is the operator's name in `f(..)`.
    Group {
        head: &'a str,
        brackets: (char, char),
        inside: Vec<Token<'a>>,
    },
}

impl Token<'_> {
    pub fn is(&self, word: &str) -> bool {
        matches!(self, Token::Word(own) if *own == word)
    }
}

struct Parser<'a>(Scanner<'a>);

impl<'a> Descent<'a> for Parser<'a> {
    fn scanner(&mut self) -> &mut Scanner<'a> {
        &mut self.0
    }
}

/// The tokens from `offset` to the end of `text`.
pub fn tokens(text: &str, offset: usize) -> Parsed<Vec<Token<'_>>> {
    let mut parser = Parser(Scanner::new(text, offset));
    let tokens = parser.tokens()?;
    parser.0.finish().map(|()| tokens)
}

/// The token at `offset`, and where it ends.
pub fn token(text: &str, offset: usize) -> Parsed<(Token<'_>, usize)> {
    let mut parser = Parser(Scanner::new(text, offset));
    let token = parser.token()?;
    Ok((token, parser.0.offset))
}

impl<'a> Parser<'a> {
    fn tokens(&mut self) -> Parsed<Vec<Token<'a>>> {
        let mut tokens = Vec::new();
        while !matches!(self.0.rest().chars().next(), None | Some(')' | ']' | '}')) {
            tokens.push(self.token()?);
        }
        Ok(tokens)
    }

    fn token(&mut self) -> Parsed<Token<'a>> {
        if self.0.eat(",") {
            return Ok(Token::Comma);
        }
        let (head, rest) = self.word()?;
        // A line may be broken before any bracket but the one of a call, so only that one is joined to its word.
        match BRACKETS.into_iter().find(|(open, _)| rest.starts_with(*open) && (head.is_empty() || *open == '(')) {
            Some(brackets) => {
                self.0.offset += 1;
                let inside = self.nested(Self::tokens)?;
                self.0.expect(&brackets.1.to_string()).map(|()| Token::Group { head, brackets, inside })
            }
            None if head.is_empty() => Err(self.0.expected("a term")),
            None => Ok(Token::Word(head)),
        }
    }

    /// The word that comes next, which may be empty, and the text after it.
    fn word(&mut self) -> Parsed<(&'a str, &'a str)> {
        let (rest, mut in_string) = (self.0.rest(), false);
        let mut characters = rest.char_indices();
        let len = loop {
            match characters.next() {
                None if in_string => return Err(Fault::expected(self.0.text.as_bytes(), self.0.text.len(), "`\"`")),
                None => break rest.len(),
                Some((_, '"')) => in_string ^= true,
                Some((_, escape)) if escape == if in_string { '\\' } else { '`' } => _ = characters.next(),
                Some((at, end)) if !in_string && (end.is_ascii_whitespace() || "()[]{},".contains(end)) => break at,
                Some(_) => {}
            }
        };
        self.0.offset += len;
        Ok(rest.split_at(len))
    }
}

/// The tokens on one line, spaced in one way wherever Maude broke its lines.
pub fn text(tokens: &[Token<'_>]) -> String {
    let mut out = String::new();
    write(tokens, &mut out);
    out
}

fn write(tokens: &[Token<'_>], out: &mut String) {
    for (index, token) in tokens.iter().enumerate() {
        // `(0).Nat` names the sort of a constant.
        let is_sort =
            matches!(token, Token::Word(word) if word.starts_with('.') && word.len() > 1) && out.ends_with(')');
        if index > 0 && !is_sort && !matches!(token, Token::Comma) {
            out.push(' ');
        }
        match token {
            Token::Word(word) => out.push_str(word),
            Token::Comma => out.push(','),
            Token::Group { head, brackets: (open, close), inside } => {
                out.extend(head.chars().chain([*open]));
                crate::term::with_stack(|| write(inside, out));
                out.push(*close);
            }
        }
    }
}

/// The length of the `< .. >` that `tokens` start with.
pub fn angled_len(tokens: &[Token<'_>]) -> Option<usize> {
    let mut depth = 0_i64;
    tokens.first().filter(|first| first.is("<"))?;
    let closing = tokens.iter().position(|token| {
        depth += i64::from(token.is("<")) - i64::from(token.is(">"));
        depth == 0
    });
    closing.map(|at| at + 1)
}

/// The stretches between the commas that are inside no `< .. >`.
pub fn between_commas<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    let (mut parts, mut start, mut at) = (Vec::new(), 0, 0);
    while at < tokens.len() {
        if matches!(tokens[at], Token::Comma) {
            parts.push(&tokens[start..at]);
            start = at + 1;
        }
        at += angled_len(&tokens[at..]).unwrap_or(1);
    }
    parts.push(&tokens[start..]);
    parts
}
