//! Lays the timeline's rows out in columns.

use std::collections::BTreeSet;

use ratatui::text::Span;

use super::details::Facts;
use super::lanes::Lanes;
use crate::trace::title::Title;
use crate::trace::tree::Path;
use crate::trace::{RuleKind, Step, StepSpan, Subject};
use crate::ui::look::{Look, Role, Spans, width};
use crate::ui::walk::Walk;

const THREAD_COLUMNS: usize = 10;
/// From this width every row names its rule, even one that is named only by its place.
const WIDE: usize = 110;
/// A part of a title that would be cut shorter than this gives way to the other.
const SHORTEST_PART: usize = 10;
/// What several pins leave for the title, and the least that each of them gets.
const TITLE_BESIDE_PINS: usize = 15;
const NARROWEST_PIN: usize = 6;

/// A line of the timeline: a step, or the gap of hidden steps before it.
#[derive(Clone, Copy)]
pub struct Entry {
    pub step: u64,
    /// The step of the row above.
    pub above: Option<u64>,
    pub is_gap: bool,
}

impl Entry {
    pub fn hidden(&self) -> u64 {
        self.above.map_or(0, |above| self.step - above - 1)
    }
}

pub struct Table<'a> {
    pub look: &'a Look,
    pub entries: &'a [Entry],
    pub facts: &'a Facts,
    pub pins: &'a [Path],
    pub bookmarks: &'a BTreeSet<u64>,
    pub marked: Option<u64>,
    /// Whether a column counts the steps that are hidden above each row.
    pub counts_hidden: bool,
}

/// One step's row, before it is fitted.
struct Cells {
    step: Option<Step>,
    /// None for a step that has a row only as the current one, or as the first or last state.
    kind: Option<RuleKind>,
    rule: Span<'static>,
    thread: Span<'static>,
    line: String,
    depth: u32,
    /// The span that it starts, where the timeline shows that, and whether it is folded.
    span: Option<(StepSpan, bool)>,
    /// The steps that are hidden above it, or folded in it.
    count: String,
}

/// The width of each column, with the space after it. Those that are left out have none.
#[derive(Clone)]
struct Columns {
    thread: usize,
    line: usize,
    rule: usize,
    pins: Vec<usize>,
    title: usize,
    count: usize,
    /// Whether a row has to say its rule, in the title if there is no column for it.
    names_rule: bool,
}

