//! The user's choice of theme, characters and keys: flags, the environment and the config folder.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;

use super::cell_choices::CellChoices;
use super::config_file::{parse_toml, unknown_name};
use super::input::KeyMap;
use super::look::{Charset, Look, Theme};
use crate::text::{Diagnostic, SourceFile, read_source};

#[derive(Clone)]
pub struct Settings {
    pub(super) look: Look,
    pub(super) keys: KeyMap,
    pub(super) mouse: bool,
    pub(super) cells: CellChoices,
    pub(super) across_hidden: bool,
}

/// What the command line says about the explorer's looks.
#[derive(Clone, Debug, Default)]
pub struct Preferences {
    /// A bundled theme, one in the config folder, or a file.
    pub theme: Option<String>,
    pub ascii: bool,
    pub no_mouse: bool,
    pub cells: CellChoices,
    pub across_hidden: bool,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct ConfigFile {
    theme: Option<String>,
    ascii: Option<bool>,
    mouse: Option<bool>,
}

impl Settings {
    pub fn load(preferences: &Preferences) -> Result<Settings, Diagnostic> {
        Settings::from_environment(preferences, |name| std::env::var(name).ok().filter(|value| !value.is_empty()))
    }

    pub fn from_environment(
        preferences: &Preferences,
        variable: impl Fn(&str) -> Option<String>,
    ) -> Result<Settings, Diagnostic> {
        let home = || variable("HOME").map(|home| Path::new(&home).join(".config"));
        let folder = variable("XDG_CONFIG_HOME").map(PathBuf::from).or_else(home).map(|base| base.join("kstep"));
        let own_file = |name: &str| folder.as_ref().map_or(Ok(None), |folder| read_if_present(&folder.join(name)));

        let config: ConfigFile =
            own_file("config.toml")?.map(|file| parse_toml(&file)).transpose()?.unwrap_or_default();
        let keys = own_file("keys.toml")?.map(|file| KeyMap::patched(&file)).transpose()?.unwrap_or_default();
        let no_color = variable("NO_COLOR").map(|_| "monochrome".to_string());
        let name = preferences.theme.clone().or(no_color).or(config.theme).unwrap_or_else(|| "default".into());
        let file = match name.contains('/') || name.ends_with(".toml") {
            true => read_if_present(Path::new(&name))?,
            false => own_file(&format!("themes/{name}.toml"))?,
        };
        let theme = match file {
            Some(file) => Theme::read(&name, &file, Theme::bundled("default").unwrap_or_default())?,
            None => Theme::bundled(&name).ok_or_else(|| unknown_theme(&name, folder.as_deref()))?,
        };
        let charset = Charset::detect(preferences.ascii || config.ascii == Some(true), &variable);
        let mouse = !preferences.no_mouse && config.mouse != Some(false);
        let look = Look { hex_cells: preferences.cells.hex.as_slice().into(), ..Look::new(theme, charset) };
        Ok(Settings { look, keys, mouse, cells: preferences.cells.clone(), across_hidden: preferences.across_hidden })
    }
}

fn unknown_theme(name: &str, folder: Option<&Path>) -> Diagnostic {
    let files = folder.and_then(|folder| folder.join("themes").read_dir().ok()).into_iter().flatten().flatten();
    let own = files.filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".toml")?.to_string()));
    let names: Vec<String> = Theme::bundled_names().map(String::from).chain(own).collect();
    Diagnostic::new(unknown_name("theme", name, names.iter().map(String::as_str)))
        .note(format!("the themes are {}; a path to a .toml file works too", names.join(", ")))
}

fn read_if_present(path: &Path) -> Result<Option<Arc<SourceFile>>, Diagnostic> {
    path.exists().then(|| read_source(path)).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ui::input::Action;

    fn load(flag: Option<&str>, no_color: bool, files: &[(&str, &str)]) -> Result<Settings, String> {
        let home = tempfile::tempdir().unwrap();
        std::fs::create_dir_all(home.path().join("kstep/themes")).unwrap();
        for (name, text) in files {
            std::fs::write(home.path().join("kstep").join(name), text).unwrap();
        }
        let preferences = Preferences { theme: flag.map(String::from), ..Preferences::default() };
        let variable = |name: &str| match name {
            "XDG_CONFIG_HOME" => Some(home.path().display().to_string()),
            "NO_COLOR" if no_color => Some("1".into()),
            _ => None,
        };
        Settings::from_environment(&preferences, variable).map_err(|error| error.to_string())
    }

    #[test]
    fn the_flag_beats_no_color_which_beats_the_config_file() {
        let files = [("config.toml", "theme = 'mine'"), ("themes/mine.toml", "base = 'light'")];
        let theme = |flag, no_color| load(flag, no_color, &files).unwrap().look.theme.name;
        assert_eq!([theme(Some("dark"), true), theme(None, true), theme(None, false)], ["dark", "monochrome", "mine"]);
    }

    #[test]
    fn keys_come_from_the_config_folder() {
        assert_eq!(load(None, false, &[("keys.toml", "help = 'H'")]).unwrap().keys.name(Action::Help), "H");
    }

    #[test]
    fn an_unknown_theme_lists_the_known_ones() {
        let error = load(Some("mien"), false, &[("themes/mine.toml", "")]).err().unwrap();
        assert!(error.contains("did you mean `mine`") && error.contains("default, dark, light"), "{error}");
    }
}
