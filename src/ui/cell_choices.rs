//! The cells that are hidden, folded, pinned or in hexadecimal from the start. Each goes by its name.

use super::config_file::unknown_name;
use crate::term::Signature;

#[derive(Clone, Debug, Default)]
pub struct CellChoices {
    pub hide: Vec<String>,
    pub fold: Vec<String>,
    pub pin: Vec<String>,
    pub hex: Vec<String>,
}

impl CellChoices {
    /// A word on the first name that is no cell's.
    pub(super) fn complaint(&self, signature: &Signature) -> Option<String> {
        let mut names = [&self.hide, &self.fold, &self.pin, &self.hex].into_iter().flatten();
        let stray = names.find(|name| signature.cell_names().all(|cell| cell != *name))?;
        Some(unknown_name("cell", stray, signature.cell_names()))
    }
}
