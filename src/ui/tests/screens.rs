//! Whole screens, at every size and in every character set.

use crossterm::event::Event as TerminalEvent;
use insta::assert_snapshot;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ratatui::style::{Color, Modifier};
use unicode_width::UnicodeWidthStr;

use super::driver::{Driver, explore};
use super::fixtures::{build, race, race_with, trace_of};
use crate::trace::Subject;
use crate::ui::event::Event;
use crate::ui::input::{Action, KeyMap, TABLE};
use crate::ui::{Preferences, Session};

#[test]
fn three_panes_at_80_by_24() {
    assert_snapshot!(explore(race()).keys(":9{Enter}").screen());
}

#[test]
fn a_wide_screen_gives_the_rule_a_pane_and_hidden_steps_a_line() {
    assert_snapshot!(explore(race()).resize(150, 32).keys(":9{Enter}").screen());
}

#[test]
fn help_lists_every_action() {
    let mut driver = explore(race());
    driver.resize(200, 54).keys("?").shows(&TABLE.iter().map(|entry| entry.help).collect::<Vec<_>>());
    assert_snapshot!(driver.resize(80, 24).screen());
    driver.keys("G").shows(&["redraw the screen"]).keys("q").lacks(&["Help"]);
    assert_eq!(driver.effects, []);
}

#[test]
fn ascii_mode_draws_nothing_else() {
    let mut driver = Driver::new(Session::of(race()), &Preferences { ascii: true, ..Preferences::default() });
    for keys in [":7{Enter}Mm", "j", "?G", "r", "{Esc}w", "qkb", "{Esc}{Tab}Gp"] {
        assert!(driver.keys(keys).screen().is_ascii(), "{}", driver.screen());
    }
    driver.shows(&["x 2->1"]);
}

#[test]
fn without_colour_a_change_still_shows() {
    let preferences = Preferences { theme: Some("monochrome".into()), ..Preferences::default() };
    let mut driver = Driver::new(Session::of(race()), &preferences);
    driver.keys(":9{Enter}").shows(&["│* x |-> 0", "~ x |-> 1 → 0", "▶ 9"]);
    assert!(driver.buffer().content.iter().all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset)));
    assert!(driver.cell("x 1→0").modifier.contains(Modifier::REVERSED));
}

#[test]
fn a_key_changes_the_theme() {
    let mut driver = explore(race());
    assert_eq!(driver.cell("Timeline").bg, Color::Reset);
    assert_eq!(driver.keys("T").shows(&["theme: dark"]).cell("Timeline").bg, Color::Indexed(234));
}

#[test]
fn wide_characters_line_up() {
    let long = "在庫".repeat(40);
    let trace =
        trace_of(&[("", "", "酒={瓶:1}"), ("入荷する", "店", &format!("酒={{瓶:{long}}}")), ("ship", "b", "酒={}")]);
    let screen = explore(trace).keys("j").shows(&["入荷する", "瓶 |-> 在庫"]).screen();
    assert!(screen.lines().take(23).all(|line| line.width() == 80), "{screen}");
}

#[test]
fn escape_sequences_stay_text() {
    let trace = build(&[], &[("", "", "x=1"), ("\x1b[2Ja", "\x1b]0;t\x07", "x=2")], |recorder| {
        recorder.output(b"\x1b[31mred\r\n");
        recorder.note(Subject::Step(1), "\x1b[1m", "\u{9b}2J");
        recorder.notice("\x1bc");
    });
    let mut driver = explore(trace);
    driver.keys("j").shows(&["[2Ja", "[31mred"]);
    for keys in ["", "r", "{Esc}t", "{Esc}f", "!"] {
        assert!(!driver.keys(keys).screen().contains(|c: char| c.is_control() && c != '\n'));
    }
}

#[test]
fn pasted_text_is_typed_but_never_taken_for_keys() {
    let paste = |text: &str| Event::Terminal(TerminalEvent::Paste(text.into()));
    let mut driver = explore(race());
    driver.send(paste("jjq")).is_at(0).keys(":").send(paste("7\n")).keys("{Enter}").is_at(7);
    assert_eq!(driver.effects, []);
}

#[test]
fn a_small_screen_shows_the_focused_pane_alone() {
    explore(race())
        .resize(40, 10)
        .shows(&["Timeline", "step 0/10"])
        .lacks(&["Diff"])
        .keys("{Tab}")
        .shows(&["Configuration"]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_keys_at_any_size_keep_the_status_line(
        moves in prop::collection::vec(
            (0..TABLE.len(), prop_oneof![0u16..12, 0u16..220], prop_oneof![0u16..6, 0u16..60]),
            30,
        ),
    ) {
        let mut driver = explore(race_with(|recorder| recorder.output(b"out")));
        for (index, columns, lines) in moves {
            let action = TABLE[index].action;
            if !matches!(action, Action::Save | Action::Report) {
                let key = KeyMap::default().keys(action).next().unwrap();
                driver.send(Event::Terminal(TerminalEvent::Key(key.to_event()))).resize(columns, lines);
                let status = driver.screen().lines().last().unwrap_or_default().to_string();
                prop_assert!(columns < 30 || lines == 0 || (status.starts_with(" step ") && status.contains(" shown")));
            }
        }
    }
}
