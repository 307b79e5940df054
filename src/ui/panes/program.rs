//! The program's text, with the piece that the current step works on and the place of each thread.

use std::ops::Range;
use std::sync::Arc;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::text::{SourceFile, Span};
use crate::trace::abilities::Unfinished;
use crate::trace::{Spans as StepSpans, ThreadId, Trace};
use crate::ui::look::{Look, Role, Spans, width};
use crate::ui::walk::Walk;
use crate::ui::widgets::{Framed, Motion, draw_row, scroll_to};
use crate::ui::worker::{Fetched, Waker};

/// No more threads than this are looked for.
const MOST_THREADS: usize = 64;
const THREAD_COLUMNS: usize = 12;

pub struct Program {
    /// The selected line, from 1.
    pub cursor: usize,
    top: usize,
    /// The file and the piece that were last turned to, and the step that this was for.
    shown: Option<(Arc<SourceFile>, Option<Span>, u64)>,
    /// By state, where each thread stands.
    threads: Fetched<u64, Vec<(ThreadId, Span)>>,
}

fn standing_threads(trace: &Trace, spans: &mut StepSpans, state: u64) -> Vec<(ThreadId, Span)> {
    let alive = super::timeline::alive_in(&mut trace.reader(), state);
    let (names, activity) = (trace.threads(), trace.activity());
    let is_alive = |thread: &ThreadId| match &alive {
        Some(alive) => alive.contains(&names[thread.index()]),
        None => activity[thread.index()].is_some_and(|it| (it.first_step..=it.last_step).contains(&state)),
    };
    let threads = (0..names.len().min(activity.len()) as u32).map(ThreadId).filter(is_alive).take(MOST_THREADS);
    threads.filter_map(|thread| Some((thread, trace.place(spans.standing(state, Some(thread))?)?))).collect()
}

impl Program {
    pub fn new(waker: &Waker) -> Program {
        Program { cursor: 1, top: 0, shown: None, threads: Fetched::new(waker) }
    }

    pub fn receive(&mut self) {
        self.threads.receive();
    }

    pub fn file(&self) -> Option<&Arc<SourceFile>> {
        self.shown.as_ref().map(|(file, ..)| file)
    }

    pub fn move_by(&mut self, motion: Motion) {
        self.cursor = motion.apply(self.cursor - 1, self.file().map_or(1, |file| file.line_count())) + 1;
    }

    pub fn click(&mut self, line: usize) {
        self.cursor = 1;
        self.move_by(Motion::By((self.top + line) as i64));
    }

    /// Turns to the piece of the current step. In a state that is stuck, that is the one left to do.
    pub fn follow(&mut self, walk: &mut Walk, unfinished: &[Unfinished]) {
        let position = walk.located(walk.at).map(|(_, position)| position).unwrap_or_default();
        let stuck = unfinished.first().and_then(|first| {
            let thread = walk.trace.threads().iter().position(|name| Some(name) == first.thread.as_ref());
            walk.spans.standing(walk.at, thread.map(|index| ThreadId(index as u32)))
        });
        let place = stuck.or(position.place);
        let piece = walk.trace.violation_place(walk.at).or(place).and_then(|place| walk.trace.place(place));
        let range = |piece: &Option<Span>| piece.as_ref().map(|piece| piece.range.clone());
        if self.shown.as_ref().is_some_and(|(_, shown, step)| *step == walk.at && range(shown) == range(&piece)) {
            return;
        }
        let file = piece.as_ref().map(|piece| piece.file.clone()).or_else(|| self.file().cloned());
        self.cursor = piece.as_ref().map_or(self.cursor, Span::line);
        self.shown = file.or_else(|| walk.trace.sources().into_iter().next()).map(|file| (file, piece, walk.at));
    }

    /// One line, for a screen that has no room for a pane.
    pub fn draw_strip(&self, look: &Look, area: Rect, buffer: &mut Buffer) {
        let Some((file, piece, _)) = &self.shown else { return };
        let name = file.name.rsplit('/').next().unwrap_or_default();
        let line = piece.as_ref().map(Span::line);
        let label = line.map_or(name.into(), |line| format!("{name}:{line}"));
        let label = look.clip_start(look.span(label, Role::Quiet), usize::from(area.width) / 4);
        let mut spans = vec![look.span(" ", Role::Text), label, look.span("  ", Role::Text)];
        if let (Some(line), Some(piece)) = (line, piece) {
            let range = file.line_range(line);
            let indent = file.text[range.clone()].len() - file.text[range.clone()].trim_start().len();
            let room = usize::from(area.width).saturating_sub(width(&spans));
            spans.extend(text_of(look, file, range.start + indent..range.end, Some(&piece.range), room));
        }
        draw_row(look, area, 0, spans, None, buffer);
    }

