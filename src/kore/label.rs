//! Recovers a production's syntax from its K label, for when no `format` is at hand.
//!
//! K names a production by its terminals, with `_` for each argument, then its module and sorts:
//! `AExp ::= AExp "+" AExp` in module `IMP` is `_+__IMP_AExp_AExp_AExp`.

use crate::term::{Item, Notation, Piece, Sort};

/// Labels of K's own that do not spell out their syntax.
const SPELLINGS: [(&str, &str); 12] = [
    ("#Equals", "{_#Equals_}"),
    ("#And", "_#And_"),
    ("#Or", "_#Or_"),
    ("\\or", "_#Or_"),
    ("#Implies", "_#Implies_"),
    ("Map:lookup", "_[_]"),
    ("Map:update", "_[_<-_]"),
    ("List:get", "_[_]"),
    ("Set:in", "_in_"),
    ("Set:difference", "_-Set_"),
    ("ite", "#if_#then_#else_#fi"),
    ("_RangeMap_", "__"),
];

/// How to write `label` applied to arguments of the given sorts. `sort` is its own, if known.
pub fn notation(label: &str, arguments: &[Sort], sort: Option<&str>) -> Notation {
    let arity = arguments.len();
    if let (0, Some(list)) = (arity, label.strip_prefix(".List{\"")) {
        let named = list.rsplit_once("\"}_").map(|(_, sort)| sort).or(sort);
        return Notation::terminal(&named.map_or(label.into(), |sort| format!(".{sort}")));
    }
    if let Some((held, _copy)) = label.strip_prefix("#freezer").and_then(|rest| rest.rsplit_once('_')) {
        return call(&format!("#freezer{}", numbered_without_origin(held)), arguments);
    }
    if let (&[sort], Some(name)) = (arguments, cell_name(label)) {
        let tag = |slash: &str| Item::Terminal(format!("<{slash}{name}>"));
        return Notation::spaced(vec![tag(""), Item::Argument(sort), tag("/")]);
    }
    let spelling = SPELLINGS.iter().find(|(name, spelling)| *name == label && spelling.matches('_').count() == arity);
    let syntax = spelling.map_or_else(|| without_origin(label, arity, sort), |(_, spelling)| spelling);
    match terminals(syntax, arity) {
        Some(runs) => mixfix(&runs, arguments),
        None => call(syntax, arguments),
    }
}

/// The name of the cell that has this label, if one does.
pub fn cell_name(label: &str) -> Option<&str> {
    let name = label.strip_prefix('<')?.strip_suffix('>')?;
    (name.starts_with(char::is_alphabetic) && !name.contains(['<', '>', '_'])).then_some(name)
}

/// `label` without the module and sorts at its end, if it has them.
fn without_origin<'a>(label: &'a str, arity: usize, sort: Option<&str>) -> &'a str {
    let named = |part: &str| {
        let name = part.strip_prefix('#').unwrap_or(part);
        name.starts_with(|first: char| first.is_ascii_uppercase() || first.is_ascii_digit())
            && name.chars().all(|character| character.is_ascii_alphanumeric() || character == '-')
    };
    let strip = |count: usize| {
        let parts: Vec<&str> = label.rsplitn(count + 1, '_').collect();
        let (syntax, origin) = parts.split_last().filter(|_| parts.len() == count + 1)?;
        let fits = origin.iter().all(|part| named(part)) && syntax.matches('_').count() >= arity;
        (fits && !syntax.is_empty()).then_some(*syntax)
    };
    if arity > 0 {
        // Before K 5, the module was not followed by sorts.
        return strip(arity + 2).or_else(|| strip(1)).unwrap_or(label);
    }
    // A constant such as `OUT_OF_GAS` only looks as if it ended in a module and a sort.
    let last = label.rsplit('_').next().unwrap_or_default();
    let is_sort = sort.map_or(last == "K" || last.contains(|c: char| c.is_ascii_lowercase()), |sort| sort == last);
    strip(2).filter(|_| is_sort).unwrap_or(label)
}

/// A made-up label without the module that stands before its sorts.
pub(super) fn without_module(label: &str, arity: usize) -> Option<String> {
    let mut parts: Vec<&str> = label.rsplitn(arity + 3, '_').collect();
    let is_module = |part: &str| !part.is_empty() && !part.contains(char::is_lowercase);
    (parts.len() == arity + 3 && is_module(parts.remove(arity + 1))).then(|| parts.join("_"))
}

/// A label and an argument's number, as in the names of freezers and heating rules, without the origin.
pub fn numbered_without_origin(name: &str) -> String {
    let label = name.trim_end_matches(|character: char| character.is_ascii_digit());
    format!("{}{}", without_any_origin(label), &name[label.len()..])
}

