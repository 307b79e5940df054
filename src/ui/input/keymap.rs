//! Which key does what: the action table's defaults, patched by the user's `keys.toml`.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;
use toml::Spanned;

use super::{Action, Key, TABLE};
use crate::text::{Diagnostic, SourceFile};
use crate::ui::config_file::{parse_toml, unknown_name};

#[derive(Clone)]
pub struct KeyMap {
    bindings: Vec<(Key, Action)>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a key or a list of keys, in quotes")]
enum Keys {
    One(String),
    Many(Vec<String>),
}

impl Default for KeyMap {
    fn default() -> KeyMap {
        let bindings = TABLE
            .iter()
            .flat_map(|entry| entry.keys.split(' ').filter_map(|key| key.parse().ok()).map(|key| (key, entry.action)));
        KeyMap { bindings: bindings.collect() }
    }
}

impl KeyMap {
    /// Each action that `file` names gets exactly the keys given there, which other actions lose.
    pub fn patched(file: &Arc<SourceFile>) -> Result<KeyMap, Diagnostic> {
        let mut map = KeyMap::default();
        let mut chosen: Vec<(Key, Action)> = Vec::new();
        for (name, keys) in parse_toml::<BTreeMap<Spanned<String>, Spanned<Keys>>>(file)? {
            let Some(entry) = TABLE.iter().find(|entry| entry.name == name.get_ref()) else {
                let message = unknown_name("action", name.get_ref(), TABLE.iter().map(|entry| entry.name));
                return Err(Diagnostic::at(&file.span(name.span()), message));
            };
            let place = file.span(keys.span());
            let texts = match keys.into_inner() {
                Keys::One(text) => vec![text],
                Keys::Many(texts) => texts,
            };
            map.bindings.retain(|&(_, action)| action != entry.action);
            for text in texts {
                let key: Key = text.parse().map_err(|cause: String| Diagnostic::at(&place, cause))?;
                if key.character().is_some_and(|typed| typed.is_ascii_digit()) {
                    return Err(Diagnostic::at(&place, "digits are counts, and cannot be bound"));
                }
                if let Some((_, other)) = chosen.iter().find(|(taken, _)| *taken == key) {
                    return Err(Diagnostic::at(&place, format!("`{key}` is also given to `{}`", other.entry().name)));
                }
                chosen.push((key, entry.action));
            }
        }
        map.bindings.retain(|(key, _)| chosen.iter().all(|(taken, _)| taken != key));
        map.bindings.extend(chosen);
        Ok(map)
    }

    pub fn action(&self, key: Key) -> Option<Action> {
        self.bindings.iter().find(|(bound, _)| *bound == key).map(|&(_, action)| action)
    }

    pub fn keys(&self, action: Action) -> impl Iterator<Item = Key> + '_ {
        self.bindings.iter().filter(move |(_, bound)| *bound == action).map(|&(key, _)| key)
    }

    /// The key to name in a hint or a message.
    pub fn name(&self, action: Action) -> String {
        self.keys(action).next().map_or_else(|| format!("({})", action.entry().name), |key| key.to_string())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn patched(text: &str) -> Result<KeyMap, String> {
        KeyMap::patched(&SourceFile::new("keys.toml", text)).map_err(|error| error.to_string())
    }

    #[test]
    fn every_default_key_reaches_its_own_action() {
        let map = KeyMap::default();
        for entry in TABLE {
            for key in entry.keys.split(' ') {
                assert_eq!(map.action(key.parse().unwrap()), Some(entry.action), "{key}");
            }
        }
    }

    #[test]
    fn a_patch_replaces_an_actions_keys_and_takes_them_from_others() {
        let map = patched("down = ['n', '^n']\nhelp = 'H'").unwrap();
        let action = |key: &str| map.action(key.parse().unwrap());
        assert_eq!([action("n"), action("^n"), action("j")], [Some(Action::Down), Some(Action::Down), None]);
        assert_eq!([action("H"), action("k")], [Some(Action::Help), Some(Action::Up)]);
    }

    #[test]
    fn a_bad_patch_names_its_line_and_cause() {
        for (text, cause) in [
            ("\ndwon = 'j'", "did you mean `down`"),
            ("\ndown = 'Hyper'", "not a key"),
            ("\ndown = 3", "a key or a list of keys"),
            ("\ndown = '3'", "digits are counts"),
            ("down = 'x'\nup = 'x'", "also given to `down`"),
        ] {
            let error = patched(text).err().unwrap();
            assert!(error.contains("keys.toml:2:") && error.contains(cause), "{error}");
        }
    }

    #[test]
    fn the_guide_lists_exactly_the_action_table() {
        let guide = include_str!("../../../docs/explorer.md");
        let keys = guide.split("\n## ").find(|section| section.starts_with("Keys\n")).unwrap();
        let listed: Vec<&str> = keys.lines().filter(|line| line.starts_with("| `")).collect();
        let row = |entry: &crate::ui::input::action::Entry| {
            format!("| `{}` | {} | `{}` |", entry.keys.replace(' ', "` `"), entry.help, entry.name)
        };
        assert_eq!(listed, TABLE.iter().map(row).collect::<Vec<_>>());
    }
}
