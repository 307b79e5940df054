//! The panes together: which has the focus, where each lies, and the state that they show.

use std::time::{Duration, Instant};

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::configuration::Outline;
use super::layout::{self, Pane, Wishes};
use super::painter::Painter;
use super::program::Program;
use super::states::{Canvas, States, Subject};
use super::texts::{DiffText, RulePane, lines_for_value, output};
use super::timeline::Timeline;
use crate::trace::Trace;
use crate::trace::abilities::Unfinished;
use crate::trace::tree::Path;
use crate::ui::cell_choices::CellChoices;
use crate::ui::input::{Action, KeyMap};
use crate::ui::look::{Look, Role, Spans};
use crate::ui::pages::rule;
use crate::ui::scene::{Base, OtherRun};
use crate::ui::search::Needle;
use crate::ui::walk::Walk;
use crate::ui::widgets::{Framed, Motion, Pager, paste};
use crate::ui::worker::Waker;

/// A frame waits this long for a state, and then goes without it.
const PATIENCE: Duration = Duration::from_millis(9);
/// The pane shows this much; opening it shows the rest.
const OUTPUT_BYTES: usize = 4096;

/// What the panes are drawn from.
pub struct Stage<'a> {
    pub look: &'a Look,
    pub keys: &'a KeyMap,
    pub walk: &'a mut Walk,
    /// The run that is shown beside this one.
    pub other: Option<&'a mut OtherRun>,
    /// The text whose matches are marked.
    pub needle: Option<&'a Needle>,
    /// What is left to do in the current state, if that is stuck.
    pub unfinished: &'a [Unfinished],
    /// The filter, in words.
    pub filter: String,
    /// False while something lies over the panes.
    pub has_focus: bool,
}

pub struct Panes {
    pub focus: Pane,
    pub zoomed: bool,
    pub hides_output: bool,
    pub across_hidden: bool,
    pub timeline: Timeline,
    pub program: Program,
    pub outline: Outline,
    /// Whether the selection was made for the user, and goes with the next step.
    selection_is_fleeting: bool,
    /// The current state and its base, and the other run if the base is in one.
    shown: (u64, Base, Option<Trace>),
    painter: Painter,
    pub patience: Duration,
    diff: Pager,
    pub rule: RulePane,
    output: Pager,
    /// Where the panes were last drawn, and the order in which Tab visits them.
    areas: Vec<(Pane, Rect)>,
    order: Vec<Pane>,
}

impl Panes {
    pub fn new(trace: &Trace, waker: &Waker, cells: &CellChoices, across_hidden: bool) -> Panes {
        let mut outline = Outline::default();
        outline.hidden.extend(cells.hide.iter().cloned());
        outline.folded.extend(cells.fold.iter().cloned());
        Panes {
            focus: Pane::Timeline,
            zoomed: false,
            hides_output: false,
            across_hidden,
            timeline: Timeline::new(waker, cells.pin.iter().map(|name| Path::of_cell(name)).collect()),
            program: Program::new(waker),
            outline,
            selection_is_fleeting: false,
            shown: (0, Base::Nothing, None),
            painter: Painter::new(trace, waker),
            patience: PATIENCE,
            diff: Pager::default(),
            rule: RulePane::new(waker),
            output: Pager::default(),
            areas: Vec::new(),
            order: vec![Pane::Timeline, Pane::Configuration, Pane::Diff],
        }
    }

    pub fn receive(&mut self) {
        self.timeline.receive();
        self.program.receive();
        self.rule.firings.receive();
    }

    /// Drops all that was read from the last trace. Folds, pins and the selection stay.
    pub fn turn_to(&mut self, trace: &Trace, waker: &Waker) {
        self.timeline.forget();
        (self.painter, self.program, self.rule) =
            (Painter::new(trace, waker), Program::new(waker), RulePane::new(waker));
    }

    /// Whether the screen lacks the current state.
    #[cfg(test)]
    pub fn is_reading(&self) -> bool {
        self.painter.is_behind()
    }

    /// Call after a move to another step.
    pub fn moved(&mut self) {
        if self.selection_is_fleeting && self.focus != Pane::Configuration {
            self.outline.selection = None;
        }
    }

    pub fn reveal(&mut self, path: &Path) {
        self.outline.reveal(path);
        self.selection_is_fleeting = true;
    }

