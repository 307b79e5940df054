//! Opens small files as the command line would, and writes out all that the trace holds.

use std::fs;

use tempfile::TempDir;

use crate::source::{Options, open};
use crate::trace::tree::{Node, value_text};
use crate::trace::{Status, Subject, Trace};

/// Opens `input` in a folder of `files`. A definition is named relative to that folder too.
pub fn open_in(files: &[(&str, &str)], input: &str, mut options: Options) -> (TempDir, Result<Trace, String>) {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    options.definition = options.definition.map(|name| folder.path().join(name));
    let trace = open(&folder.path().join(input), &options).map_err(|error| error.to_string());
    (folder, trace)
}

/// A line for each state and each note, then what is said of the whole; or the error.
pub fn told(files: &[(&str, &str)], input: &str, options: Options) -> String {
    let (folder, trace) = open_in(files, input, options);
    trace.map_or_else(|error| error, |trace| tell(&trace)).replace(&format!("{}/", folder.path().display()), "")
}

pub fn told_of(text: &str, options: Options) -> String {
    told(&[("trace", text)], "trace", options)
}

pub fn tell(trace: &Trace) -> String {
    let (mut reader, mut lines) = (trace.reader(), Vec::new());
    for number in 0..=trace.wait_for(u64::MAX) {
        let state = Node::root(&reader.state(number).unwrap());
        let mut line = number.to_string();
        if let Some(step) = (number > 0).then(|| reader.step(number).unwrap()) {
            line += &format!(" {}", trace.rules()[step.rule.index()].full_name());
            line.extend(step.thread.map(|thread| format!(" @{}", trace.threads()[thread.index()])));
        }
        lines.push(format!("{line} | {}", value_text(&trace.signature(), &state.term, 1000)));
        let notes = [Subject::Step(number), Subject::State(number)].map(|subject| trace.notes(subject)).concat();
        lines.extend(notes.iter().map(|note| format!("  {}: {}", note.label, note.text)));
    }
    lines.extend(trace.notices().iter().map(|notice| format!("notice: {notice}")));
    if let Some(violation) = trace.violation() {
        lines.push(format!("violation in {}: {}", violation.state, violation.headline));
        lines.extend(violation.details.iter().map(|detail| format!("  {detail}")));
    }
    match trace.status() {
        Status::CutShort(reason) => lines.push(format!("cut short: {reason}")),
        Status::Failed(faults) => lines.push(faults.to_string()),
        _ => {}
    }
    lines.join("\n")
}

pub fn thread_by(path: &str) -> Options {
    Options { thread_by: Some(path.into()), ..Options::default() }
}

/// The lines of [`told`] that are states.
pub fn states(told: &str) -> Vec<&str> {
    told.lines().filter(|line| line.starts_with(|first: char| first.is_ascii_digit())).collect()
}

/// The thread of each step in what was [`told`], with `-` for none.
pub fn threads(told: &str) -> Vec<&str> {
    let heads = states(told).into_iter().skip(1).map(|line| line.split(" | ").next().unwrap());
    heads.map(|head| head.split_once(" @").map_or("-", |(_, thread)| thread)).collect()
}

/// Checks that whatever start of `text` is left up to `end`, no state is wrong and the cut is told.
pub fn check_every_cut(text: &str, end: usize, tell: impl Fn(&str) -> String) {
    let whole = tell(text);
    for len in (0..end).filter(|&len| text.is_char_boundary(len)) {
        let cut = tell(&text[..len]);
        let sound = states(&cut).len() - usize::from(cut.contains("  unfinished: "));
        assert_eq!(states(&cut)[..sound], states(&whole)[..sound], "cut at {len}");
        assert!(cut.contains("cut short: ") || (sound == 0 && cut.starts_with("error: ")), "cut at {len}: {cut}");
    }
}

/// Checks that no reader panics when one byte of `text` is dropped or replaced.
pub fn check_damage(text: &str, tell: impl Fn(&str) -> String) {
    let replacements = ["", "\"", "}", "(", "é", "\n", "9", "\\"].iter().cycle();
    for ((at, character), replacement) in text.char_indices().step_by(3).zip(replacements) {
        let told = tell(&[&text[..at], replacement, &text[at + character.len_utf8()..]].concat());
        assert!(!told.contains("internal error"), "{replacement:?} at {at}: {told}");
    }
}

/// Checks that `text` reads the same after each thing that happens to output on its way to a reader.
pub fn check_pasted(text: &str) {
    let changes: [fn(usize, &str) -> String; 7] = [
        |_, line| format!("\x1b[1;31m{line}\x1b[0m\n"),
        |_, line| format!("    {line}\r\n"),
        |_, line| format!("{line}\r\r\n"),
        |_, line| format!("> {line}").trim_end().to_owned() + "\n",
        |number, line| format!("2031-01-09T23:59:{number:02}.{}Z {line}\n", 7 * number),
        |number, line| format!("check\trun the model\t[09:15:{number:02}] {line}\n"),
        |number, line| {
            format!("{}#4 {number}.5 {line}\n", format!("#3 0.1 {:999}\n", "cc").repeat(usize::from(number == 0) * 70))
        },
    ];
    let expected = told_of(text, Options::default());
    for change in changes {
        let changed: String = text.lines().enumerate().map(|(number, line)| change(number, line)).collect();
        assert_eq!(told_of(&changed, Options::default()), expected, "{:?}", change(1, "line"));
    }
}
