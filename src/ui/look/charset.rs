//! Which characters the terminal can show, and stand-ins for the rest.

use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charset {
    Unicode,
    /// The explorer's own signs are ASCII; text from the trace is left alone.
    AsciiSigns,
    /// The terminal does not read UTF-8, so text from the trace is escaped too.
    Ascii,
}

const STAND_INS: &[(char, &str)] = &[
    ('─', "-"),
    ('│', "|"),
    ('┊', ":"),
    ('╎', "!"),
    ('┬', "+"),
    ('┴', "="),
    ('●', "o"),
    ('◆', "Y"),
    ('▶', ">"),
    ('▷', "m"),
    ('▼', "v"),
    ('▸', ">"),
    ('▾', "v"),
    ('■', "#"),
    ('→', "->"),
    ('…', "..."),
    ('·', "-"),
    ('×', "x"),
    ('√', "+"),
    ('↑', "^"),
    ('↓', "v"),
];

impl Charset {
    /// From the locale and `TERM`. With no locale at all, as in most containers, UTF-8 is the likelier.
    pub fn detect(ascii: bool, variable: impl Fn(&str) -> Option<String>) -> Charset {
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(&variable);
        let console = variable("TERM").is_some_and(|term| ["linux", "vt", "dumb"].iter().any(|t| term.starts_with(t)));
        match locale {
            Some(locale) if !locale.to_ascii_lowercase().replace('-', "").contains("utf8") => Charset::Ascii,
            _ if ascii || console => Charset::AsciiSigns,
            _ => Charset::Unicode,
        }
    }

    pub fn spell(self, text: Cow<'_, str>) -> Cow<'_, str> {
        if self == Charset::Unicode || text.is_ascii() {
            return text;
        }
        let mut spelled = String::with_capacity(text.len());
        for character in text.chars() {
            match STAND_INS.iter().find(|(sign, _)| *sign == character) {
                Some((_, stand_in)) => spelled.push_str(stand_in),
                None if character.is_ascii() || self == Charset::AsciiSigns => spelled.push(character),
                None => spelled.extend(character.escape_unicode()),
            }
        }
        spelled.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_locale_and_the_terminal_decide() {
        for (variables, expected) in [
            ("", Charset::Unicode),
            ("LANG=ja_JP.utf8", Charset::Unicode),
            ("LANG=en_US.UTF-8 LC_ALL=C", Charset::Ascii),
            ("LANG=ja_JP.eucJP", Charset::Ascii),
            ("LANG=C.UTF-8 TERM=linux", Charset::AsciiSigns),
        ] {
            let variable = |name: &str| {
                variables.split(' ').find_map(|pair| Some(pair.strip_prefix(name)?.strip_prefix('=')?.to_string()))
            };
            assert_eq!(Charset::detect(false, variable), expected, "{variables}");
        }
    }

    #[test]
    fn only_a_terminal_without_utf8_loses_the_users_text() {
        assert_eq!(Charset::AsciiSigns.spell("酒 1→2".into()), "酒 1->2");
        assert_eq!(Charset::Ascii.spell("酒 1→2".into()), "\\u{9152} 1->2");
    }
}
