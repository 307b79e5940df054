//! How a symbol that a KORE definition declares is written.

use super::label;
use super::names::decode;
use super::sentences::Declaration;
use crate::term::{Item, Notation, Piece, Sort, Symbol};

/// `arguments` are the sorts of its arguments, and `find` gives the symbols with a KORE name.
pub fn notation<Found: IntoIterator<Item = Symbol>>(
    declaration: &Declaration<'_>,
    arguments: &[Sort],
    find: impl Fn(&str) -> Found,
) -> Notation {
    let (label, attributes) = (decode(declaration.name, "Lbl"), &declaration.attributes);
    let format = attributes.text("format").zip(attributes.text("terminals"));
    let given = format.and_then(|(format, terminals)| formatted(format, terminals, arguments));
    // The label of a concatenation, such as `_Map_`, does not say how it is written.
    let is_concat =
        matches!(attributes.text("hook"), Some("LIST.concat" | "MAP.concat" | "RANGEMAP.concat" | "SET.concat"));
    let given = given.or_else(|| formatted("%1%n%2", "00", arguments).filter(|_| is_concat));
    let listed = |key: &str| {
        let mut listed: Vec<Symbol> =
            attributes.values(key).unwrap_or_default().iter().flat_map(|name| find(name)).collect();
        listed.sort_unstable();
        listed
    };
    Notation {
        associative: is_concat || attributes.has("assoc"),
        looser: listed("priorities"),
        barred_first: listed("right"),
        barred_last: listed("left"),
        ..given.unwrap_or_else(|| label::notation(&label, arguments, Some(&declaration.sort)))
    }
}

/// A KORE `format` spells its terminals out between `%c` and `%r`, and numbers only the arguments.
/// `terminals` has a 1 for each terminal of the production and a 0 for each argument.
fn formatted(format: &str, terminals: &str, arguments: &[Sort]) -> Option<Notation> {
    let places = |mark: char| -> Vec<usize> { terminals.match_indices(mark).map(|(place, _)| place).collect() };
    let (argument_places, terminal_places) = (places('0'), places('1'));
    if argument_places.len() != arguments.len() {
        return None;
    }
    let (layout, words) = without_terminals(format, arguments.len());
    let numbered = arguments.iter().copied().map(Item::Argument).chain(words.iter().cloned().map(Item::Terminal));
    let mut format = Notation::formatted(numbered.collect(), &layout).ok()?.format;
    let mut items = vec![Item::Terminal(String::new()); terminals.len()];
    argument_places.iter().zip(arguments).for_each(|(&place, &sort)| items[place] = Item::Argument(sort));
    for piece in &mut format {
        let Piece::Item(number) = *piece else { continue };
        *piece = match number.checked_sub(arguments.len()) {
            None => Piece::Item(argument_places[number]),
            Some(word) if words.len() == terminal_places.len() => {
                items[terminal_places[word]] = Item::Terminal(words[word].clone());
                Piece::Item(terminal_places[word])
            }
            // The format leaves some out, and does not say which.
            Some(word) => Piece::Text(words[word].clone()),
        };
    }
    Some(Notation { items, format, ..Notation::default() })
}

/// The format with its terminals numbered after its `arity` arguments, and those terminals.
fn without_terminals(format: &str, arity: usize) -> (String, Vec<String>) {
    let (mut layout, mut words, mut word) = (String::new(), Vec::new(), None::<String>);
    let mut characters = format.chars();
    while let Some(character) = characters.next() {
        let escaped = if character == '%' { characters.next() } else { None };
        match (&mut word, escaped) {
            (None, Some('c')) => word = Some(String::new()),
            (None, _) => layout.extend([character].into_iter().chain(escaped)),
            (Some(_), Some('r')) => {
                words.extend(word.take());
                // `%r` ends the number, whatever follows.
                layout += &format!("%{}%r", arity + words.len());
            }
            (Some(word), _) => word.push(escaped.unwrap_or(character)),
        }
    }
    (layout, words)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terminals_are_taken_from_the_format() {
        let (terminal, number) = (|text: &str| Item::Terminal(text.into()), Item::Argument(Sort::INT));
        let modulo = formatted("%1 %c%%Int%r %2", "010", &[Sort::INT; 2]).unwrap();
        assert_eq!(modulo, Notation::spaced(vec![number.clone(), terminal("%Int"), number]));
        let partial = formatted("%c<%r%1", "101", &[Sort::INT]).unwrap();
        assert_eq!(partial.format, [Piece::Text("<".into()), Piece::Item(1)]);
    }
}
