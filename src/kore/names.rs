//! How KORE spells K's names, and what K calls the symbols of a signature.

use std::borrow::Cow;

use crate::term::{Form, Signature, Symbol};

/// The four-letter codes for punctuation between the apostrophes of a name.
#[rustfmt::skip]
const CODES: [(&str, char); 32] = [
    ("Spce", ' '), ("Bang", '!'), ("Quot", '"'), ("Hash", '#'), ("Dolr", '$'), ("Perc", '%'), ("And-", '&'),
    ("Apos", '\''), ("LPar", '('), ("RPar", ')'), ("Star", '*'), ("Plus", '+'), ("Comm", ','), ("Stop", '.'),
    ("Slsh", '/'), ("Coln", ':'), ("SCln", ';'), ("-LT-", '<'), ("Eqls", '='), ("-GT-", '>'), ("Ques", '?'),
    ("-AT-", '@'), ("LSqB", '['), ("Bash", '\\'), ("RSqB", ']'), ("Xor-", '^'), ("Unds", '_'), ("BQuo", '`'),
    ("LBra", '{'), ("Pipe", '|'), ("RBra", '}'), ("Tild", '~'),
];

const KEYWORDS: [&str; 8] = ["module", "endmodule", "sort", "hooked-sort", "symbol", "hooked-symbol", "alias", "axiom"];

/// The constructors that kstep's library labels otherwise than K's.
const RENAMED: [(&str, &str); 2] = [
    ("Rat:fraction", "<_,_>Rat_RAT-COMMON_Rat_Int_Int"),
    ("Array:value", "arr(_,_,_)_ARRAY-IN-K_Array_List_Int_KItem"),
];

/// The K name behind a KORE name, which starts with `prefix`: `Lbl`, `Sort` or `Var`.
pub fn decode<'a>(name: &'a str, prefix: &str) -> Cow<'a, str> {
    let name = name.strip_prefix(prefix).unwrap_or(name);
    if !name.contains('\'') {
        return name.into();
    }
    let mut units: Vec<u16> = Vec::with_capacity(name.len());
    for (index, part) in name.split('\'').enumerate() {
        if index % 2 == 0 {
            units.extend(part.encode_utf16());
            continue;
        }
        for code in part.as_bytes().chunks(4).map(String::from_utf8_lossy).filter(|code| code != "Kywd") {
            let named = CODES.iter().find(|(name, _)| *name == code).map(|&(_, character)| character as u16);
            match named.or_else(|| u16::from_str_radix(&code, 16).ok()) {
                Some(unit) => units.push(unit),
                None => units.extend(code.encode_utf16()),
            }
        }
    }
    String::from_utf16_lossy(&units).into()
}

/// Letters, digits and hyphens stay; each run of other characters is spelled out between apostrophes.
pub fn encode(name: &str) -> String {
    if KEYWORDS.contains(&name) {
        return format!("{name}'Kywd'");
    }
    let mut out = String::new();
    for character in name.chars() {
        match CODES.iter().find(|&&(_, own)| own == character) {
            _ if character.is_ascii_alphanumeric() || character == '-' => out.push(character),
            Some((code, _)) => out += &format!("'{code}'"),
            None => character.encode_utf16(&mut [0; 2]).iter().for_each(|unit| out += &format!("'{unit:04x}'")),
        }
    }
    out.replace("''", "")
}

/// A name such as `MInt{8}`, as its head and its parameter.
pub fn split_parameter(name: &str) -> (&str, Option<&str>) {
    let is_word = |word: &str| !word.is_empty() && word.chars().all(char::is_alphanumeric);
    match name.strip_suffix('}').and_then(|name| name.rsplit_once('{')) {
        Some((head, parameter)) if is_word(parameter) && head.ends_with(char::is_alphanumeric) => {
            (head, Some(parameter))
        }
        _ => (name, None),
    }
}

/// The label that `kompile` gives a symbol, and the sort that it is applied to if it takes one.
///
/// A signature has names of its own for cells, for the ends of lists, and for each width of a production.
pub fn k_label(signature: &Signature, symbol: Symbol) -> (String, Option<&str>) {
    let (info, sort) = (&signature[symbol], signature.sort_name(signature[symbol].sort));
    let name = info.name.as_str();
    if matches!(info.form, Form::Cell { .. } | Form::Root { .. }) {
        return (format!("<{name}>"), None);
    } else if name.starts_with(".List{")
        && name.ends_with(&format!("_{sort}\"}}"))
        && name.contains(&format!("_{sort}_"))
    {
        return (format!("{}_{sort}", name.replace(' ', "")), None);
    } else if let Some(&(_, label)) = RENAMED.iter().find(|(own, _)| *own == name) {
        return (label.into(), None);
    }
    match split_parameter(name) {
        (label, Some(sort)) if sort.parse::<u32>().is_err() => (label.into(), Some(sort)),
        _ if !name.contains('_') => (name.into(), None),
        _ => (name.split('_').map(|part| split_parameter(part).0).collect::<Vec<_>>().join("_").replace(' ', ""), None),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_go_there_and_back() {
        for (name, spelled) in [
            ("_|->_", "'UndsPipe'-'-GT-Unds'"),
            ("#a~", "'Hash'a'Tild'"),
            ("sort", "sort'Kywd'"),
            ("λ_🙂", "'03bbUndsd83dde42'"),
        ] {
            assert_eq!(encode(name), spelled);
            assert_eq!(decode(&format!("Lbl{spelled}"), "Lbl"), name);
        }
    }
}
