//! Keys, and how they are spelled in the help and in `keys.toml`.

use std::fmt;
use std::str::FromStr;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    pub code: KeyCode,
    pub control: bool,
}

const NAMED: &[(&str, KeyCode)] = &[
    ("Up", KeyCode::Up),
    ("Down", KeyCode::Down),
    ("Left", KeyCode::Left),
    ("Right", KeyCode::Right),
    ("PgUp", KeyCode::PageUp),
    ("PgDn", KeyCode::PageDown),
    ("Home", KeyCode::Home),
    ("End", KeyCode::End),
    ("Tab", KeyCode::Tab),
    ("Shift-Tab", KeyCode::BackTab),
    ("Enter", KeyCode::Enter),
    ("Esc", KeyCode::Esc),
    ("Space", KeyCode::Char(' ')),
    ("Backspace", KeyCode::Backspace),
    ("Delete", KeyCode::Delete),
    ("Insert", KeyCode::Insert),
];

impl Key {
    pub fn plain(code: KeyCode) -> Key {
        Key { code, control: false }
    }

    /// The keys behind a terminal's event. Esc and a letter in quick succession arrive as Alt.
    pub fn from_event(event: KeyEvent) -> impl Iterator<Item = Key> {
        let control = event.modifiers.contains(KeyModifiers::CONTROL);
        let key = match event.code {
            KeyCode::Char('j' | 'm') if control => Key::plain(KeyCode::Enter),
            KeyCode::Char('h') if control => Key::plain(KeyCode::Backspace),
            code => Key { code, control },
        };
        let escaped = event.modifiers.contains(KeyModifiers::ALT);
        escaped.then_some(Key::plain(KeyCode::Esc)).into_iter().chain([key])
    }

    pub fn to_event(self) -> KeyEvent {
        KeyEvent::new(self.code, if self.control { KeyModifiers::CONTROL } else { KeyModifiers::NONE })
    }

    /// The character that it types, if any.
    pub fn character(self) -> Option<char> {
        self.code.as_char().filter(|_| !self.control)
    }
}

impl FromStr for Key {
    type Err = String;

    fn from_str(text: &str) -> Result<Key, String> {
        let held = text.strip_prefix('^').filter(|rest| !rest.is_empty());
        let name = held.unwrap_or(text);
        let named = NAMED.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, code)| code);
        let function = name.strip_prefix('F').and_then(|number| number.parse().ok()).map(KeyCode::F);
        let typed = name.parse::<char>().ok().map(|c| if held.is_some() { c.to_ascii_lowercase() } else { c });
        match named.or(function).or(typed.map(KeyCode::Char)) {
            Some(code) => Ok(Key { code, control: held.is_some() }),
            None => {
                let names: Vec<&str> = NAMED.iter().map(|(name, _)| *name).collect();
                Err(format!("`{text}` is not a key: write a character, ^d for Ctrl-D, F1, or {}", names.join(", ")))
            }
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefix = if self.control { "^" } else { "" };
        match NAMED.iter().find(|(_, code)| *code == self.code) {
            Some((name, _)) => write!(out, "{prefix}{name}"),
            None => write!(out, "{prefix}{}", self.code),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_prints_as_it_is_written() {
        for text in ["j", "G", "F", "^", "^d", "F1", "Space", "Shift-Tab", "é"] {
            assert_eq!(text.parse::<Key>().unwrap().to_string(), text);
        }
        assert!("Hyper".parse::<Key>().unwrap_err().contains("`Hyper` is not a key"));
    }

    #[test]
    fn alt_is_escape_and_then_the_key() {
        let keys: Vec<Key> = Key::from_event(KeyEvent::new(KeyCode::Char('j'), KeyModifiers::ALT)).collect();
        assert_eq!(keys, [Key::plain(KeyCode::Esc), Key::plain(KeyCode::Char('j'))]);
    }
}
