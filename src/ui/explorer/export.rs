//! The selection in full: to read, to copy or to save. Also the report.

use std::fs::File;
use std::io::Write;
use std::path::{Path as FilePath, PathBuf};

use super::overlay::Topic;
use super::view::{self, Base};
use super::{Effect, Explorer};
use crate::report;
use crate::term::{Sort, print};
use crate::text::{Diagnostic, sanitize_lines, unwritable};
use crate::trace::tree::{Node, Path};
use crate::trace::{Subject, Trace};
use crate::ui::input::Action;
use crate::ui::look::{Charset, Look, Role, counted};
use crate::ui::pages::rule;
use crate::ui::panes::Pane;
use crate::ui::panes::changes::{self, Room};
use crate::ui::walk::Scene;
use crate::ui::widgets::{Document, Pager, Prompt};

/// Terminals drop longer texts without a word.
const CLIPBOARD_BYTES: usize = 74_000;
const MOST_EDITS: usize = 1 << 20;
/// Sharing lets a small term print as more than memory holds.
const MOST_BYTES: usize = 64 << 20;
const REPORTED_STEPS: u64 = 1000;

/// What is selected, in a form that another thread can write out.
enum Selection {
    Text(Document),
    Node(Trace, u64, Path),
    Diff { trace: Trace, at: u64, base: Base, other: Option<Trace> },
    Output(Trace, u64),
}

impl Selection {
    fn name(&self) -> String {
        match self {
            Selection::Text(_) => "the text".into(),
            Selection::Node(_, at, path) if path.0.is_empty() => format!("state {at}"),
            Selection::Node(_, at, path) => format!("{path} in state {at}"),
            Selection::Diff { at, .. } => format!("the diff at {at}"),
            Selection::Output(_, at) => format!("the output up to state {at}"),
        }
    }

    fn write(self, look: &Look) -> Result<Document, Diagnostic> {
        let mut document = Document::default();
        match self {
            Selection::Text(text) => document = text,
            Selection::Output(trace, at) => document = view::output(look, &trace.reader(), at, MOST_BYTES),
            Selection::Node(trace, at, path) => {
                let Scene { signature, state, .. } = Scene::read(&mut trace.reader(), None, at, 0)?;
                let text = match Node::find(&signature, &state, &path) {
                    None => "(not in this state)".into(),
                    Some(node) if print::inline(&signature, &node.term, MOST_BYTES).1 => {
                        print::krun(&signature, &node.term, Sort::ITEM)
                    }
                    Some(node) => format!("{}\n(cut at {} MiB)", node.text(&signature, MOST_BYTES), MOST_BYTES >> 20),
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
                    _ => return Selection::Node(trace, at, Path::default()).write(look),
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
fn free_name(stem: &str, extension: &str) -> String {
    let numbered = (2..).map(|number| format!("{stem}-{number}.{extension}"));
    [format!("{stem}.{extension}")]
        .into_iter()
        .chain(numbered)
        .find(|name| !FilePath::new(name).exists())
        .unwrap_or_default()
}

impl Explorer {
    fn selection(&mut self) -> Selection {
        if let Some(page) = self.page_mut().filter(|page| page.topic != Topic::Selection) {
            return Selection::Text(page.pager.document.clone());
        }
        let (trace, at, base) = (self.walk.trace.clone(), self.walk.at, self.base());
        let other = self.runs.other.as_ref().map(|other| other.reader.trace().clone());
        let path = self.outline.selection.as_ref().map(|(path, _)| path.clone()).unwrap_or_default();
        match (self.focus, base, other) {
            (Pane::Configuration, ..) => Selection::Node(trace, at, path),
            (Pane::Other, Base::OtherRun(step), Some(other)) => Selection::Node(other, step, path),
            (Pane::Rule, ..) => Selection::Text(self.view.rule.document.clone()),
            (Pane::Output, ..) => Selection::Output(trace, at),
            (_, _, other) => Selection::Diff { trace, at, base, other },
        }
    }

    pub(super) fn show_selection(&mut self) {
        let (selection, look, columns) = (self.selection(), self.look.clone(), self.page_columns());
        self.ask("opening", move |job| {
            let name = selection.name();
            let pager = selection.write(&look).map(|document| {
                let mut pager = Pager::new(document);
                // Wrapping a huge term is slow too.
                pager.lines(&look, columns);
                pager
            });
            job.reply(move |explorer| match pager {
                Ok(pager) => {
                    explorer.show_pager(Topic::Selection, "In full", vec![look.span(name, Role::Quiet)], pager)
                }
                Err(fault) => explorer.complain(fault.message),
            });
        });
    }

    /// Calls `then` behind the screen with the selection's name and text; it gives what to do about it.
    fn export<Done: FnOnce(&mut Explorer) + Send + 'static>(
        &mut self,
        selection: Selection,
        then: impl FnOnce(String, String) -> Result<Done, Diagnostic> + Send + 'static,
    ) {
        let look = Look { charset: Charset::Unicode, ..self.look.clone() };
        self.ask("writing", move |job| {
            let name = selection.name();
            match selection.write(&look).and_then(|document| then(name, document.plain())) {
                Ok(done) => job.reply(done),
                Err(fault) => job.reply(move |explorer| explorer.complain(fault.message)),
            }
        });
    }

    pub(super) fn copy_selection(&mut self) {
        let (selection, save) = (self.selection(), self.keys.name(Action::Save));
        self.export(selection, move |name, text| {
            if text.len() > CLIPBOARD_BYTES {
                return Err(Diagnostic::new(format!("{name} is too long for a terminal's clipboard; {save} saves it")));
            }
            Ok(move |explorer: &mut Explorer| {
                explorer.effects.push(Effect::Copy(text));
                explorer.say(format!("copied {name}; if the terminal ignores that, {save} saves it"));
            })
        });
    }

    pub(super) fn prompt_to_save(&mut self) {
        let (selection, default) = (self.selection(), free_name(&format!("step-{}", self.walk.at), "txt"));
        self.prompt(Prompt::new(format!("save {} as: ", selection.name()), &default), move |explorer, typed| {
            let path = file_named(typed, &default);
            explorer.export(selection, move |name, text| {
                let written = File::create_new(&path).and_then(|mut file| file.write_all(text.as_bytes()));
                written.map_err(|error| unwritable(path.display(), &error))?;
                Ok(move |explorer: &mut Explorer| explorer.say(format!("saved {name} as {}", path.display())))
            });
        });
    }

    pub(super) fn prompt_for_report(&mut self) {
        let default = free_name("report", "md");
        self.prompt(Prompt::new("write a report to: ", &default), move |explorer, typed| {
            let (trace, path, shown) =
                (explorer.walk.trace.clone(), file_named(typed, &default), explorer.walk.count());
            if path.exists() {
                return explorer.complain(format!("cannot write {}: file exists", path.display()));
            }
            let filter = explorer.walk.filter().clone();
            let options = report::Options { filter, limit: Some(REPORTED_STEPS), ..report::Options::default() };
            explorer.ask("writing the report", move |job| {
                let drawn = report::save(&trace, &options, &path, job.cancel_flag());
                job.reply(move |explorer| match drawn {
                    Ok(drawn) if drawn < shown => {
                        explorer.say(format!(
                            "wrote the first {drawn} steps to {}; `kstep report` can write more",
                            path.display()
                        ));
                    }
                    Ok(drawn) => explorer.say(format!("wrote {} to {}", counted(drawn, "step"), path.display())),
                    Err(fault) => explorer.complain(fault.message),
                });
            });
        });
    }
}
