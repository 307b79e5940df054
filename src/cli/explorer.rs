//! What the commands that open the explorer have in common.

use clap::Args;

use super::outcome::{Exit, Outcome};
use crate::text::Diagnostic;
use crate::ui::{self, CellChoices, Preferences, Session, Settings};

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "The explorer")]
pub struct ExplorerOptions {
    /// default, dark, light, colorblind, monochrome, a theme in your config folder, or a .toml file
    #[arg(long, value_name = "NAME|FILE")]
    theme: Option<String>,
    /// Draw with ASCII characters only
    #[arg(long)]
    ascii: bool,
    /// Leave the mouse to the terminal, for selecting text
    #[arg(long)]
    no_mouse: bool,
    /// Start with the cells of this name hidden (repeatable)
    #[arg(long, value_name = "CELL", value_delimiter = ',')]
    hide: Vec<String>,
    /// Start with the cells of this name folded (repeatable)
    #[arg(long, value_name = "CELL", value_delimiter = ',')]
    fold: Vec<String>,
    /// Give this cell a column of the timeline (repeatable)
    #[arg(long, value_name = "CELL", value_delimiter = ',')]
    pin: Vec<String>,
    /// Write the numbers and bytes in this cell in hexadecimal (repeatable)
    #[arg(long, value_name = "CELL", value_delimiter = ',')]
    hex: Vec<String>,
    /// Let each diff span the hidden steps above its row
    #[arg(long)]
    across_hidden: bool,
}

impl ExplorerOptions {
    pub fn settings(&self) -> Result<Settings, Diagnostic> {
        let ExplorerOptions { theme, ascii, no_mouse, hide, fold, pin, hex, across_hidden } = self.clone();
        Settings::load(&Preferences {
            theme,
            ascii,
            no_mouse,
            cells: CellChoices { hide, fold, pin, hex },
            across_hidden,
        })
    }
}

/// Ends with `exit` when the user quits, and as a shell would report it when a signal does.
pub fn open(session: Session, settings: Settings, exit: Exit) -> Outcome {
    Ok(ui::explore(session, settings)?.map_or(exit, |signal| Exit(128 + signal as u8)))
}
