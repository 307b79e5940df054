//! Lays the timeline's rows out in columns.

use ratatui::text::Span;

use super::lanes::Lanes;
use super::{Entry, Timeline};
use crate::trace::{RuleKind, Step, Subject};
use crate::ui::look::{Look, Role, Spans, width};
use crate::ui::walk::Walk;

const THREAD_COLUMNS: usize = 10;

/// One step's row, before it is fitted.
struct Cells {
    step: Option<Step>,
    rule: Span<'static>,
    thread: Span<'static>,
}

/// The heading, and then a line for each entry. `counts_hidden` adds a column for the steps hidden above each row.
pub fn lines(timeline: &mut Timeline, walk: &mut Walk, look: &Look, columns: usize, counts_hidden: bool) -> Vec<Spans> {
    let cells: Vec<Cells> = timeline.entries.iter().map(|entry| cells(walk, look, entry)).collect();
    let busy = cells.iter().filter_map(|cells| cells.step?.thread);
    let lanes = Lanes::new(look, &walk.trace, busy, columns / 4);
    // The column only ever widens, so that it holds still while scrolling.
    timeline.rule_columns = cells.iter().map(|cells| cells.rule.width()).fold(timeline.rule_columns, usize::max);
    let timeline = &*timeline;

    let digits = walk.trace.steps().to_string().len().max(3);
    let widest_thread = cells.iter().map(|cells| cells.thread.width()).max().unwrap_or(0);
    let thread_columns = if lanes.speak_for_themselves { 0 } else { widest_thread.min(THREAD_COLUMNS) + 1 };
    let marks_choices = lanes.is_empty() && timeline.entries.iter().any(|entry| timeline.had_choice(entry.step));
    let hidden = |entry: &Entry| entry.above.map_or(0, |above| entry.step - above - 1);
    let most_hidden = timeline.entries.iter().map(hidden).max().filter(|&most| counts_hidden && most > 0);
    let hidden_columns = most_hidden.map_or(0, |most| most.to_string().len() + 2);
    let pin_columns: Vec<usize> =
        (0..timeline.pins.len()).map(|pin| pin_width(timeline, look, pin, columns / 4)).collect();

    let fixed = 3 + digits + width(&lanes.heading(look)) + thread_columns + 2 * usize::from(marks_choices);
    let room = columns.saturating_sub(fixed + hidden_columns + pin_columns.iter().sum::<usize>());
    let rule_columns = (timeline.rule_columns + 1).min((room * 11 / 20).max(room.min(10)));
    let fit =
        |span: Span<'static>, columns: usize| look.column(look.clip(vec![span], columns.saturating_sub(1)), columns);
    let row = |start: Spans, thread: Span<'static>, rule: Span<'static>, pins: Spans, note: Span<'static>| -> Spans {
        let pins = pins.into_iter().chain(std::iter::repeat(Span::raw(""))).zip(&pin_columns);
        let pins = pins.flat_map(|(pin, &columns)| fit(pin, columns)).collect();
        [
            start,
            fit(thread, thread_columns),
            fit(rule, rule_columns),
            pins,
            look.column(vec![note], room - rule_columns),
        ]
        .concat()
    };

    let quiet = |text: &str| look.span(text, Role::Quiet);
    let mut start = vec![quiet(&format!("{:>1$} ", "step", digits + 2))];
    start.extend(lanes.heading(look).into_iter().chain(marks_choices.then(|| quiet("  "))));
    let pins = timeline.pins.iter().map(|pin| quiet(&pin.short())).collect();
    let mut lines =
        vec![row(start, quiet(if thread_columns > 6 { "thread" } else { "" }), quiet("rule"), pins, quiet("changed"))];

    for (entry, cells) in timeline.entries.iter().zip(cells) {
        let above = entry.above.map(|above| (above, walk.step(above)));
        if let (true, Some(above)) = (entry.is_gap, above) {
            let indent = quiet(&" ".repeat(thread_columns + 2 * usize::from(marks_choices)));
            let count = vec![indent, quiet(&format!("{} hidden", hidden(entry)))];
            lines.push([vec![quiet(&" ".repeat(digits + 3))], lanes.after_step(look, timeline, above), count].concat());
            continue;
        }
        let number = entry.step;
        let cursor = look.span(if number == walk.at { "▶" } else { " " }, Role::Key);
        let mut start =
            vec![cursor, flag(timeline, look, number), look.span(format!("{number:>digits$} "), Role::Text)];
        start.extend(lanes.at_step(look, timeline, above, number, cells.step));
        start
            .extend(marks_choices.then(|| look.span(if timeline.had_choice(number) { "◆ " } else { "  " }, Role::Key)));
        let details = timeline.details.get(number);
        let pin = |(value, changed): &(String, bool)| match changed {
            true => look.span(format!("{value}*"), Role::Changed),
            false => quiet(value),
        };
        let pins = details.iter().flat_map(|details| &details.pins).map(pin).collect();
        let remark = walk.trace.notes(Subject::Step(number)).into_iter().find(|note| note.label == "condition");
        let note = remark.as_ref().map(|note| &note.text).or(details.map(|details| &details.note));
        let note = note.map_or("", String::as_str);
        // Nearly every step changes `<k>`, so those that change more stand out.
        let note = look.span(note, if note.starts_with("k: ") { Role::Quiet } else { Role::Text });
        // Rules named after their place differ only at the end.
        let is_place = cells.rule.content.rsplit_once(':').is_some_and(|(_, line)| line.starts_with(char::is_numeric));
        let rule = if is_place { look.clip_start(cells.rule, rule_columns.saturating_sub(1)) } else { cells.rule };
        let mut line = row(start, cells.thread, rule, pins, note);
        if hidden_columns > 0 && hidden(entry) > 0 {
            line.push(quiet(&format!("{:>hidden_columns$}", format!("+{}", hidden(entry)))));
        }
        lines.push(line);
    }
    lines
}