    pub fn draw(&mut self, look: &Look, walk: &Walk, focused: bool, area: Rect, buffer: &mut Buffer) {
        let Some((file, piece, _)) = &self.shown else { return };
        let (trace, names, inside) = (walk.trace.clone(), walk.trace.threads(), Framed::inside(area));
        if names.len() > 1 {
            self.threads.want(&[walk.at], &[], move || {
                let mut spans = StepSpans::new(&trace);
                move |state| standing_threads(&trace, &mut spans, state)
            });
        }
        let threads_on = |line: usize| -> Spans {
            let threads = self.threads.get(walk.at).into_iter().flatten();
            let here = threads.filter(|(_, place)| Arc::ptr_eq(&place.file, file) && place.line() == line);
            here.map(|(thread, _)| look.styled(format!("●{} ", names[thread.index()]), look.theme.lane(thread.index())))
                .collect()
        };
        let (height, count) = (usize::from(inside.height), file.line_count());
        let is_in_view = (self.top..self.top + height).contains(&(self.cursor - 1));
        let top = if is_in_view || focused { self.top } else { (self.cursor - 1).saturating_sub(height / 2) };
        let top = scroll_to(top, self.cursor - 1, height, count);
        let lines = top + 1..count.min(top + height) + 1;
        let thread_columns = lines.clone().map(|line| width(&threads_on(line))).max().unwrap_or(0).min(THREAD_COLUMNS);
        let digits = count.to_string().len();
        let covered = piece.as_ref().map(|piece| piece.line()..=file.line_of(piece.range.end.saturating_sub(1)));
        for (row, line) in lines.clone().enumerate() {
            let is_covered = covered.as_ref().is_some_and(|covered| covered.contains(&line));
            let mut spans = vec![look.span(if focused && line == self.cursor { "▶" } else { " " }, Role::Key)];
            spans.extend(look.column(threads_on(line), thread_columns));
            spans.push(look.span(format!("{line:>digits$}"), if is_covered { Role::Key } else { Role::Quiet }));
            spans.push(look.span(if is_covered { "│" } else { " " }, Role::Key));
            let marked = piece.as_ref().filter(|piece| piece.line() == line).map(|piece| &piece.range);
            let room = usize::from(inside.width).saturating_sub(width(&spans));
            spans.extend(text_of(look, file, file.line_range(line), marked, room));
            draw_row(look, inside, row, spans, None, buffer);
        }
        let details =
            vec![look.clip_start(look.span(&file.name, Role::Quiet), usize::from(area.width).saturating_sub(18))];
        Framed { name: "Program", details, focused, extent: Some((top..lines.end - 1, count)) }
            .draw(look, area, buffer);
        self.top = top;
    }
}

/// A line, with the part of it that is `marked` picked out. Its start is dropped if that part would be out of sight.
fn text_of(look: &Look, file: &SourceFile, line: Range<usize>, marked: Option<&Range<usize>>, columns: usize) -> Spans {
    let part = |range: Range<usize>, role: Role| {
        // A line may be megabytes long.
        let end = file.text.floor_char_boundary(range.end.min(range.start + 4 * columns));
        look.span(file.text[range.start..end].replace('\t', "    "), role)
    };
    let Some(marked) = marked else { return vec![part(line, Role::Text)] };
    let [from, to] = [marked.start, marked.end].map(|offset| offset.clamp(line.start, line.end));
    let (before, piece) = (part(line.start..from, Role::Text), part(from..to, Role::Selection));
    let kept = columns.saturating_sub(piece.width() + 2).max(columns / 4);
    let near =
        || part(file.text.ceil_char_boundary(from.saturating_sub(2 * columns).max(line.start))..from, Role::Text);
    let before = if before.width() > kept { look.clip_start(near(), kept) } else { before };
    vec![before, piece, part(to..line.end, Role::Text)]
}