/// For a label whose number of arguments is not known.
pub fn without_any_origin(label: &str) -> &str {
    let shortenings = (1..=label.matches('_').count()).map(|arity| without_origin(label, arity, None));
    shortenings.min_by_key(|short| short.len()).unwrap_or(label)
}

/// The text before, between and after the arguments; none if `syntax` does not show where they go.
fn terminals(syntax: &str, arity: usize) -> Option<Vec<&str>> {
    let mut holes: Vec<usize> = syntax.match_indices('_').map(|(at, _)| at).collect();
    let within_word = |at: usize| {
        syntax[..at].ends_with(char::is_alphanumeric) && syntax[at + 1..].starts_with(char::is_alphanumeric)
    };
    if arity == 0 {
        holes.clear();
    } else if holes.len() > arity || holes.iter().all(|&at| within_word(at)) {
        holes.retain(|&at| !within_word(at));
    }
    let starts = [0].into_iter().chain(holes.iter().map(|at| at + 1));
    let ends = holes.iter().copied().chain([syntax.len()]);
    (holes.len() == arity).then(|| starts.zip(ends).map(|(start, end)| &syntax[start..end]).collect())
}

fn call(name: &str, arguments: &[Sort]) -> Notation {
    if arguments.is_empty() {
        return Notation::terminal(name);
    }
    let mut items = vec![Item::Terminal(format!("{name}("))];
    for &sort in arguments {
        items.extend([Item::Argument(sort), Item::Terminal(",".into())]);
    }
    items.pop();
    items.push(Item::Terminal(")".into()));
    laid_out(items)
}

fn mixfix(runs: &[&str], arguments: &[Sort]) -> Notation {
    let mut items = Vec::new();
    for (index, run) in runs.iter().enumerate() {
        if !run.is_empty() {
            items.push(Item::Terminal(respaced(run)));
        }
        items.extend(arguments.get(index).copied().map(Item::Argument));
    }
    laid_out(items)
}

/// Labels join their terminals without spaces; this parts a word from the bracket or stop before it.
fn respaced(run: &str) -> String {
    let mut out = String::new();
    for character in run.chars() {
        let starts_word = character.is_alphanumeric() || matches!(character, '{' | '=');
        if (starts_word && out.ends_with([')', ']', '}', ';', ','])) || (character == '{' && !out.is_empty()) {
            out.push(' ');
        }
        out.push(character);
    }
    out
}

/// Spaces between the items, but none inside round and square brackets or before a comma.
fn laid_out(items: Vec<Item>) -> Notation {
    let mut format = Vec::new();
    for (index, item) in items.iter().enumerate() {
        let after_opening =
            index == 0 || matches!(&items[index - 1], Item::Terminal(text) if text.ends_with(['(', '[']));
        let clings = matches!(item, Item::Terminal(text) if text.starts_with([')', ']', '[', ',', ';']));
        if !after_opening && !clings {
            format.push(Piece::Text(" ".into()));
        }
        format.push(Piece::Item(index));
    }
    Notation { items, format, ..Notation::default() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::{Form, Signature, SymbolInfo, Term, print};

    #[test]
    fn labels_give_back_their_syntax() {
        for (label, arity, written) in [
            ("_+__CALC-SYNTAX_Exp_Exp_Exp", 2, "1 + 2"),
            ("_+__CALC", 2, "1 + 2"),
            ("_+Int_", 2, "1 +Int 2"),
            ("notBool_", 1, "notBool 1"),
            ("if(_)_else__CALC_Stmt_Exp_Stmt_Stmt", 3, "if(1) 2 else 3"),
            ("do_until(_){_}_CALC_Stmt_Stmt_Exp_Stmt", 3, "do 1 until(2) { 3 }"),
            ("add_one(_)_CALC_Int_Int", 1, "add_one(1)"),
            ("is_ok", 1, "is_ok(1)"),
            ("plus", 2, "plus(1, 2)"),
            ("___CALC_Stmt_Stmt_Stmt", 2, "1 2"),
            ("Map:update", 3, "1[2 <- 3]"),
            ("NO_FUEL_CALC_Status", 0, "NO_FUEL"),
            ("OUT_OF_FUEL", 0, "OUT_OF_FUEL"),
            (".List{\"_,__CALC_Ids_Id_Ids\"}_Ids", 0, ".Ids"),
            ("#freezer_+__CALC_Exp_Exp_Exp1_", 1, "#freezer_+_1(1)"),
        ] {
            let mut signature = Signature::default();
            let notation = notation(label, &vec![Sort::ITEM; arity], None);
            let info = SymbolInfo { name: label.into(), sort: Sort::ITEM, form: Form::Constructor, notation };
            let term = Term::apply(signature.add_symbol(info), (1..arity as i32 + 1).map(|n| Term::int(n.into())));
            assert_eq!(print::inline(&signature, &term, 99).0, written);
        }
    }
}
