//! Copying, saving, reporting and reloading.

use std::fs;
use std::sync::{Arc, Mutex};

use super::driver::{Driver, explore};
use super::fixtures::{race, trace_of};
use crate::text::{Diagnostic, SourceFile};
use crate::ui::explorer::Effect;
use crate::ui::{Preferences, Session};

#[test]
fn the_selection_is_copied() {
    let mut driver = explore(race());
    driver.keys("jj{Tab}jjy").shows(&["copied threads/thread[0]/k in state 4", "s saves"]);
    assert_eq!(driver.effects, [Effect::Copy("<k>\n  set ~> join ~> .K\n</k>\n".into())]);
}

#[test]
fn the_selection_is_saved_and_no_file_is_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("diff.txt");
    let save = format!("s{}{{Enter}}", path.display());
    let mut driver = explore(race());
    driver
        .resize(200, 24)
        .keys("G")
        .keys(&save)
        .shows(&["saved the diff at 9"])
        .keys("k")
        .keys(&save)
        .shows(&["file exists"]);
    assert!(fs::read_to_string(&path).unwrap().contains("~ x |-> 1 → 0"));
}

#[test]
fn a_report_holds_the_shown_steps() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("report.md");
    explore(race()).keys(&format!("rassign{{Enter}}e{}{{Enter}}", path.display())).shows(&["wrote 2 steps"]);
    assert_eq!(fs::read_to_string(&path).unwrap().matches("```mermaid").count(), 2);
}

#[test]
fn a_reload_keeps_place_and_filters_and_shows_an_error_in_place() {
    let edited = trace_of(&[
        ("", "", "n=0"),
        ("spawn", "", "n=1"),
        ("assign", "", "n=2"),
        ("heat", "", "n=3"),
        ("assign", "", "n=44"),
    ]);
    let fault = Diagnostic::at(&SourceFile::new("race.k", "rule ?").span(5..6), "unexpected `?`");
    let outcomes = Mutex::new(vec![Ok(edited), Err(fault.into())]);
    let session =
        Session { reload: Some(Arc::new(move || outcomes.lock().unwrap().pop().unwrap())), ..Session::of(race()) };
    let mut driver = Driver::new(session, &Preferences::default());
    driver.keys("rassign{Enter}:4{Enter}R").shows(&["Reload failed", "race.k:1:6", "rule ?", "step 4/10"]);
    driver.keys("q").shows(&["reload failed, error: unexpected `?`"]);
    driver.keys("R").shows(&["step 4/4", "2 shown", "rule: assign", "n: 44"]).lacks(&["failed"]);
    explore(race()).keys("R").shows(&["cannot be read again"]);
}
