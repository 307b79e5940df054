//! The selection in full: to read, to copy or to save. Also the report.

use std::fs::File;
use std::io::Write;
use std::path::{Path as FilePath, PathBuf};

use crate::report;
use crate::term::{Sort, print};
use crate::text::{Diagnostic, sanitize_lines, unwritable};
use crate::trace::tree::{Node, Path};
use crate::trace::{Subject, Trace};
use crate::ui::look::{Charset, Look, Role, counted};
use crate::ui::message::Message;
use crate::ui::pages::{Page, Topic, rule};
use crate::ui::panes::changes::{self, Room};
use crate::ui::panes::{Pane, Panes, output};
use crate::ui::scene::{Base, OtherRun, Scene};
use crate::ui::walk::Walk;
use crate::ui::widgets::Document;

/// Terminals drop longer texts without a word.
const CLIPBOARD_BYTES: usize = 74_000;
const MOST_EDITS: usize = 1 << 20;
/// Sharing lets a small term print as more than memory holds.
const MOST_BYTES: usize = 64 << 20;
const REPORTED_STEPS: u64 = 1000;
/// The width that terms are laid out for outside the screen.
const FILE_COLUMNS: usize = 100;

/// What is selected, in a form that another thread can write out.
pub enum Selection {
    Text(Document),
    Node(Trace, u64, Path),
    Diff { trace: Trace, at: u64, base: Base, other: Option<Trace> },
    Output(Trace, u64),
}

impl Selection {
    /// That of the focused pane.
    pub fn in_panes(panes: &Panes, walk: &mut Walk, other: Option<&OtherRun>, look: &Look) -> Selection {
        let (trace, at, base) = (walk.trace.clone(), walk.at, panes.base(walk, other));
        let path = panes.outline.selection.as_ref().map(|(path, _)| path.clone()).unwrap_or_default();
        match (panes.focus, base, other.map(|other| other.reader.trace().clone())) {
            (Pane::Configuration, ..) => Selection::Node(trace, at, path),
            (Pane::Other, Base::OtherRun(step), Some(other)) => Selection::Node(other, step, path),
            (Pane::Rule, ..) => Selection::Text(panes.rule.pager.document.clone()),
            (Pane::Output, ..) => Selection::Output(trace, at),
            (Pane::Program, ..) => {
                let mut document = Document::default();
                document.text(look, panes.program.file().map_or("", |file| &file.text), Role::Text);
                Selection::Text(document)
            }
            (_, _, other) => Selection::Diff { trace, at, base, other },
        }
    }

    pub fn name(&self) -> String {
        match self {
            Selection::Text(_) => "the text".into(),
            Selection::Node(_, at, path) if path.0.is_empty() => format!("state {at}"),
            Selection::Node(_, at, path) => format!("{path} in state {at}"),
            Selection::Diff { at, .. } => format!("the diff at {at}"),
            Selection::Output(_, at) => format!("the output up to state {at}"),
        }
    }

    fn write(self, look: &Look, columns: usize) -> Result<Document, Diagnostic> {
        let mut document = Document::default();
        match self {
            Selection::Text(text) => document = text,
            Selection::Output(trace, at) => document = output(look, &trace.reader(), at, MOST_BYTES),
            Selection::Node(trace, at, path) => {
                let Scene { signature, state, .. } = Scene::read(&mut trace.reader(), None, at, 0)?;
                let text = match Node::find(&signature, &state, &path) {
                    None => "(not in this state)".into(),
                    Some(node)
                        if look.terms == print::Style::EXACT && print::inline(&signature, &node.term, MOST_BYTES).1 =>
                    {
                        print::krun(&signature, &node.term, Sort::ITEM)
                    }
                    Some(node) => match print::laid_out(&signature, &node.term, MOST_BYTES, look.terms, columns) {
                        (text, true) => text,
                        (text, false) => format!("{text}\n(cut at {} MiB)", MOST_BYTES >> 20),
                    },
                };
                document.text(look, &sanitize_lines(&text), Role::Text);
            }
            Selection::Diff { trace, at, base, other } => {
                let mut reader = trace.reader();
                let scene = match (base, other) {
                    (Base::OtherRun(step), Some(other)) => {
                        let [_, scene] = Scene::read_pair([&mut reader, &mut other.reader()], [at, step], MOST_EDITS)?;
                        scene
                    }
                    (Base::State(base), _) => Scene::read(&mut reader, Some(base), at, MOST_EDITS)?,
                    _ => return Selection::Node(trace, at, Path::default()).write(look, columns),
                };
                if at > 0 && base == Base::State(at - 1) {
                    let fired = reader.step(at)?.rule;
                    document.line(rule::title(look, &trace.rules()[fired.index()]));
                    rule::notes(&mut document, look, &trace.notes(Subject::Step(at)), usize::MAX);
                }
                rule::notes(&mut document, look, &trace.notes(Subject::State(at)), usize::MAX);
                if let Some(diff) = &scene.diff {
                    changes::write(&mut document, look, &scene.signature, diff, Room::AMPLE, |_| true);
                }
            }
        }
        Ok(document)
    }
}

