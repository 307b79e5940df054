//! The help page, made from the action table and the keys in force.

use crate::ui::input::{Action, KeyMap, TABLE};
use crate::ui::look::{Look, Role, Spans};
use crate::ui::panes::timeline::LEGEND;
use crate::ui::widgets::Document;

const KEY_COLUMNS: usize = 10;
const TEXT_COLUMNS: usize = 34;
pub const COLUMN: usize = KEY_COLUMNS + TEXT_COLUMNS;

const SIGNS: &[(&str, &str)] = &[
    ("▷ ■", "the marked step, a bookmark"),
    ("(rule)", "a step that the filter hides"),
    ("* +", "changed, and added"),
    ("5j", "a count repeats a move"),
];

/// What a newcomer needs that a narrow hint line has no room for.
pub fn first_keys(document: &mut Document, look: &Look, keys: &KeyMap) {
    document.gap();
    for action in [Action::Detail, Action::NextPane, Action::WhatFired, Action::WhyNot] {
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
    sections.push(section("Signs", LEGEND.iter().chain(SIGNS).map(|&(sign, text)| (sign.to_string(), text)).collect()));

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
