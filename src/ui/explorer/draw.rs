//! Paints one frame.

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};

use super::Explorer;
use super::overlay::{Content, Topic};
use super::travel::Drive;
use super::view::Base;
use crate::ui::look::{Role, Spans, width, wrap};
use crate::ui::pages::{help, rule};
use crate::ui::panes::Pane;
use crate::ui::panes::configuration::TreeStyle;
use crate::ui::panes::layout::{self, Wishes, above};
use crate::ui::widgets::{Framed, draw_row};

const PAGE_COLUMNS: u16 = 3 * help::COLUMN as u16 + 4;
const PICKER_COLUMNS: u16 = 110;
const MESSAGE_LINES: usize = 3;

/// A box of at most this size in the middle of `area`.
fn centred(area: Rect, columns: usize, lines: usize) -> Rect {
    let (width, height) = (columns.min(area.width.into()) as u16, lines.min(area.height.into()) as u16);
    Rect { x: area.x + (area.width - width) / 2, y: area.y + (area.height - height) / 2, width, height }
}

impl Explorer {
    pub fn draw(&mut self, frame: &mut Frame<'_>) {
        // Steps may have come since the last look, and would be listed below the one that is followed.
        if self.travel.drive == Drive::Following && self.overlay.is_none() {
            self.keep_up();
        }
        (self.stale, self.screen) = (false, frame.area());
        let buffer = frame.buffer_mut();
        buffer.set_style(self.screen, self.look.theme.style(Role::Text));
        let (mut body, status) = above(self.screen, 1);
        if let Some(banner) = self.banner(body.width.into()).filter(|_| body.height > 0) {
            draw_row(&self.look, body, 0, banner, None, buffer);
            body = above(body, body.height - 1).1;
        }
        self.areas = layout::arrange(body, self.wishes());
        if !self.areas.iter().any(|(pane, _)| *pane == self.focus) {
            self.focus = Pane::Timeline;
        }
        if self.zoomed || layout::is_cramped(body) {
            self.areas = vec![(self.focus, body)];
        }
        self.refresh();
        for (pane, area) in self.areas.clone() {
            self.draw_pane(pane, area, buffer);
        }
        let cursor = self.draw_overlay(body, buffer);
        self.draw_message(body, buffer);
        let line = self.status_line(status.width.into());
        draw_row(&self.look, status, 0, line, None, buffer);
        if let Some(cursor) = cursor.filter(|&cursor| self.screen.contains(cursor)) {
            frame.set_cursor_position(cursor);
        }
    }

    fn wishes(&self) -> Wishes {
        let trace = &self.walk.trace;
        Wishes {
            output: trace.has_output() && !self.hides_output,
            rule: trace.rules().iter().any(|rule| rule.text.is_some()),
            side_by_side: self.runs.side_by_side,
        }
    }

    /// In the order that Tab visits them.
    pub(super) fn panes(&self) -> Vec<Pane> {
        layout::arrange(self.screen, self.wishes()).into_iter().map(|(pane, _)| pane).collect()
    }

    /// The width that a page's text wraps to.
    pub(super) fn page_columns(&self) -> usize {
        self.screen.width.min(PAGE_COLUMNS).saturating_sub(4).into()
    }

    fn draw_pane(&mut self, pane: Pane, area: Rect, buffer: &mut Buffer) {
        let (focused, padded) = (pane == self.focus && self.overlay.is_none(), Framed::padded(area));
        let (name, details, extent) = match pane {
            Pane::Timeline => {
                let details = vec![self.look.span(self.describe_filter(), Role::Rule)];
                Framed { name: "Timeline", details, focused, extent: None }.draw(&self.look, area, buffer);
                return self.timeline.draw(&mut self.walk, &mut self.jobs, &self.look, focused, area, buffer);
            }
            Pane::Configuration | Pane::Other => {
                let (name, mut details) = self.tree_title(pane);
                let view = &mut self.view;
                let (tree, scene) = match pane {
                    Pane::Other => (&mut view.other_tree, view.other_scene.as_ref()),
                    _ => (&mut view.tree, view.scene.as_ref().ok()),
                };
                let needle = self.query.as_ref().filter(|query| query.lit).and_then(|query| query.needle.as_ref());
                let extent = scene.map(|scene| {
                    let style = TreeStyle { look: &self.look, signature: &scene.signature, needle, focused };
                    let cursor = self.outline.cursor(&tree.rows).filter(|_| !(focused && pane == Pane::Other));
                    tree.draw(cursor, &style, padded, buffer)
                });
                let gap = if details.is_empty() { "" } else { "  " };
                details.extend(tree.breadcrumb().map(|place| self.look.span(format!("{gap}{place}"), Role::Quiet)));
                (name, details, extent)
            }
            Pane::Diff => {
                self.write_diff(padded, !self.areas.iter().any(|(pane, _)| *pane == Pane::Rule));
                ("Diff", self.diff_title(), Some(self.view.diff.draw(&self.look, padded, buffer)))
            }
            Pane::Rule => {
                self.write_rule();
                let details = self.walk.rule(self.walk.at).map(|fired| rule::title(&self.look, &fired));
                ("Rule", details.unwrap_or_default(), Some(self.view.rule.draw(&self.look, padded, buffer)))
            }
            Pane::Output => {
                self.write_output();
                ("Output", Vec::new(), Some(self.view.output.draw(&self.look, padded, buffer)))
            }
        };
        Framed { name, details, focused, extent }.draw(&self.look, area, buffer);
    }

