//! Themes: a style for each role, read from TOML as a patch over another theme.

use std::collections::BTreeMap;
use std::sync::Arc;

use ratatui::style::{Color, Modifier, Style};
use serde::Deserialize;
use toml::Spanned;

use crate::text::{Diagnostic, SourceFile};
use crate::ui::config_file::{parse_toml, unknown_name};

macro_rules! roles {
    ($($role:ident $name:literal)*) => {
        /// What a piece of text is to the reader.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Role {
            $($role,)*
        }

        const ROLE_NAMES: &[&str] = &[$($name,)*];
    };
}

roles! {
    Text "text" Quiet "quiet" Border "border" Focus "focus" Title "title" Selection "selection" Current "current"
    Key "key" Rule "rule" Cell "cell" Changed "changed" Added "added" Removed "removed" AddedToken "added-token"
    RemovedToken "removed-token" Match "match" Error "error" Warning "warning" Keyword "keyword"
    Variable "variable" Literal "literal"
}

/// The first is the default.
const BUNDLED: &[(&str, &str)] = &[
    ("default", include_str!("../../../themes/default.toml")),
    ("dark", include_str!("../../../themes/dark.toml")),
    ("light", include_str!("../../../themes/light.toml")),
    ("colorblind", include_str!("../../../themes/colorblind.toml")),
    ("monochrome", include_str!("../../../themes/monochrome.toml")),
];

/// Words in K's colour names, for each hue of a theme's `cells`. The first that fits wins.
const HUES: &[(&str, &[&str])] = &[
    ("cyan", &["cyan", "teal", "turquoise", "aqua", "azure", "sky", "cerulean", "bluegreen"]),
    ("magenta", &["magenta", "violet", "purple", "orchid", "pink", "fuchsia", "plum", "lavender", "berry", "thistle"]),
    ("green", &["green", "lime", "olive", "emerald", "chartreuse", "mint"]),
    ("red", &["red", "maroon", "crimson", "salmon", "coral", "tomato", "brick", "rose", "mahogany", "melon"]),
    ("yellow", &["yellow", "orange", "gold", "brown", "tan", "khaki", "peach", "apricot", "sienna", "wheat", "wood"]),
    ("blue", &["blue", "navy", "indigo", "periwinkle"]),
];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Theme {
    pub name: String,
    styles: [Style; ROLE_NAMES.len()],
    lanes: Vec<Style>,
    cells: [Option<Style>; HUES.len()],
}

type Table = BTreeMap<Spanned<String>, Spanned<String>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ThemeFile {
    base: Option<Spanned<String>>,
    lanes: Option<Vec<Spanned<String>>>,
    #[serde(default)]
    styles: Table,
    #[serde(default)]
    cells: Table,
}

impl Theme {
    pub fn bundled_names() -> impl Iterator<Item = &'static str> {
        BUNDLED.iter().map(|(name, _)| *name)
    }

    pub fn bundled(name: &str) -> Option<Theme> {
        let (_, text) = BUNDLED.iter().find(|(known, _)| *known == name)?;
        Theme::read(name, &SourceFile::new(name, *text), Theme::default()).ok()
    }

    /// The next of the bundled ones, in a ring.
    pub fn next_bundled(&self) -> Theme {
        let next = Theme::bundled_names().skip_while(|name| *name != self.name).nth(1);
        Theme::bundled(next.unwrap_or(BUNDLED[0].0)).unwrap_or_default()
    }

    /// Reads `file` over the bundled theme that it names as its base, or else over `fallback`.
    pub fn read(name: &str, file: &Arc<SourceFile>, fallback: Theme) -> Result<Theme, Diagnostic> {
        let patch: ThemeFile = parse_toml(file)?;
        let fault = |at: &Spanned<String>, cause: String| Diagnostic::at(&file.span(at.span()), cause);
        let style = |text: &Spanned<String>| parse_style(text.get_ref()).map_err(|cause| fault(text, cause));
        let index = |kind: &str, name: &Spanned<String>, known: &[&str]| {
            let found = known.iter().position(|known| known == name.get_ref());
            found.ok_or_else(|| fault(name, unknown_name(kind, name.get_ref(), known.iter().copied())))
        };
        let mut theme = match &patch.base {
            Some(base) => Theme::bundled(base.get_ref())
                .ok_or_else(|| fault(base, unknown_name("bundled theme", base.get_ref(), Theme::bundled_names())))?,
            None => fallback,
        };
        theme.name = name.into();
        for (role, text) in &patch.styles {
            theme.styles[index("role", role, ROLE_NAMES)?] = style(text)?;
        }
        let hues: Vec<&str> = HUES.iter().map(|(hue, _)| *hue).collect();
        for (hue, text) in &patch.cells {
            theme.cells[index("hue", hue, &hues)?] = Some(style(text)?);
        }
        if let Some(lanes) = &patch.lanes {
            theme.lanes = lanes.iter().map(style).collect::<Result<_, _>>()?;
        }
        Ok(theme)
    }

    pub fn style(&self, role: Role) -> Style {
        self.styles[role as usize]
    }

    pub fn lane(&self, index: usize) -> Style {
        index.checked_rem(self.lanes.len()).map(|index| self.lanes[index]).unwrap_or_default()
    }

    /// The style of a cell's name, in the theme's nearest hue to the `color` of its definition.
    pub fn cell(&self, color: Option<&str>) -> Style {
        let color = color.unwrap_or_default().to_ascii_lowercase();
        let hue = HUES.iter().position(|(_, words)| words.iter().any(|word| color.contains(word)));
        self.style(Role::Cell).patch(hue.and_then(|hue| self.cells[hue]).unwrap_or_default())
    }
}

