//! Shares the screen among the panes.

use ratatui::layout::Rect;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Timeline,
    Configuration,
    /// The configuration of the run that this one is compared with.
    Other,
    Diff,
    Rule,
    Output,
    Program,
    /// The program's current line alone, which takes no focus.
    ProgramLine,
}

/// From this width the rule has a pane of its own, and the timeline the full height.
const WIDE: u16 = 140;
/// From this height the program has a pane of its own, under the timeline.
const TALL: u16 = 34;
/// Below this size there is room for the focused pane alone.
const SMALLEST: (u16, u16) = (50, 12);

#[derive(Clone, Copy, Default)]
pub struct Wishes {
    pub output: bool,
    pub rule: bool,
    /// How many lines the program has, if the trace holds it.
    pub program: Option<usize>,
    pub side_by_side: bool,
    /// Whether the timeline has so many columns that it needs the whole width.
    pub wide_timeline: bool,
    /// How many lines of the diff must be in sight.
    pub diff_lines: usize,
}

fn beside(area: Rect, percent: u32) -> (Rect, Rect) {
    let width = (u32::from(area.width) * percent / 100) as u16;
    (Rect { width, ..area }, Rect { x: area.x + width, width: area.width - width, ..area })
}

/// Cuts `height` rows off the bottom, or as many as there are.
pub fn above(area: Rect, height: u16) -> (Rect, Rect) {
    let height = height.min(area.height);
    (Rect { height: area.height - height, ..area }, Rect { y: area.bottom() - height, height, ..area })
}

pub fn is_cramped(area: Rect) -> bool {
    area.width < SMALLEST.0 || area.height < SMALLEST.1
}

/// The panes in the order that Tab visits them.
pub fn arrange(area: Rect, wishes: Wishes) -> Vec<(Pane, Rect)> {
    let lower = (area.height / 3).max(8).max((wishes.diff_lines + 2).min(usize::from(area.height) * 2 / 3) as u16);
    if wishes.side_by_side {
        let (top, bottom) = above(area, lower + 1);
        let ((left, right), (timeline, diff)) = (beside(top, 50), beside(bottom, 42));
        return vec![(Pane::Timeline, timeline), (Pane::Configuration, left), (Pane::Other, right), (Pane::Diff, diff)];
    }
    let wide = area.width >= WIDE;
    let has_strip = wishes.program.is_some() && area.height < TALL;
    let (strip, area) = above(area, area.height.saturating_sub(has_strip.into()));
    let (mut timeline, mut configuration, mut diff);
    if wishes.wide_timeline {
        let bottom;
        (timeline, bottom) = above(area, (area.height / 2).max(lower));
        (configuration, diff) = beside(bottom, 50);
    } else if wide {
        let rest;
        (timeline, rest) = beside(area, if wishes.program.is_some() { 43 } else { 34 });
        (configuration, diff) = above(rest, lower);
    } else {
        let top;
        (top, diff) = above(area, lower);
        (timeline, configuration) = beside(top, 50);
    }
    let mut extras = Vec::new();
    if wide && wishes.rule {
        let rule;
        (configuration, rule) = beside(configuration, 56);
        extras.push((Pane::Rule, rule));
    }
    if wishes.output {
        let output;
        (diff, output) = beside(diff, 72);
        extras.push((Pane::Output, output));
    }
    if has_strip {
        extras.push((Pane::ProgramLine, strip));
    } else if let Some(lines) = wishes.program {
        let program;
        (timeline, program) = above(timeline, (lines + 2).min(usize::from(timeline.height) * 2 / 5) as u16);
        extras.push((Pane::Program, program));
    }
    [(Pane::Timeline, timeline), (Pane::Configuration, configuration), (Pane::Diff, diff)]
        .into_iter()
        .chain(extras)
        .collect()
}
