//! What the commands that open the explorer have in common.

use clap::Args;

use super::outcome::{Exit, Outcome};
use crate::text::Diagnostic;
use crate::ui::{self, Preferences, Session, Settings};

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
}

impl ExplorerOptions {
    pub fn settings(&self) -> Result<Settings, Diagnostic> {
        Settings::load(&Preferences { theme: self.theme.clone(), ascii: self.ascii, no_mouse: self.no_mouse })
    }
}

/// Ends with `exit` when the user quits, and as a shell would report it when a signal does.
pub fn open(session: Session, settings: Settings, exit: Exit) -> Outcome {
    Ok(ui::explore(session, settings)?.map_or(exit, |signal| Exit(128 + signal as u8)))
}