    fn tree_title(&mut self, pane: Pane) -> (&'static str, Spans) {
        if let (Base::OtherRun(step), Some(other)) = (self.base(), &mut self.runs.other) {
            let (name, reader, step) = match pane {
                Pane::Other => ("B", &mut other.reader, step),
                _ => ("A", &mut self.walk.reader, self.walk.at),
            };
            let made = reader.step(step).ok();
            let (trace, look) = (reader.trace(), &self.look);
            let mut details = vec![look.span(format!("{step} "), Role::Text)];
            details
                .extend(made.map(|made| look.span(format!("{} ", trace.rules()[made.rule.index()].name), Role::Rule)));
            let thread = made.and_then(|made| made.thread).map(|thread| trace.threads()[thread.index()].clone());
            details.extend(thread.map(|thread| look.span(format!("thread {thread} "), Role::Text)));
            details.push(look.span(format!(" {}", trace.title()), Role::Quiet));
            return (name, details);
        }
        let hidden: Vec<&str> = self.outline.hidden.iter().map(String::as_str).collect();
        let hidden = (!hidden.is_empty()).then(|| format!("without {}", hidden.join(", ")));
        let parts: Vec<String> =
            self.outline.only_changed.then(|| "changed".into()).into_iter().chain(hidden).collect();
        (
            "Configuration",
            (!parts.is_empty()).then(|| self.look.span(parts.join("  "), Role::Warning)).into_iter().collect(),
        )
    }

    /// Returns where the text cursor stands, if there is one.
    fn draw_overlay(&mut self, body: Rect, buffer: &mut Buffer) -> Option<Position> {
        let (columns, look) = (self.page_columns(), &self.look);
        let overlay = self.overlay.as_mut()?;
        match &mut overlay.content {
            Content::Page(page) => {
                if page.topic == Topic::Help {
                    page.pager.replace(help::page(look, &self.keys, columns));
                }
                let lines = page.pager.lines(look, columns);
                let fits = lines.len() <= usize::from(body.height);
                let widest = if fits { lines.iter().map(|line| width(line)).max().unwrap_or(0) } else { columns };
                let title = page.name.len() + width(&page.details) + 6;
                // A narrow margin would show scraps of the panes.
                let wanted = Some(widest.max(title) + 4).filter(|wanted| wanted + 24 < body.width.into());
                overlay.area = centred(body, wanted.unwrap_or(columns + 4), lines.len() + 2);
                Framed::clear(look, overlay.area, buffer);
                let extent = Some(page.pager.draw(look, Framed::padded(overlay.area), buffer));
                Framed { name: &page.name, details: page.details.clone(), focused: true, extent }.draw(
                    look,
                    overlay.area,
                    buffer,
                );
                None
            }
            Content::Prompt(prompt, _) => {
                overlay.area = above(body, 1).1;
                Framed::clear(look, overlay.area, buffer);
                Some(prompt.draw(look, overlay.area.inner(Margin::new(1, 0)), buffer))
            }
            Content::Picker(picker, _) => {
                let columns = if body.width < PICKER_COLUMNS + 24 { body.width } else { PICKER_COLUMNS };
                overlay.area = centred(body, columns.into(), picker.height(look, columns).min(32));
                Some(picker.draw(look, overlay.area, buffer))
            }
        }
    }

    fn draw_message(&self, body: Rect, buffer: &mut Buffer) {
        let Some((text, role)) = &self.message else { return };
        let mut lines = wrap(&[self.look.span(text, *role)], usize::from(body.width.saturating_sub(2)));
        lines.truncate(MESSAGE_LINES);
        let area = above(body, lines.len() as u16).1;
        Framed::clear(&self.look, area, buffer);
        for (index, line) in lines.into_iter().enumerate() {
            draw_row(&self.look, area, index, [vec![self.look.span(" ", *role)], line].concat(), None, buffer);
        }
    }
}
