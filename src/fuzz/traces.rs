//! Traces in every format, opened as the command line opens them and then looked at.

use std::path::PathBuf;
use std::sync::LazyLock;

use tempfile::TempDir;

use super::{check_shown, divide};
use crate::source::{self, Options};
use crate::term::{Sort, print};
use crate::text::Diagnostics;
use crate::trace::title::Title;
use crate::trace::tree::Node;
use crate::trace::{Filter, Shown, Status, Trace, diff, file};

const STEPS: u64 = 100;
const TEXT_BYTES: usize = 2000;
/// A definition and a program whose states hold every kind of term.
const SAMPLE: &[u8] = include_bytes!("../../tests/samples/depot.k");

/// A trace. Proof hints come after their `definition.kore` and a divider.
pub fn any_format(bytes: &[u8]) {
    look_at_outcome(Files::of(bytes, "definition.kore").open(Options::default()));
}

/// The same for one tool, which its format's name mentions. Other input is passed over, so a corpus stays with that tool.
pub fn imported(tool: &str, bytes: &[u8]) {
    let files = Files::of(bytes, "definition.kore");
    if source::format_of(&files.input).is_some_and(|format| format.contains(tool)) {
        look_at_outcome(files.open(match bytes.len() % 8 {
            0 => Options { trace: Some(2), ..Options::default() },
            1 => Options { thread_by: Some("id".into()), ..Options::default() },
            _ => Options::default(),
        }));
    }
}

/// Edits to a sound `.ktrace`, whose checksums are then made to agree. Each is a part, a place, an action and a byte.
pub fn forged(edits: &[u8]) {
    static SOUND: LazyLock<Vec<u8>> = LazyLock::new(|| {
        let mut bytes = Vec::new();
        let trace = Files::of(&[SAMPLE, b"%%\nfork { put 1; say \"a\"; } put 2 + 3; put 4; take;"].concat(), "depot.k")
            .open(Options::default());
        trace.unwrap().write_file(&mut bytes).unwrap();
        bytes
    });
    let forged = file::forge(&SOUND, |part, bytes| {
        for &[_, low, high, action, byte] in edits.as_chunks().0.iter().filter(|edit| usize::from(edit[0] % 24) == part)
        {
            let Some(place) = usize::from(u16::from_le_bytes([low, high])).checked_rem(bytes.len()) else { return };
            match action % 4 {
                0 => bytes.insert(place, byte),
                1 => _ = bytes.remove(place),
                _ => bytes[place] = byte,
            }
        }
    });
    any_format(&forged);
}

struct Files {
    _folder: TempDir,
    definition: Option<PathBuf>,
    input: PathBuf,
}

impl Files {
    fn of(bytes: &[u8], definition_name: &str) -> Files {
        let folder = tempfile::tempdir().unwrap();
        let saved = |name: &str, bytes: &[u8]| {
            let path = folder.path().join(name);
            std::fs::write(&path, bytes).unwrap();
            path
        };
        let (definition, input) = match divide(bytes) {
            (definition, Some(input)) => (Some(saved(definition_name, definition)), input),
            (input, None) => (None, input),
        };
        Files { definition, input: saved("input", input), _folder: folder }
    }

    fn open(&self, options: Options) -> Result<Trace, Diagnostics> {
        let trace =
            source::open(&self.input, &Options { definition: self.definition.clone(), depth: Some(STEPS), ..options })?;
        trace.wait_for(u64::MAX);
        Ok(trace)
    }
}

fn look_at_outcome(opened: Result<Trace, Diagnostics>) {
    match opened {
        Ok(trace) => look_at(&trace),
        Err(faults) => faults.0.iter().for_each(check_shown),
    }
}

fn look_at(trace: &Trace) {
    if let Status::Failed(faults) = trace.status() {
        faults.0.iter().for_each(check_shown);
    }
    assert_eq!(Shown::new(trace, Filter::all()).count(), trace.steps());
    let mut reader = trace.reader();
    for step in 1..=trace.steps().min(STEPS) {
        assert!(reader.step(step).map_or(true, |step| step.rule.index() < trace.rules().len()));
        assert!(reader.output(step, TEXT_BYTES).map_or(true, |output| output.len() <= TEXT_BYTES));
        if let Ok((before, after)) = reader.transition(step) {
            Title::between(&reader.signature(), &before, &after, None, print::Style::default());
            diff::changed_cells(&reader.signature(), &before, &after);
        }
    }
    if let Ok(last) = reader.state(trace.steps()) {
        let (signature, root) = (reader.signature(), Node::root(&last));
        for child in root.children(&signature, 0..root.child_count(&signature).min(20)) {
            child.text(&signature, TEXT_BYTES);
        }
        // Shared subterms can make a text that is far longer than its file.
        if print::inline(&signature, &last, 100 * TEXT_BYTES).1 {
            print::krun(&signature, &last, Sort::ITEM);
        }
    }
}