impl Table<'_> {
    /// The heading, and then a line for each entry.
    pub fn lines(&self, walk: &mut Walk, columns: usize, widest_rule: &mut usize) -> Vec<Spans> {
        let look = self.look;
        let cells: Vec<Cells> = self.entries.iter().map(|entry| self.cells(walk, entry)).collect();
        let lanes =
            Lanes::new(look, &walk.trace, self.facts, cells.iter().filter_map(|it| it.step?.thread), columns / 4);
        let digits = walk.trace.steps().to_string().len().max(3);
        let marks_choices = lanes.is_empty() && self.entries.iter().any(|entry| self.facts.had_choice(entry.step));
        let lead = 3 + digits + width(&lanes.heading(look)) + 2 * usize::from(marks_choices);
        let widths = self.columns(walk, &cells, &lanes, columns.saturating_sub(lead), widest_rule);

        let quiet = |text: &str| look.span(text, Role::Quiet);
        let mut heading = vec![quiet(&format!("{:>1$} ", "step", digits + 2))];
        heading.extend(lanes.heading(look).into_iter().chain(marks_choices.then(|| quiet("  "))));
        let thread = quiet(if widths.thread > 6 { "thread" } else { "" });
        let line = if widths.line > 4 { "line" } else { "ln" };
        let pins = self.pins.iter().map(|pin| quiet(&pin.short())).collect();
        heading.extend(widths.row(look, thread, line, quiet("rule"), pins, vec![quiet("did")]));
        let mut lines = vec![heading];

        let depths = cells.iter().filter(|cells| cells.kind.is_some()).map(|cells| cells.depth);
        let (least, most) = (depths.clone().min().unwrap_or(0), depths.max().unwrap_or(0));
        let outdent = least.max(most.saturating_sub(widths.title as u32 / 4));
        for (entry, cells) in self.entries.iter().zip(&cells) {
            let (number, above) = (entry.step, entry.above.map(|above| (above, walk.step(above))));
            if let (true, Some(above)) = (entry.is_gap, above) {
                let indent = " ".repeat(widths.thread + widths.line + 2 * usize::from(marks_choices));
                let count = vec![quiet(&format!("{indent}{} hidden", entry.hidden()))];
                lines.push([vec![quiet(&" ".repeat(digits + 3))], lanes.after_step(look, above), count].concat());
                continue;
            }
            let cursor = look.span(if number == walk.at { "▶" } else { " " }, Role::Key);
            let mut line = vec![cursor, self.flag(number), look.span(format!("{number:>digits$} "), Role::Text)];
            line.extend(lanes.at_step(look, above, number, cells.step));
            line.extend(
                marks_choices.then(|| look.span(if self.facts.had_choice(number) { "◆ " } else { "  " }, Role::Key)),
            );
            let pin = |(value, changed): &(String, bool)| match changed {
                true => look.span(format!("{value}*"), Role::Changed),
                false => quiet(value),
            };
            let pins = self.facts.details(number).iter().flat_map(|details| &details.pins).map(pin).collect();
            // Rules named after their place differ only at the end.
            let is_place =
                cells.rule.content.rsplit_once(':').is_some_and(|(_, line)| line.starts_with(char::is_numeric));
            let rule = cells.rule.clone();
            let rule = if is_place { look.clip_start(rule, widths.rule.saturating_sub(1)) } else { rule };
            // A row that has no count gives that column to its title.
            let spare = if cells.count.is_empty() { widths.count } else { widths.count - cells.count.len() - 1 };
            let widths = Columns { title: widths.title + spare, count: widths.count - spare, ..widths.clone() };
            // And a short name gives what it leaves of its column to a gist that needs it.
            let lacking = self.gist(number).map_or(0, |gist| gist.width().saturating_sub(widths.title));
            let lent = if self.pins.is_empty() { lacking.min(widths.rule.saturating_sub(rule.width() + 1)) } else { 0 };
            let widths = Columns { rule: widths.rule - lent, title: widths.title + lent, ..widths };
            let title = self.title(walk, number, cells, &widths, outdent);
            line.extend(widths.row(look, cells.thread.clone(), &cells.line, rule, pins, title));
            line.push(quiet(&format!("{:>1$}", cells.count, widths.count)));
            lines.push(line);
        }
        lines
    }

    fn columns(
        &self,
        walk: &Walk,
        cells: &[Cells],
        lanes: &Lanes<'_>,
        room: usize,
        widest_rule: &mut usize,
    ) -> Columns {
        let widest = |width: fn(&Cells) -> usize| cells.iter().map(width).max().unwrap_or(0);
        let spaced = |width: usize| if width == 0 { 0 } else { width + 1 };
        let thread =
            if lanes.speak_for_themselves { 0 } else { widest(|it| it.thread.width()).min(THREAD_COLUMNS) + 1 };
        let last_line = walk.trace.sources().iter().map(|source| source.line_count()).max();
        // Whoever pins several columns wants to see those, more than what is the same in every row.
        let is_crowded = self.pins.len() > 1 && room < WIDE;
        let has_one_line = is_crowded && are_alike(cells.iter().map(|it| &it.line).filter(|line| !line.is_empty()));
        let has_one_rule = is_crowded && Self::is_of_one_rule(walk, cells);
        let last_line = last_line.filter(|_| !has_one_line);
        let line = spaced(last_line.map_or(0, |last| last.to_string().len().max(if room > 44 { 4 } else { 2 })));
        let count = spaced(widest(|it| it.count.len()));
        let beside_pins = thread + line + count + TITLE_BESIDE_PINS * if has_one_rule { 1 } else { 2 };
        let mut pins: Vec<usize> = (0..self.pins.len()).map(|pin| self.pin_width(pin, room / 3)).collect();
        while is_crowded
            && pins.iter().sum::<usize>() + beside_pins > room
            && let Some(widest) = pins.iter_mut().max().filter(|widest| **widest > NARROWEST_PIN)
        {
            *widest -= 1;
        }
        let room = room.saturating_sub(thread + line + count + pins.iter().sum::<usize>());

        // A label says what a step did; a file and a line do not.
        let kinds = || cells.iter().filter_map(|cells| cells.kind);
        let are_labels = !walk.folds().is_outline() && kinds().all(|kind| kind == RuleKind::Labelled);
        let is_imported = !walk.trace.has_spans() && walk.trace.sources().is_empty();
        *widest_rule = widest(|it| it.rule.width()).max(*widest_rule);
        let rule = (*widest_rule + 1).min((room * 11 / 20).max(room.min(10)));
        let rule = if (are_labels || is_imported || room >= WIDE) && !has_one_rule { rule } else { 0 };
        Columns { thread, line, rule, pins, title: room - rule, count, names_rule: !has_one_rule }
    }

    /// Whether the filter, which the pane's border shows, already says the rule of every row.
    fn is_of_one_rule(walk: &Walk, cells: &[Cells]) -> bool {
        let rules = cells.iter().filter(|it| it.kind.is_some()).map(|it| it.step.map(|step| step.rule.index()));
        walk.filter().picks_steps() && !walk.filter().rules.is_empty() && are_alike(rules)
    }

    fn gist(&self, step: u64) -> Option<Span<'static>> {
        Some(self.look.span(self.facts.details(step)?.title.gist.as_ref()?, Role::Text))
    }

    fn cells(&self, walk: &mut Walk, entry: &Entry) -> Cells {
        let (look, number) = (self.look, entry.step);
        // Picked steps may each lie in another block, so their lines come later, with their titles.
        let (step, position) = match walk.filter().picks_steps() {
            true => (walk.step(number), self.facts.details(number).map(|details| details.position)),
            false => walk.located(number).unzip(),
        };
        let (rules, threads, position) = (walk.trace.rules(), walk.trace.threads(), position.unwrap_or_default());
        let fired = step.and_then(|step| rules.get(step.rule.index()));
        let kind = fired.map(|rule| rule.kind).filter(|_| walk.has_row(number));
        let rule = match (fired, kind) {
            (None, _) if number == 0 => look.span("(start)", Role::Quiet),
            (None, _) => look.span("(damaged)", Role::Error),
            (Some(rule), Some(RuleKind::Generated)) => look.span(&rule.name, Role::Quiet),
            (Some(rule), Some(_)) => look.span(&rule.name, Role::Rule),
            (Some(_), None) if walk.end() == Some(number) => look.span("(end)", Role::Quiet),
            (Some(rule), None) => look.span(format!("({})", rule.name), Role::Quiet),
        };
        let thread =
            step.and_then(|step| step.thread).and_then(|thread| Some((thread.index(), threads.get(thread.index())?)));
        let thread = thread.map(|(index, name)| look.styled(name, look.theme.lane(index))).unwrap_or_default();
        let line = position.place.and_then(|place| walk.trace.place(place)).map(|place| place.line().to_string());
        let is_folded = walk.folds().is_closed(number);
        let span = (is_folded || walk.folds().is_outline()).then(|| walk.span(number)).flatten();
        let count = match span {
            Some(span) if is_folded => (span.last - span.first + 1).to_string(),
            _ if self.counts_hidden && entry.hidden() > 0 => format!("+{}", entry.hidden()),
            _ => String::new(),
        };
        let (line, span) = (line.unwrap_or_default(), span.map(|span| (span, is_folded)));
        Cells { step, kind, rule, thread, line, depth: position.depth, span, count }
    }

    fn title(&self, walk: &Walk, number: u64, cells: &Cells, widths: &Columns, outdent: u32) -> Spans {
        let (look, is_outline) = (self.look, walk.folds().is_outline());
        let indent = if is_outline { (cells.depth.saturating_sub(outdent) as usize).min(widths.title / 3) } else { 0 };
        let sign =
            cells.span.map_or(if is_outline { "  " } else { "" }, |(_, folded)| if folded { "▸ " } else { "▾ " });
        let is_end = cells.kind.is_none() && walk.end() == Some(number) && number != walk.at;
        if widths.rule == 0 && (cells.step.is_none() || is_end) {
            return vec![cells.rule.clone()];
        }
        let mut lead = vec![look.span(format!("{}{sign}", " ".repeat(indent)), Role::Quiet)];
        if widths.rule == 0 && widths.names_rule && cells.kind == Some(RuleKind::Labelled) && cells.span.is_none() {
            lead.extend(look.clip(vec![cells.rule.clone()], widths.title / 3));
            lead.push(look.span(": ", Role::Quiet));
        }
        let room = widths.title.saturating_sub(width(&lead));
        let condition = walk.trace.notes(Subject::Step(number)).into_iter().find(|note| note.label == "condition");
        let is_routine = cells.span.is_none() && cells.kind.is_none_or(|kind| kind == RuleKind::Generated);
        let role = if is_routine { Role::Quiet } else { Role::Text };
        // Beside a rule's name, what the step changed matters most. Of a span, that is its item.
        let share = match cells.span {
            Some(_) => room,
            None if widths.rule > 0 => 0,
            None => room / 2,
        };
        lead.extend(match (condition, self.facts.details(number)) {
            (Some(condition), _) => vec![look.span(condition.text, Role::Text)],
            (None, Some(details)) => fitted(look, &details.title, room, share, role),
            (None, None) => Vec::new(),
        });
        lead
    }

    fn flag(&self, step: u64) -> Span<'static> {
        let sign = if self.marked == Some(step) {
            "▷"
        } else if self.bookmarks.contains(&step) {
            "■"
        } else {
            " "
        };
        self.look.span(sign, Role::Warning)
    }

    fn pin_width(&self, pin: usize, most: usize) -> usize {
        let values = self.entries.iter().filter_map(|entry| self.facts.details(entry.step)?.pins.get(pin));
        let widths = values.map(|(value, _)| self.look.span(value, Role::Text).width() + 1);
        widths.fold(self.look.span(self.pins[pin].short(), Role::Text).width(), usize::max).min(most) + 1
    }
}