fn cells(walk: &mut Walk, look: &Look, entry: &Entry) -> Cells {
    let step = walk.step(entry.step);
    let (rules, threads) = (walk.trace.rules(), walk.trace.threads());
    let rule = match step.and_then(|step| rules.get(step.rule.index())) {
        None if entry.step == 0 => look.span("(start)", Role::Quiet),
        None => look.span("(damaged)", Role::Error),
        Some(rule) if walk.is_shown(entry.step) => {
            look.span(&rule.name, if rule.kind == RuleKind::Generated { Role::Quiet } else { Role::Rule })
        }
        Some(_) if walk.end() == Some(entry.step) => look.span("(end)", Role::Quiet),
        Some(rule) => look.span(format!("({})", rule.name), Role::Quiet),
    };
    let thread =
        step.and_then(|step| step.thread).and_then(|thread| Some((thread.index(), threads.get(thread.index())?)));
    let thread = thread.map(|(index, name)| look.styled(name, look.theme.lane(index))).unwrap_or_default();
    Cells { step, rule, thread }
}

fn flag(timeline: &Timeline, look: &Look, step: u64) -> Span<'static> {
    if timeline.marked == Some(step) {
        look.span("▷", Role::Warning)
    } else if timeline.bookmarks.contains(&step) {
        look.span("■", Role::Warning)
    } else {
        look.span(" ", Role::Text)
    }
}

fn pin_width(timeline: &Timeline, look: &Look, pin: usize, most: usize) -> usize {
    let values = timeline.entries.iter().filter_map(|entry| timeline.details.get(entry.step)?.pins.get(pin));
    let widths = values.map(|(value, _)| look.span(value, Role::Text).width() + 1);
    widths.fold(look.span(timeline.pins[pin].short(), Role::Text).width(), usize::max).min(most) + 1
}
