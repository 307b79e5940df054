//! The help page, made from the action table and the keys in force.

use crate::ui::input::{Action, KeyMap, TABLE};
use crate::ui::look::{Look, Role, Spans};
use crate::ui::widgets::Document;

const KEY_COLUMNS: usize = 10;
const TEXT_COLUMNS: usize = 34;
pub const COLUMN: usize = KEY_COLUMNS + TEXT_COLUMNS;

/// The keys that the page opens on. Those in a row share its line.
const ESSENTIALS: &[(&[Action], &str)] = &[
    (&[Action::Down, Action::Up], "down and up"),
    (&[Action::Unfold, Action::Fold], "unfold and fold a span, a cell or a call"),
    (&[Action::StepOver, Action::StepOut], "step over a span, and out of one"),
    (&[Action::NextPane], "next pane"),
    (&[Action::Program], "the program; there > and < find a line's steps"),
    (&[Action::Outcome], "how the run ends, and why it is stuck or failed"),
    (&[Action::WhatFired, Action::Calls], "this step's rule and bindings, and its function calls"),
    (&[Action::WhyNot], "why no other rule fires here"),
    (&[Action::PreviousChange, Action::NextChange], "who last changed the selected cell, and who does next"),
    (&[Action::Search], "search all states for text"),
    (&[Action::FilterRule, Action::Detail], "choose steps by rule, or show more of them"),
    (&[Action::Close], "close, or quit"),
];

const SIGNS: &[(&str, &str)] = &[
    ("●", "the thread that made the step"),
    ("◆", "other steps were possible"),
    ("┬ ┴", "a thread starts, and ends"),
    ("┊", "a thread waits"),
    ("▸ ▾", "a span, folded and open"),
    ("↑", "changed since the row above"),
    ("▷ ■", "the marked step, a bookmark"),
    ("(rule)", "a step that the filter hides"),
    ("* +", "changed, and added"),
    ("5j", "a count repeats a move"),
];

/// What a newcomer needs that a narrow hint line has no room for.
pub fn first_keys(document: &mut Document, look: &Look, keys: &KeyMap, is_offered: impl Fn(Action) -> bool) {
    let wanted = [
        Action::Program,
        Action::StepOver,
        Action::Calls,
        Action::WhatFired,
        Action::WhyNot,
        Action::Detail,
        Action::NextPane,
    ];
    for action in wanted.into_iter().filter(|&action| is_offered(action)) {
        let key = look.column(vec![look.span(keys.name(action), Role::Key)], 5);
        document.item(key, vec![look.span(action.entry().help, Role::Quiet)]);
    }
}

/// In as many columns as fit in `room`. Where two full ones do not, each gives up some of its width.
pub fn page(look: &Look, keys: &KeyMap, room: usize) -> Document {
    let count = (room / (COLUMN - 6)).clamp(1, 3).min((room / COLUMN).max(2));
    let columns = (room / count).min(COLUMN);
    let section = |title: &str, rows: Vec<(String, &str)>| -> Vec<Spans> {
        let widest = rows.iter().map(|(keys, _)| look.span(keys, Role::Key).width()).max().unwrap_or(0);
        let mut document = Document::default();
        document.heading(look, title);
        for (keys, text) in rows {
            document.item(look.column(vec![look.span(keys, Role::Key)], widest + 1), vec![look.span(text, Role::Text)]);
        }
        document.gap();
        document.lines(look, columns.saturating_sub(1))
    };
    let mut sections: Vec<Vec<Spans>> = Vec::new();
    for group in TABLE.chunk_by(|left, right| left.group == right.group) {
        let names = |action| keys.keys(action).map(|key| key.to_string()).collect::<Vec<_>>().join(" ");
        sections.push(section(group[0].group, group.iter().map(|entry| (names(entry.action), entry.help)).collect()));
    }
    sections.push(section("Signs", SIGNS.iter().map(|&(sign, text)| (sign.to_string(), text)).collect()));

    // Each section goes to the shortest column, so the first screen holds the first sections.
    let mut filled: Vec<Vec<Spans>> = vec![Vec::new(); count];
    for section in sections {
        filled
            .iter_mut()
            .min_by_key(|column| column.len())
            .into_iter()
            .for_each(|column| column.extend(section.clone()));
    }
    let mut document = Document::default();
    document.heading(look, "To begin with");
    for (actions, text) in ESSENTIALS {
        let names: Vec<String> = actions.iter().map(|&action| keys.name(action)).collect();
        document.item(look.column(vec![look.span(names.join(" "), Role::Key)], 6), vec![look.span(text, Role::Text)]);
    }
    document.gap();
    document.text(look, "Every key follows.", Role::Quiet);
    document.gap();
    for row in 0..filled.iter().map(Vec::len).max().unwrap_or(0).saturating_sub(1) {
        document.line(
            filled
                .iter()
                .flat_map(|column| look.column(column.get(row).cloned().unwrap_or_default(), columns))
                .collect(),
        );
    }
    document
}