impl Columns {
    fn row(
        &self,
        look: &Look,
        thread: Span<'static>,
        line: &str,
        rule: Span<'static>,
        pins: Spans,
        title: Spans,
    ) -> Spans {
        let fit = |span: Span<'static>, columns: usize| {
            look.column(look.clip(vec![span], columns.saturating_sub(1)), columns)
        };
        let line = look.span(format!("{line:>0$}", self.line.saturating_sub(1)), Role::Quiet);
        let pins = pins.into_iter().chain(std::iter::repeat(Span::raw(""))).zip(&self.pins);
        let pins = pins.flat_map(|(pin, &columns)| fit(pin, columns)).collect();
        [fit(thread, self.thread), fit(line, self.line), fit(rule, self.rule), pins, look.column(title, self.title)]
            .concat()
    }
}

fn are_alike<T: PartialEq>(mut items: impl Iterator<Item = T>) -> bool {
    items.next().is_none_or(|first| items.all(|item| item == first))
}

/// A title in `room` columns, of which its action is sure to get `share`.
fn fitted(look: &Look, title: &Title, room: usize, share: usize, role: Role) -> Spans {
    let since = if title.is_since { "↑ " } else { "" };
    let effects =
        look.span(format!("{since}{}", title.effects), if title.is_since { Role::Text } else { Role::Changed });
    // A step that only pushes an item is told by that item, whatever else has happened since the row above.
    if let Some(gist) = title.gist.as_ref().filter(|_| title.is_since || title.effects.is_empty()) {
        let tail = if title.is_since { effects.width() + 3 } else { 0 };
        let is_cut = look.span(&title.action, role).width() + tail > room;
        let mut spans = vec![look.span(if is_cut { gist } else { &title.action }, role)];
        if title.is_since && width(&spans) + 3 + effects.width().min(2 * SHORTEST_PART) <= room {
            spans.extend([look.span(" · ", Role::Quiet), effects]);
        }
        return spans;
    }
    let (item, result) = title.action.split_at(title.action.find(" → ").unwrap_or(title.action.len()));
    let (item, result) = (look.span(item, role), look.span(result, role));
    let wanted = item.width() + result.width();
    let left = if title.effects.is_empty() { room } else { room.saturating_sub(effects.width() + 3).max(share) };
    if title.action.is_empty() || left < wanted.min(SHORTEST_PART).min(room) {
        return vec![effects];
    }
    if !title.effects.is_empty() && room.saturating_sub(wanted.min(left) + 3) < effects.width().min(SHORTEST_PART) {
        return fitted(look, &Title { action: title.action.clone(), ..Title::default() }, room, room, role);
    }
    // A short result is worth more than the end of the item, but a scrap of one is not.
    let keeps_result = wanted <= left || (result.width() <= left / 3 && title.effects.is_empty());
    let mut spans = match keeps_result {
        true => [look.clip(vec![item], left.saturating_sub(result.width())), vec![result]].concat(),
        false if title.effects.is_empty() => look.clip(vec![item, result], left),
        false => look.clip(vec![item], left),
    };
    if !title.effects.is_empty() {
        spans.extend([look.span(" · ", Role::Quiet), effects]);
    }
    spans
}
