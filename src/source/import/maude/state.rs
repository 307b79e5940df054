//! A Maude term as a state: a cell for each object, and one for the rest.

use rustc_hash::FxHashMap;

use super::syntax::{Token, angled_len, between_commas, text};
use crate::source::import::behaviour::Behaviour;
use crate::source::import::values::{Values, integer, map_of};
use crate::source::symbols::add_collection;
use crate::term::{CollectionKind, Symbol, Term, list, with_stack};

const REST: &str = "state";
/// A term up to this long is shown as its text, and a longer one opens as a tree.
const SHORT_BYTES: usize = 40;
/// Finding a term's length reads all of it, so deeper ones are not taken apart.
const MOST_DEPTH: usize = 12;

#[derive(Default)]
pub struct States {
    /// By what opens them, what separates their items and what closes them.
    collections: FxHashMap<[String; 3], Symbol>,
}

impl States {
    pub fn assign(&mut self, behaviour: &mut Behaviour<'_>, tokens: &[Token<'_>]) {
        let (mut names, mut rest) = (vec![REST.to_owned()], Vec::new());
        for piece in pieces(tokens) {
            match self.object(&mut behaviour.values, piece, 0).filter(|(name, _)| !names.contains(name)) {
                Some((name, object)) => {
                    behaviour.assign(&behaviour.values.word(&name), &object);
                    names.push(name);
                }
                None => rest.push(self.piece(&mut behaviour.values, piece, 0)),
            }
        }
        let value = match &rest[..] {
            [] if names.len() > 1 => list::empty(self.side_by_side(&mut behaviour.values)),
            [only] if names.len() == 1 => only.clone(),
            _ => list::from_items(self.side_by_side(&mut behaviour.values), &rest),
        };
        behaviour.assign(&behaviour.values.word(REST), &value);
    }

    fn term(&mut self, values: &mut Values, tokens: &[Token<'_>], depth: usize) -> Term {
        let written = text(tokens);
        match &pieces(tokens)[..] {
            _ if written.len() <= SHORT_BYTES || depth > MOST_DEPTH => {
                integer(&written).unwrap_or(values.word(&written))
            }
            [piece] => self.piece(values, piece, depth),
            pieces => {
                let items: Vec<Term> = pieces.iter().map(|piece| self.piece(values, piece, depth)).collect();
                list::from_items(self.side_by_side(values), &items)
            }
        }
    }

    fn piece(&mut self, values: &mut Values, piece: &[Token<'_>], depth: usize) -> Term {
        if let Some((_, object)) = self.object(values, piece, depth) {
            return object;
        }
        let written = text(piece);
        let (open, inside, close) = match piece {
            _ if written.len() <= SHORT_BYTES => return integer(&written).unwrap_or(values.word(&written)),
            [Token::Group { head, brackets: (open, close), inside }] => {
                (format!("{head}{open}"), &inside[..], close.to_string())
            }
            [first, inside @ .., last] if first.is("<") && last.is(">") => ("< ".into(), inside, " >".into()),
            _ => return values.word(&written),
        };
        let part = |part: &[Token<'_>]| with_stack(|| self.term(values, part, depth + 1));
        let parts: Vec<Term> = between_commas(inside).into_iter().map(part).collect();
        list::from_items(self.collection(values, CollectionKind::List, [&open, ", ", &close]), &parts)
    }

    /// The name and the attributes of `< name : Class | key : value, .. >`.
    fn object(&mut self, values: &mut Values, piece: &[Token<'_>], depth: usize) -> Option<(String, Term)> {
        let [_, inside @ .., _] = piece.get(..angled_len(piece)?)? else { return None };
        let bar = inside.iter().position(|token| token.is("|"))?;
        let colon = inside[..bar].iter().rposition(|token| token.is(":")).filter(|_| depth <= MOST_DEPTH)?;
        let mut attributes: Vec<(String, &[Token<'_>])> = Vec::new();
        for part in between_commas(&inside[bar + 1..]) {
            match part {
                [Token::Word(key), colon, value @ ..] if colon.is(":") => attributes.push(((*key).into(), value)),
                [Token::Word(key), value @ ..] if key.ends_with(':') => {
                    attributes.push((key.trim_end_matches(':').into(), value));
                }
                _ if attributes.is_empty() && text(part).contains("none") && part.len() <= 2 => {}
                _ => return None,
            }
        }
        let entries =
            attributes.into_iter().map(|(key, value)| (values.word(&key), self.term(values, value, depth + 1)));
        let entries = entries.collect();
        let open = format!("< {} | ", text(&inside[..bar]));
        let object = map_of(self.collection(values, CollectionKind::Map, [&open, ", ", " >"]), entries, 0).ok()?;
        Some((text(&inside[..colon]), object))
    }

    fn side_by_side(&mut self, values: &mut Values) -> Symbol {
        self.collection(values, CollectionKind::List, ["", " ", ""])
    }

    fn collection(&mut self, values: &mut Values, kind: CollectionKind, written: [&str; 3]) -> Symbol {
        *self.collections.entry(written.map(String::from)).or_insert_with(|| {
            let [open, separator, close] = written;
            let entry = if kind == CollectionKind::Map { "%1 : %2" } else { "%1" };
            add_collection(
                &mut values.signature,
                open,
                kind,
                [&format!("{open}none{close}"), open, entry, separator, close],
            )
        })
    }
}

/// What stands side by side in a term: words, groups with their sorts, and `< .. >`.
fn pieces<'t, 'a>(mut tokens: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    let mut pieces = Vec::new();
    while !tokens.is_empty() {
        let len = angled_len(tokens).unwrap_or(1);
        let is_sorted = matches!(&tokens[len..], [Token::Word(word), ..] if word.starts_with('.') && word.len() > 1);
        let (piece, rest) = tokens.split_at(len + usize::from(is_sorted && matches!(tokens[0], Token::Group { .. })));
        pieces.push(piece);
        tokens = rest;
    }
    pieces
}