    /// The selected node, which then stays selected.
    pub fn selected_path(&mut self) -> Option<Path> {
        self.selection_is_fleeting = false;
        self.outline.selection.as_ref().map(|(path, _)| path.clone())
    }

    pub fn area(&self, pane: Pane) -> Option<Rect> {
        self.areas.iter().find(|(drawn, _)| *drawn == pane).map(|(_, area)| *area)
    }

    pub fn under(&self, position: Position) -> Option<Pane> {
        self.areas.iter().find(|(_, area)| area.contains(position)).map(|(pane, _)| *pane)
    }

    pub fn shows_whole_program(&self) -> bool {
        self.focus == Pane::Program && self.zoomed
    }

    pub fn toggle_whole_program(&mut self) {
        self.zoomed = !self.shows_whole_program();
        self.focus = if self.zoomed { Pane::Program } else { Pane::Timeline };
    }

    pub fn base(&self, walk: &mut Walk, other: Option<&OtherRun>) -> Base {
        let at = walk.at;
        if let Some(other) = other {
            return Base::OtherRun(other.step_beside(at));
        }
        let marked = self.timeline.marked.filter(|&marked| marked != at && marked <= walk.trace.steps());
        let earlier = if self.across_hidden { walk.previous_row(at) } else { at.checked_sub(1) };
        marked.or(earlier).map_or(Base::Nothing, Base::State)
    }

    /// Turns to the current state. The methods that edit the outline need that.
    pub fn refresh(&mut self, walk: &mut Walk, other: Option<&OtherRun>) {
        let (at, base) = (walk.at, self.base(walk, other));
        if (self.shown.0, self.shown.1) != (at, base) {
            self.diff.scroll(Motion::Top);
            self.rule.pager.scroll(Motion::Top);
            self.output.scroll(Motion::Bottom);
        }
        self.shown = (at, base, other.map(|other| other.reader.trace().clone()));
    }

    fn subject(&self) -> Subject {
        let (at, base, other) = self.shown.clone();
        let height = self.area(Pane::Configuration).map_or(usize::MAX, |area| Framed::inside(area).height.into());
        Subject { at, base, other, outline: self.outline.clone(), height }
    }

