use std::time::{Duration, Instant};

use crossterm::event::{MouseButton, MouseEventKind};

use super::driver::explore;
use super::fixtures::{counter, race, trace_of};
use crate::ui::explorer::Effect;

#[test]
fn keys_lead_to_steps() {
    for (keys, step) in [
        ("", 0),
        ("j", 1),
        ("jj{Down}", 6),
        ("3jk", 4),
        ("j{Up}k", 0),
        ("99j", 9),
        ("G", 9),
        ("GG", 10),
        ("Gj", 10),
        ("Gg", 0),
        ("G99k", 0),
        ("5G", 5),
        ("]]][", 4),
        ("G]", 9),
        ("}}}{", 2),
        ("4}", 4),
        ("{Tab}]]}", 5),
        ("{Tab}jj", 0),
        (":5{Enter}", 5),
        (":5{Enter}j", 6),
        (":5{Enter}k", 4),
        (":5{Enter}2k", 1),
        (":last{Enter}", 10),
        (":5{Esc}", 0),
        ("99999999999999999999999j", 9),
    ] {
        let screen = explore(race()).keys(keys).screen();
        assert!(screen.contains(&format!("step {step}/10   5 shown")), "{keys}:\n{screen}");
    }
}

#[test]
fn pages_are_as_long_as_the_pane() {
    let mut driver = explore(counter(100));
    driver.keys("{PgDn}").is_at(12).keys("{^d}").is_at(18).keys("{^u}{PgUp}").is_at(0);
    driver.keys("G").shows(&["▶ 100 tick n 99→100"]).lacks(&["(start)"]);
}

#[test]
fn a_step_that_is_not_there_is_named() {
    explore(race())
        .keys(":11{Enter}")
        .shows(&["there is no step 11; the last is 10"])
        .keys(":x{Enter}")
        .shows(&["`x` is not"]);
}

#[test]
fn a_hidden_step_gets_a_row_while_it_is_the_current_one() {
    explore(race()).keys("3}").shows(&["(lookup)"]).keys("j").lacks(&["(lookup)"]);
}

#[test]
fn escape_never_quits_and_q_closes_first() {
    let mut driver = explore(race());
    assert_eq!(driver.keys("{Esc}{Esc}?q").effects, []);
    assert_eq!(driver.keys("q").effects, [Effect::Quit(None)]);
    assert_eq!(explore(race()).keys("r{^z}{^c}").effects, [Effect::Suspend, Effect::Quit(None)]);
}

#[test]
fn bookmarks_are_visited_in_a_ring() {
    let mut driver = explore(race());
    driver.keys("'").shows(&["no bookmarks"]).keys("jM3jMg").shows(&["■ 1", "■ 7"]);
    driver.keys("'").is_at(1).keys("'").is_at(7).keys("'").is_at(1).keys("\"").is_at(7).keys("M").lacks(&["■ 7"]);
}

#[test]
fn playing_takes_a_shown_step_at_each_beat_and_stops_at_the_end() {
    // Beats in the future leave the real clock nothing to do.
    let beat = |seconds: u64| Instant::now() + Duration::from_secs(3600 + seconds);
    let mut driver = explore(race());
    driver.burst("-{Space}").tick(beat(0)).is_at(1).shows(&["playing 2/s"]).tick(beat(1)).is_at(4);
    driver.keys("++").shows(&["playing 8/s"]).keys("{Space}").tick(beat(2)).is_at(4).lacks(&["playing 8/s"]);
    driver.burst("{Space}").tick(beat(3)).tick(beat(4)).tick(beat(5)).is_at(9).settle();
    assert_eq!(driver.explorer.next_alarm(), None);
}

#[test]
fn zoom_gives_the_focused_pane_the_screen() {
    let mut driver = explore(race());
    driver.keys("z").lacks(&["Configuration", "Diff"]).keys("{Tab}").shows(&["Configuration"]).lacks(&["Timeline"]);
    driver.keys("{Shift-Tab}{Shift-Tab}").shows(&["Diff"]).keys("z").shows(&["Timeline", "Configuration", "Diff"]);
}

#[test]
fn the_mouse_picks_steps_scrolls_and_folds() {
    let click = MouseEventKind::Down(MouseButton::Left);
    let mut driver = explore(race());
    driver.mouse(click, "x 2→1").is_at(7).mouse(MouseEventKind::ScrollUp, "x 2→1").is_at(6);
    driver.mouse(click, "▼ store").shows(&["▶ store: "]).mouse(click, "▶ store").shows(&["▼ store"]);
    driver.keys("r").mouse(click, "never").shows(&["rule: ifFalse", "0 shown"]);
}

#[test]
fn a_frame_does_not_wait_for_a_state_that_is_slow_to_read() {
    let entries = |last: u32| (0..20_000).map(|key| format!("{key}:{last}")).collect::<Vec<_>>().join(",");
    let states = [1, 2].map(|value| format!("n={value} store={{{}}}", entries(value)));
    let mut driver = explore(trace_of(&[("", "", &states[0]), ("fill", "", &states[1])]));
    driver.explorer.set_patience(Duration::ZERO);
    // With no patience, a frame has whatever has come by then, and says so if that is the last state.
    let early = driver.burst("j").tick(Instant::now()).is_at(1).screen();
    assert_ne!(early.contains("still state 0"), early.contains("n: 2"), "{early}");
    driver.settle().shows(&["n: 2", "0 |-> 1 → 2"]).lacks(&["still state"]);
}