/// Expands a leading `~/`, since no shell has seen what was typed.
fn file_named(typed: &str, default: &str) -> PathBuf {
    let name = Some(typed.trim()).filter(|name| !name.is_empty()).unwrap_or(default);
    name.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest))).unwrap_or_else(|| name.into())
}

/// The first of `stem.extension`, `stem-2.extension` and so on that is free.
pub fn free_name(stem: &str, extension: &str) -> String {
    let numbered = (2..).map(|number| format!("{stem}-{number}.{extension}"));
    [format!("{stem}.{extension}")]
        .into_iter()
        .chain(numbered)
        .find(|name| !FilePath::new(name).exists())
        .unwrap_or_default()
}

pub fn in_full(selection: Selection, look: &Look, columns: usize) -> Message {
    let look = look.clone();
    Message::ask("opening", move |_| {
        let details = vec![look.span(selection.name(), Role::Quiet)];
        match selection.write(&look, columns) {
            Ok(document) => {
                let mut page = Page::new(Topic::Selection, "In full", details, document);
                // Wrapping a huge term is slow too.
                page.pager.lines(&look, columns);
                Message::Show(page)
            }
            Err(fault) => Message::warn(fault.message),
        }
    })
}

/// The selection's name and text, whatever characters the terminal has. What leaves the explorer is in K's own form.
fn plain_text(selection: Selection, look: Look) -> Result<(String, String), Diagnostic> {
    let (name, terms) = (selection.name(), if look.terms.hex { look.terms } else { print::Style::EXACT });
    Ok((name, selection.write(&Look { charset: Charset::Unicode, terms, ..look }, FILE_COLUMNS)?.plain()))
}

pub fn copy(selection: Selection, look: &Look, save_key: String) -> Message {
    let look = look.clone();
    Message::ask("writing", move |job| match plain_text(selection, look) {
        Ok((name, text)) if text.len() > CLIPBOARD_BYTES => {
            Message::warn(format!("{name} is too long for a terminal's clipboard; {save_key} saves it"))
        }
        Ok((name, text)) => {
            job.reply(Message::Copy(text));
            Message::say(format!("copied {name}; if the terminal ignores that, {save_key} saves it"))
        }
        Err(fault) => Message::warn(fault.message),
    })
}

pub fn save(selection: Selection, look: &Look, typed: &str, default: &str) -> Message {
    let (look, path) = (look.clone(), file_named(typed, default));
    Message::ask("writing", move |_| {
        let saved = plain_text(selection, look).and_then(|(name, text)| {
            let written = File::create_new(&path).and_then(|mut file| file.write_all(text.as_bytes()));
            written.map(|()| name).map_err(|error| unwritable(path.display(), &error))
        });
        match saved {
            Ok(name) => Message::say(format!("saved {name} as {}", path.display())),
            Err(fault) => Message::warn(fault.message),
        }
    })
}

pub fn report(walk: &mut Walk, typed: &str, default: &str) -> Message {
    let (trace, path, shown) = (walk.trace.clone(), file_named(typed, default), walk.count());
    if path.exists() {
        return Message::warn(format!("cannot write {}: file exists", path.display()));
    }
    let options = report::Options { filter: walk.filter().clone(), limit: Some(REPORTED_STEPS), ..Default::default() };
    Message::ask("writing the report", move |job| match report::save(&trace, &options, &path, job.cancel_flag()) {
        Ok(drawn) if drawn < shown => {
            Message::say(format!("wrote the first {drawn} steps to {}; `kstep report` can write more", path.display()))
        }
        Ok(drawn) => Message::say(format!("wrote {} to {}", counted(drawn, "step"), path.display())),
        Err(fault) => Message::warn(fault.message),
    })
}
