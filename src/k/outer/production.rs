//! Reads `syntax` sentences.

use super::module::KEYWORDS;
use super::{Associativity, Attributes, Block, Cursor, Declaration, Item, Production, ProductionBody, SortName};
use crate::text::Diagnostic;

/// Reads what follows the word `syntax`.
pub(super) fn declaration(cursor: &mut Cursor<'_>) -> Result<Declaration, Diagnostic> {
    if cursor.eat_word("priority") || cursor.eat_word("priorities") {
        return Ok(Declaration::Priority(tags(cursor).split(|tag| tag == ">").map(<[String]>::to_vec).collect()));
    } else if let Some(associativity) = associativity(cursor) {
        return Ok(Declaration::Associativity(associativity, tags(cursor)));
    } else if cursor.eat_word("lexical") {
        let name = cursor.word("the name of a regular expression")?.into();
        cursor.expect("=")?;
        cursor.expect("r")?;
        return Ok(Declaration::Lexical { name, regex: cursor.string()? });
    }

    let parameters = braced_words(cursor)?;
    let sort = sort_name(cursor)?;
    let mut blocks = Vec::new();
    if cursor.eat("::=") {
        blocks.push(block(cursor)?);
        while cursor.eat(">") {
            blocks.push(block(cursor)?);
        }
    } else if cursor.eat("=") {
        let synonym = Declaration::Synonym { name: sort, sort: sort_name(cursor)? };
        return Attributes::parse(cursor).map(|_| synonym);
    }
    Ok(Declaration::Sort { parameters, sort, attributes: Attributes::parse(cursor)?, blocks })
}

fn associativity(cursor: &mut Cursor<'_>) -> Option<Associativity> {
    Associativity::KEYWORDS.into_iter().find(|(word, _)| cursor.eat_word(word)).map(|(_, side)| side)
}

fn tags(cursor: &mut Cursor<'_>) -> Vec<String> {
    let mut tags = Vec::new();
    loop {
        let tag = cursor.clone().take_while(|character| !character.is_whitespace());
        if tag.is_empty() || KEYWORDS.contains(&tag) {
            return tags;
        }
        tags.push(cursor.take(tag.len()).trim_matches('`').into());
    }
}

fn braced_words(cursor: &mut Cursor<'_>) -> Result<Vec<String>, Diagnostic> {
    let mut words = Vec::new();
    if cursor.eat("{") {
        words.push(cursor.word("a sort")?.into());
        while cursor.eat(",") {
            words.push(cursor.word("a sort")?.into());
        }
        cursor.expect("}")?;
    }
    Ok(words)
}

fn starts_sort(text: &str) -> bool {
    text.trim_start_matches('#').starts_with(|first: char| first.is_ascii_uppercase())
}

fn sort_name(cursor: &mut Cursor<'_>) -> Result<SortName, Diagnostic> {
    let start = cursor.next_start();
    if !starts_sort(cursor.ahead()) {
        return Err(cursor.expected("a sort, which starts with a capital letter"));
    }
    let mut name = String::from(cursor.word("a sort")?);
    let parameters = braced_words(cursor)?;
    if !parameters.is_empty() {
        name = format!("{name}{{{}}}", parameters.join(","));
    }
    Ok(SortName { name, span: cursor.span_from(start) })
}

fn block(cursor: &mut Cursor<'_>) -> Result<Block, Diagnostic> {
    let mut ahead = cursor.clone();
    let associativity = associativity(&mut ahead).filter(|_| ahead.eat(":"));
    if associativity.is_some() {
        *cursor = ahead;
    }
    let mut productions = vec![production(cursor)?];
    while cursor.eat("|") {
        productions.push(production(cursor)?);
    }
    Ok(Block { associativity, productions })
}

fn production(cursor: &mut Cursor<'_>) -> Result<Production, Diagnostic> {
    let start = cursor.next_start();
    let word = cursor.peek_word();
    let mut after_word = cursor.clone();
    after_word.take(word.len());
    let body = if matches!(word, "List" | "NeList") && after_word.eat("{") {
        *cursor = after_word;
        let element = sort_name(cursor)?;
        cursor.expect(",")?;
        let separator = cursor.string()?;
        cursor.expect("}")?;
        ProductionBody::List { element, separator, may_be_empty: word == "List" }
    } else if word == "Token" && after_word.eat("{") {
        *cursor = after_word;
        ProductionBody::Items(vec![Item::Regex(older_token(cursor)?)])
    } else if after_word.eat("(") {
        *cursor = after_word;
        ProductionBody::Items(call(cursor, word)?)
    } else {
        ProductionBody::Items(items(cursor)?)
    };
    Ok(Production { body, attributes: Attributes::parse(cursor)?, span: cursor.span_from(start) })
}

/// Reads the rest of older K's `Token{regex}`, in which quoted text stands for itself.
fn older_token(cursor: &mut Cursor<'_>) -> Result<String, Diagnostic> {
    let (mut regex, mut in_class, mut in_quotes) = (String::new(), false, false);
    let mut characters = cursor.rest().char_indices();
    while let Some((index, character)) = characters.next() {
        match character {
            '\\' => regex.extend(['\\'].into_iter().chain(characters.next().map(|(_, next)| next))),
            '"' if !in_class => in_quotes = !in_quotes,
            _ if in_quotes && !character.is_alphanumeric() => regex.extend(['\\', character]),
            '}' if !in_class => {
                cursor.at += index + 1;
                return Ok(regex);
            }
            ' ' if !in_class => {}
            _ => {
                in_class = character == '[' || (in_class && character != ']');
                regex.push(character);
            }
        }
    }
    Err(cursor.expected("`}` after the regular expression"))
}

/// Reads the rest of the short form `name(Sort, field: Sort)`.
fn call(cursor: &mut Cursor<'_>, name: &str) -> Result<Vec<Item>, Diagnostic> {
    let terminal = |text: &str| Item::Terminal(text.into());
    let mut items = vec![terminal(name), terminal("(")];
    while !cursor.eat(")") {
        if items.len() > 2 {
            cursor.expect(",").map_err(|_| cursor.expected("`,` or `)`"))?;
            items.push(terminal(","));
        }
        items.push(Item::Sort { field: field(cursor), sort: sort_name(cursor)? });
    }
    items.push(terminal(")"));
    items.drain(..usize::from(name.is_empty()));
    Ok(items)
}

fn field(cursor: &mut Cursor<'_>) -> Option<String> {
    let mut ahead = cursor.clone();
    let name = ahead.word("a name").ok().filter(|_| ahead.eat(":"))?;
    *cursor = ahead;
    Some(name.into())
}

fn items(cursor: &mut Cursor<'_>) -> Result<Vec<Item>, Diagnostic> {
    let mut items = Vec::new();
    loop {
        if cursor.ahead().starts_with('"') {
            items.push(Item::Terminal(cursor.string()?));
        } else if cursor.ahead().starts_with("r\"") {
            cursor.take(1);
            items.push(Item::Regex(cursor.string()?));
        } else if let Some(field) = field(cursor) {
            items.push(Item::Sort { field: Some(field), sort: sort_name(cursor)? });
        } else if starts_sort(cursor.ahead()) {
            items.push(Item::Sort { field: None, sort: sort_name(cursor)? });
        } else if items.is_empty() {
            return Err(cursor.expected("a terminal in double quotes, a sort, or `name(Sort)`"));
        } else {
            return Ok(items);
        }
    }
}
