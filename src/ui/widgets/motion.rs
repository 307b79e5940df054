//! Cursors and scrolling.

/// A move of a cursor or of a scrolled text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    By(i64),
    Top,
    Bottom,
}

impl Motion {
    /// Where it leads from `at`, among `len` places.
    pub fn apply(self, at: usize, len: usize) -> usize {
        let last = len.saturating_sub(1);
        match self {
            Motion::By(rows) => at.saturating_add_signed(rows as isize).min(last),
            Motion::Top => 0,
            Motion::Bottom => last,
        }
    }
}

/// The first row to show, as near to `top` as keeps `cursor` in view with a little room around it.
pub fn scroll_to(top: usize, cursor: usize, height: usize, len: usize) -> usize {
    let margin = (height.saturating_sub(1) / 2).min(2);
    let top = top.min(cursor.saturating_sub(margin)).max((cursor + margin + 1).saturating_sub(height));
    top.min(len.saturating_sub(height))
}
