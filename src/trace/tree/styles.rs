//! How terms are written in each part of a state.

use std::sync::Arc;

use super::path::{Path, Segment};
use crate::term::print::Style;

#[derive(Clone, Debug, Default)]
pub struct Styles {
    pub everywhere: Style,
    /// The cells whose contents are in hexadecimal, whatever the rest is in.
    pub hex_cells: Arc<[String]>,
}

impl Styles {
    pub fn at(&self, path: &Path) -> Style {
        let mut cells = path.0.iter().filter_map(Segment::cell_name);
        let hex = self.everywhere.hex || cells.any(|name| self.hex_cells.iter().any(|cell| cell == name));
        Style { hex, ..self.everywhere }
    }

    pub fn in_computation(&self) -> Style {
        self.at(&Path::of_cell("k"))
    }
}

impl From<Style> for Styles {
    fn from(everywhere: Style) -> Styles {
        Styles { everywhere, hex_cells: Arc::default() }
    }
}
