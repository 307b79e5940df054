//! Reads terms in JSON: KAST, which pyk and `krun --output json` write, and the JSON form of KORE.

use std::borrow::Cow;

use super::names::decode;
use super::pattern::{Head, Pattern};
use crate::term::with_stack;
use crate::text::fault::{Fault, Parsed};
use crate::text::json::{Cursor, first_keys};

/// Whether `text` starts as a term in JSON does, with or without the object that names its format.
pub fn is_start_of(text: &str) -> bool {
    let keys = first_keys(text);
    let has = |key: &str| keys.iter().any(|own| own == key);
    (has("format") && has("term")) || has("node") || has("tag")
}

/// The one term that all of `text` is.
pub fn parse(text: &str) -> Parsed<Pattern<'_>> {
    let mut cursor = Cursor::new(text.as_bytes());
    let pattern = term(&mut cursor)?;
    cursor.finish().map(|()| pattern)
}

/// The members of one node. They may come in any order.
#[derive(Default)]
struct Members<'a> {
    /// KAST's `node`, or KORE's `tag`.
    kind: Cow<'a, str>,
    name: Option<Cow<'a, str>>,
    sorts: Vec<Cow<'a, str>>,
    args: Vec<Pattern<'a>>,
    pair: [Option<Pattern<'a>>; 2],
    /// What stands beside `format` and `version`.
    term: Option<Pattern<'a>>,
}

pub fn term<'a>(cursor: &mut Cursor<'a>) -> Parsed<Pattern<'a>> {
    cursor.peek();
    let (offset, mut members) = (cursor.offset, Members::default());
    with_stack(|| {
        cursor.object(|cursor, key| {
            match key {
                "node" | "tag" => members.kind = cursor.string()?,
                "label" => (members.name, members.sorts) = named(cursor).map(|(name, sorts)| (Some(name), sorts))?,
                "name" | "symbol" | "token" | "value" => members.name = Some(cursor.string()?),
                "sort" if !cursor.null()? => members.sorts = vec![sort(cursor)?],
                "sort" => {}
                "sorts" => members.sorts = cursor.list(sort)?,
                "args" | "argss" | "items" | "patterns" => members.args = cursor.list(term)?,
                "lhs" | "pattern" | "first" => members.pair[0] = Some(term(cursor)?),
                "rhs" | "alias" | "second" => members.pair[1] = Some(term(cursor)?),
                "term" => members.term = Some(term(cursor)?),
                _ => cursor.skip()?,
            }
            Ok(())
        })
    })?;
    members.into_pattern(offset)
}

impl<'a> Members<'a> {
    fn into_pattern(self, offset: usize) -> Parsed<Pattern<'a>> {
        let Members { kind, name, sorts, mut args, pair, term } = self;
        if let (Some(term), "") = (term, &*kind) {
            return Ok(term);
        }
        args.extend(pair.into_iter().flatten());
        let head = match (&*kind, name) {
            ("KApply", Some(label)) => Head::Symbol(label),
            ("KToken", Some(written)) => Head::Token(written),
            ("KVariable", Some(name)) => Head::Variable(name),
            ("KSequence", _) => Head::Sequence,
            ("KRewrite", _) if args.len() == 2 => Head::Symbol("_=>_".into()),
            ("KAs", _) if args.len() == 2 => Head::Symbol("_#as_".into()),
            ("App", Some(Cow::Borrowed(name))) => return Ok(Pattern::applied(name, sorts, args, offset)),
            ("LeftAssoc" | "RightAssoc", Some(Cow::Borrowed(joiner))) => {
                return Pattern::chain(joiner, &sorts, args, kind == "LeftAssoc", offset);
            }
            ("App" | "LeftAssoc" | "RightAssoc", Some(_)) => {
                return Err(Fault::at(offset, "kstep reads no escapes in the name of a KORE symbol"));
            }
            ("DV", Some(value)) => Head::Value(value),
            ("EVar" | "SVar", Some(name)) => Head::Variable(decode(&name, "Var").into_owned().into()),
            ("And" | "Or" | "Top" | "Bottom", _) => Head::Connective(format!("\\{}", kind.to_lowercase()).into()),
            ("KApply" | "KToken" | "KVariable" | "KRewrite" | "KAs" | "App" | "DV", _) => {
                return Err(Fault::at(offset, format!("this {kind} lacks one of its parts")));
            }
            _ => return Err(Fault::at(offset, format!("`{kind}` is not a kind of K term"))),
        };
        Ok(Pattern::new(head, sorts, args, offset))
    }
}

/// A label or a sort, and its parameters. Older KAST gives a bare string.
fn named<'a>(cursor: &mut Cursor<'a>) -> Parsed<(Cow<'a, str>, Vec<Cow<'a, str>>)> {
    if cursor.peek() != Some(b'{') {
        return Ok((cursor.string()?, Vec::new()));
    }
    let (mut name, mut parameters, mut is_kore) = (Cow::default(), Vec::new(), false);
    cursor.object(|cursor, key| {
        is_kore |= key == "tag";
        match key {
            "name" => cursor.string().map(|text| name = text),
            "params" | "args" => with_stack(|| cursor.list(sort)).map(|sorts| parameters = sorts),
            _ => cursor.skip(),
        }
    })?;
    Ok((if is_kore { decode(&name, "Sort").into_owned().into() } else { name }, parameters))
}

fn sort<'a>(cursor: &mut Cursor<'a>) -> Parsed<Cow<'a, str>> {
    let (name, parameters) = named(cursor)?;
    Ok(if parameters.is_empty() { name } else { format!("{name}{{{}}}", parameters.join(",")).into() })
}