    /// For a key that works on the rows of the state, and so has to wait for them.
    fn with_rows<T: Send + 'static>(&mut self, work: impl FnOnce(&mut States) -> T + Send + 'static) -> Option<T> {
        let (outline, outcome) = self.painter.edit(self.subject(), work)?;
        self.outline = outline;
        Some(outcome)
    }

    /// A move in the timeline is a move in time, and so not made here.
    pub fn move_in(&mut self, pane: Pane, motion: Motion) {
        match pane {
            Pane::Timeline => {}
            Pane::Configuration => {
                self.with_rows(move |states| states.move_selection(motion));
                self.selection_is_fleeting = false;
            }
            Pane::Other => _ = self.with_rows(move |states| states.scroll_other(motion)),
            Pane::Diff => self.diff.scroll(motion),
            Pane::Rule => self.rule.pager.scroll(motion),
            Pane::Output => self.output.scroll(motion),
            Pane::Program | Pane::ProgramLine => self.program.move_by(motion),
        }
    }

    pub fn cycle_focus(&mut self, by: isize) {
        self.zoomed &= self.order.contains(&self.focus);
        let (at, len) = (self.order.iter().position(|&pane| pane == self.focus).unwrap_or(0), self.order.len());
        self.focus_on(self.order[(at + len).saturating_add_signed(by) % len]);
    }

    fn focus_on(&mut self, pane: Pane) {
        self.focus = pane;
        if pane == Pane::Configuration && self.outline.selection.is_none() {
            self.with_rows(States::select_top);
            // Merely passing through the pane must not stop it from scrolling to each step's changes.
            self.selection_is_fleeting = true;
        }
    }

    /// Folds, unfolds or hides the selection. Gives the name of a cell that it has hidden.
    pub fn edit_outline(&mut self, action: Action, times: usize) -> Option<String> {
        self.focus_on(self.focus);
        self.selection_is_fleeting = false;
        self.with_rows(move |states| states.edit(action, times))?
    }

    /// Gives the step that was clicked, if one was.
    pub fn click(&mut self, position: Position) -> Option<u64> {
        let pane = self.under(position)?;
        if pane == Pane::ProgramLine {
            self.toggle_whole_program();
            return None;
        }
        self.focus_on(pane);
        let inside = Some(Framed::inside(self.area(pane)?)).filter(|inside| inside.contains(position))?;
        let (line, column) = (usize::from(position.y - inside.y), usize::from(position.x - inside.x));
        match pane {
            Pane::Timeline => return self.timeline.step_on_line(line),
            Pane::Configuration => {
                self.with_rows(move |states| states.click(line, column));
                self.selection_is_fleeting = false;
            }
            Pane::Program => self.program.click(line),
            _ => {}
        }
        None
    }

    pub fn draw(&mut self, stage: &mut Stage<'_>, body: Rect, buffer: &mut Buffer) {
        let trace = &stage.walk.trace;
        let wishes = Wishes {
            output: trace.has_output() && !self.hides_output,
            rule: trace.rules().iter().any(|rule| rule.text.is_some()),
            program: trace.sources().iter().map(|source| source.line_count()).max(),
            side_by_side: stage.other.is_some(),
            wide_timeline: self.timeline.has_several_pins(),
            diff_lines: stage.unfinished.len(),
        };
        self.areas = layout::arrange(body, wishes);
        self.order = self.areas.iter().map(|(pane, _)| *pane).filter(|&pane| pane != Pane::ProgramLine).collect();
        if !self.order.contains(&self.focus) && !self.shows_whole_program() {
            self.focus = Pane::Timeline;
        }
        if self.zoomed || layout::is_cramped(body) {
            self.areas = vec![(self.focus, body)];
        }
        self.refresh(stage.walk, stage.other.as_deref());
        let is_new = self.painter.order(self.subject(), self.canvas(stage));
        let deadline = Instant::now() + if is_new { self.patience } else { Duration::ZERO };
        self.program.follow(stage.walk, stage.unfinished);
        let (of_state, others): (Vec<_>, Vec<_>) = self
            .areas
            .iter()
            .copied()
            .partition(|(pane, _)| matches!(pane, Pane::Configuration | Pane::Other | Pane::Diff));
        others.into_iter().for_each(|(pane, area)| self.draw_pane(stage, pane, area, buffer));
        self.painter.wait_until(deadline);
        of_state.into_iter().for_each(|(pane, area)| self.draw_pane(stage, pane, area, buffer));
    }

    fn canvas(&self, stage: &Stage<'_>) -> Canvas {
        let tree = |pane: Pane| Some((Framed::inside(self.area(pane)?), pane == self.focus && stage.has_focus));
        let diff = self.area(Pane::Diff).map(|area| (Framed::padded(area).width.into(), lines_for_value(self.zoomed)));
        let trees = [Pane::Configuration, Pane::Other].map(tree);
        Canvas { look: stage.look.clone(), needle: stage.needle.cloned(), trees, diff }
    }

    fn draw_pane(&mut self, stage: &mut Stage<'_>, pane: Pane, area: Rect, buffer: &mut Buffer) {
        let (look, focused, padded) = (stage.look, pane == self.focus && stage.has_focus, Framed::padded(area));
        let (name, details, extent) = match pane {
            Pane::Timeline => {
                let details = vec![look.span(&stage.filter, Role::Rule)];
                Framed { name: "Timeline", details, focused, extent: None }.draw(look, area, buffer);
                return self.timeline.draw(stage.walk, look, focused, area, buffer);
            }
            Pane::Program => return self.program.draw(look, stage.walk, focused, area, buffer),
            Pane::ProgramLine => return self.program.draw_strip(look, area, buffer),
            Pane::Configuration | Pane::Other => {
                let (name, mut details) = self.tree_title(stage, pane);
                let picture = self.painter.picture();
                let tree = picture.and_then(|picture| picture.trees[usize::from(pane == Pane::Other)].as_ref());
                let tree = tree.filter(|tree| tree.buffer.area == Framed::inside(area));
                tree.into_iter().for_each(|tree| paste(&tree.buffer, buffer));
                let gap = if details.is_empty() { "" } else { "  " };
                details.extend(match picture.map(|picture| picture.at) {
                    Some(at) if at == self.shown.0 => tree
                        .and_then(|tree| Some(look.span(format!("{gap}{}", tree.breadcrumb.as_ref()?), Role::Quiet))),
                    Some(at) => Some(look.span(format!("{gap}still state {at}"), Role::Warning)),
                    None => Some(look.span(format!("{gap}reading…"), Role::Warning)),
                });
                let extent = tree.map(|tree| tree.extent.clone());
                (name, details, extent)
            }
            Pane::Diff => {
                self.write_diff(stage, padded);
                ("Diff", self.diff_title(stage), Some(self.diff.draw(look, padded, buffer)))
            }
            Pane::Rule => {
                self.rule.write(look, stage.walk);
                let details = stage.walk.rule(stage.walk.at).map(|fired| rule::title(look, &fired));
                ("Rule", details.unwrap_or_default(), Some(self.rule.pager.draw(look, padded, buffer)))
            }
            Pane::Output => {
                self.output.replace(output(look, &stage.walk.reader, stage.walk.at, OUTPUT_BYTES));
                ("Output", Vec::new(), Some(self.output.draw(look, padded, buffer)))
            }
        };
        Framed { name, details, focused, extent }.draw(look, area, buffer);
    }

    fn tree_title(&self, stage: &mut Stage<'_>, pane: Pane) -> (&'static str, Spans) {
        let (look, at) = (stage.look, stage.walk.at);
        if let Some(other) = &mut stage.other {
            let (name, step, reader) = match pane {
                Pane::Other => ("B", other.step_beside(at), &mut other.reader),
                _ => ("A", at, &mut stage.walk.reader),
            };
            let (made, trace) = (reader.step(step).ok(), reader.trace());
            let mut details = vec![look.span(format!("{step} "), Role::Text)];
            details
                .extend(made.map(|made| look.span(format!("{} ", trace.rules()[made.rule.index()].name), Role::Rule)));
            let thread = made.and_then(|made| made.thread).map(|thread| trace.threads()[thread.index()].clone());
            details.extend(thread.map(|thread| look.span(format!("thread {thread} "), Role::Text)));
            details.push(look.span(format!(" {}", trace.title()), Role::Quiet));
            return (name, details);
        }
        let hidden: Vec<&str> = self.outline.hidden.iter().map(String::as_str).collect();
        let names = if hidden.len() > 3 { format!("{} cells", hidden.len()) } else { hidden.join(", ") };
        let hidden = (!hidden.is_empty()).then(|| format!("without {names}"));
        let parts: Vec<String> =
            self.outline.only_changed.then(|| "changed".into()).into_iter().chain(hidden).collect();
        ("Configuration", (!parts.is_empty()).then(|| look.span(parts.join("  "), Role::Warning)).into_iter().collect())
    }

    fn diff_title(&self, stage: &mut Stage<'_>) -> Spans {
        let (look, at) = (stage.look, stage.walk.at);
        let span = |text: String| vec![look.span(text, Role::Warning)];
        match self.base(stage.walk, stage.other.as_deref()) {
            Base::OtherRun(_) => span("from A to B".into()),
            Base::State(base) if self.timeline.marked == Some(base) => span(format!("from the mark at {base} to {at}")),
            Base::State(base) if self.across_hidden => {
                span(format!("from {base} to {at}, across {} hidden", at - base - 1))
            }
            _ => stage.walk.rule(at).map(|fired| rule::title(look, &fired)).unwrap_or_default(),
        }
    }

    /// On a screen that has no pane for the rule, its text goes under the changes.
    fn write_diff(&mut self, stage: &mut Stage<'_>, area: Rect) {
        let at = stage.walk.at;
        let picture = self.painter.picture().filter(|picture| (picture.at, picture.base) == (at, self.shown.1));
        let (look, keys, unfinished) = (stage.look, stage.keys, stage.unfinished);
        let text = DiffText { look, keys, walk: stage.walk, picture, unfinished };
        let mut document = text.fitted(area, self.zoomed);
        let is_one_step = at.checked_sub(1).map(Base::State) == Some(self.base(stage.walk, stage.other.as_deref()));
        let has_no_pane = is_one_step && self.area(Pane::Rule).is_none();
        if let Some(fired) = stage.walk.rule(at).filter(|fired| has_no_pane && fired.text.is_some()) {
            document.gap();
            rule::source(&mut document, look, &fired);
        }
        self.diff.replace(document);
    }
}