/// Reads words such as `bold yellow on #202020`.
fn parse_style(text: &str) -> Result<Style, String> {
    let color = |word: &str| {
        word.parse::<Color>().map_err(|_| {
            format!(
                "`{word}` is not a colour (red, light-red, 0 to 255, #rrggbb), bold, dim, italic, underline or reverse"
            )
        })
    };
    let mut style = Style::new();
    let mut words = text.split_whitespace();
    while let Some(word) = words.next() {
        style = match word {
            "bold" => style.add_modifier(Modifier::BOLD),
            "dim" => style.add_modifier(Modifier::DIM),
            "italic" => style.add_modifier(Modifier::ITALIC),
            "underline" => style.add_modifier(Modifier::UNDERLINED),
            "reverse" => style.add_modifier(Modifier::REVERSED),
            "on" => style.bg(color(words.next().ok_or("`on` needs a colour after it")?)?),
            _ => style.fg(color(word)?),
        };
    }
    Ok(style)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Theme, String> {
        Theme::read("mine", &SourceFile::new("mine.toml", text), Theme::default()).map_err(|error| error.to_string())
    }

    fn colors(name: &str) -> Vec<Color> {
        let theme = Theme::bundled(name).unwrap();
        let styles = theme.styles.iter().chain(&theme.lanes).chain(theme.cells.iter().flatten());
        styles.flat_map(|style| [style.fg, style.bg]).flatten().collect()
    }

    #[test]
    fn every_bundled_theme_loads() {
        for (name, text) in BUNDLED {
            assert_eq!(read(text).err(), None, "{name}");
        }
    }

    #[test]
    fn the_default_keeps_to_sixteen_colours_and_monochrome_to_none() {
        assert!(colors("default").iter().all(|color| !matches!(color, Color::Rgb(..) | Color::Indexed(_))));
        assert_eq!(colors("monochrome"), []);
    }

    #[test]
    fn a_theme_patches_its_base() {
        let theme = read("base = 'default'\n[styles]\nrule = 'bold red on 17'").unwrap();
        assert_eq!(theme.style(Role::Rule), Style::new().bold().red().bg(Color::Indexed(17)));
        assert_eq!(theme.style(Role::Added).fg, Some(Color::Green));
    }

    #[test]
    fn cells_take_the_nearest_hue() {
        let theme = Theme::bundled("default").unwrap();
        let hues = ["LightSkyBlue", "Orchid", "ForestGreen", "white"].map(|name| theme.cell(Some(name)).fg);
        assert_eq!(hues, [Some(Color::Cyan), Some(Color::Magenta), Some(Color::Green), None]);
    }

    #[test]
    fn a_bad_theme_names_its_line_and_cause() {
        for (text, cause) in [
            ("[styles]\nrules = 'red'", "did you mean `rule`"),
            ("[styles]\nrule = 'rde'", "`rde` is not a colour"),
            ("\nbase = 'drak'", "did you mean `dark`"),
            ("\nlane = []", "unknown field"),
        ] {
            let error = read(text).unwrap_err();
            assert!(error.contains("mine.toml:2:") && error.contains(cause), "{error}");
        }
    }
}
