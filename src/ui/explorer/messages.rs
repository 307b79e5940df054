//! What the explorer does with a typed line, a picked item, and a message from one of its parts.

use super::{Effect, Explorer};
use crate::trace::Direction::Forward;
use crate::ui::input::Action;
use crate::ui::look::Role;
use crate::ui::message::Message;
use crate::ui::pages::{Page, Topic};
use crate::ui::panes::Pane;
use crate::ui::parts::filters::Filters;
use crate::ui::parts::overlay::{Content, Question, Typed, page_columns};
use crate::ui::parts::pickers::{Picked, Picking};
use crate::ui::parts::runs;
use crate::ui::requests::find::Query;
use crate::ui::requests::{explain, export};
use crate::ui::walk::Walk;
use crate::ui::widgets::{Document, Prompt};

impl Explorer {
    pub(super) fn submit(&mut self, typed: Typed) {
        match typed {
            Typed::Nothing => {}
            Typed::Line(Question::Step, text) => match text.trim() {
                "" => {}
                "last" | "$" => self.go_when_there(u64::MAX),
                "q" => self.perform(Action::Quit, None),
                digits if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                    self.go_when_there(digits.parse().unwrap_or(u64::MAX))
                }
                other => self.apply(Message::warn(format!("`{other}` is not a step's number"))),
            },
            Typed::Line(question @ (Question::Text | Question::Pattern), text) => {
                // An empty text repeats the last search.
                match Query::new(&text, matches!(question, Question::Pattern), &self.walk.trace) {
                    Ok(query) => self.query = query.or(self.query.take()),
                    Err(fault) => return self.apply(Message::warn(fault.message)),
                }
                self.search(Forward, 1);
            }
            Typed::Line(Question::Input, line) => {
                self.walk.trace.give_input((line != "EOF").then(|| format!("{line}\n")).as_deref());
                self.follow();
            }
            Typed::Line(Question::Save(selection, name), typed) => {
                self.apply(export::save(selection, &self.look, &typed, &name))
            }
            Typed::Line(Question::Report(name), typed) => {
                let message = export::report(&mut self.walk, &typed, &name);
                self.apply(message);
            }
            Typed::Picked(Picked::Filter(filter, complaint)) => {
                self.refilter(|filters, walk| filters.set(walk, filter?));
                complaint.into_iter().for_each(|complaint| self.apply(Message::warn(complaint)));
            }
            Typed::Picked(Picked::Rule(rule)) => self.show(Topic::Why(Some(rule))),
            Typed::Picked(Picked::Step(step)) => self.go_when_there(step),
            Typed::Picked(Picked::Branch { state, choice }) => self.apply(runs::branch(&self.walk, state, choice)),
            Typed::Picked(Picked::Leaf(index)) => self.apply(runs::open_leaf(&self.walk, index)),
            Typed::Picked(Picked::Value(path)) => self.list_writers(path),
            Typed::Picked(Picked::Nothing(text)) => self.apply(Message::warn(format!("nothing matches `{text}`"))),
        }
    }

    pub(super) fn apply(&mut self, message: Message) {
        match message {
            Message::Say(text) => self.remark = Some((text, Role::Text)),
            Message::Warn(text) => self.remark = Some((text, Role::Warning)),
            Message::Failure(_, text) if !text.trim_end().contains('\n') => self.apply(Message::warn(text.trim_end())),
            Message::Failure(name, text) => self.overlay.show(Page::failure(&self.look, name, &text)),
            Message::Show(page) => self.overlay.show(page),
            Message::Ask(request) => {
                self.doing = request.doing.into();
                self.keyboard.hold();
                self.requests.abandon();
                self.requests.start(request.work);
            }
            Message::Progress(doing) => self.doing = doing,
            Message::Found(step, path) => {
                self.arrive(step);
                if !path.0.is_empty() {
                    self.panes.reveal(&path);
                }
            }
            Message::Copy(text) => self.effects.push(Effect::Copy(text)),
            Message::Filtered(shown) => self.walk.show(shown),
            Message::Causes(shown, before) => {
                self.filters.list_causes(&mut self.walk, shown, before);
                let key = self.keys.name(Action::Causes);
                self.say(format!("only the steps that the violation depends on; {key} again shows the rest"));
            }
            Message::Reloaded(Ok(trace)) => {
                self.say("reloaded");
                self.overlay.close();
                (self.runs.reload_failure, self.runs.origins) = (None, Vec::new());
                // An answer about the old run would be taken for one about the new.
                self.requests.abandon();
                // Where a run was stuck, its author wants to see how far it gets now.
                let was_at_end = self.walk.at > 0 && self.walk.end() == Some(self.walk.at);
                self.runs.set_aside(self.walk.trace.clone(), self.walk.at);
                self.go_on_with(trace, if was_at_end { u64::MAX } else { self.walk.at });
            }
            Message::Reloaded(Err(faults)) => {
                self.runs.reload_failure = Some(faults.clone());
                self.apply(Message::Failure("Reload failed", faults));
            }
            Message::Fork(state, possible) => self.open(Content::Picker(Picking::branch(state, possible))),
            Message::Leaves(leaves) => self.open(Content::Picker(Picking::leaf(leaves))),
            Message::AtLeaf(path) => {
                self.runs.origins.push((self.walk.trace.clone(), self.walk.at));
                self.runs.set_aside(self.walk.trace.clone(), 0);
                self.go_on_with(path, u64::MAX);
            }
            Message::Values(values) => self.open(Content::Picker(Picking::value(values))),
            Message::Branched(state, branch) => {
                self.runs.origins.push((self.walk.trace.clone(), self.walk.at));
                self.switch_to(branch, state + 1);
                let [back, beside] = [Action::BranchBack, Action::SideBySide].map(|action| self.keys.name(action));
                self.say(format!("on a new branch: {back} goes back, {beside} sets the two side by side"));
            }
        }
    }

    pub(super) fn say(&mut self, text: impl Into<String>) {
        self.apply(Message::say(text));
    }

    pub(super) fn open(&mut self, content: Content) {
        if self.travel.next_frame().is_some() {
            self.travel.halt();
        }
        self.overlay.content = Some(content);
    }

    pub(super) fn prompt(&mut self, label: &str, placeholder: &str, question: Question) {
        self.open(Content::Prompt(Prompt::new(label, placeholder), question));
    }

    pub(super) fn show(&mut self, topic: Topic) {
        let message = match topic {
            Topic::Help => Message::Show(Page::new(topic, "Help", Vec::new(), Document::default())),
            Topic::Firing => explain::firing(&mut self.walk, &self.look),
            Topic::Why(rule) => explain::why_not(&self.walk, &self.look, rule),
            Topic::Selection => export::in_full(self.selection(), &self.look, page_columns(self.screen)),
            Topic::Outcome => explain::outcome(&self.walk, &self.look, &self.keys, self.runs.reload_failure.clone()),
            Topic::Warnings => explain::warnings(&self.walk, &self.look),
            Topic::Failure => return,
        };
        if matches!(message, Message::Say(_)) {
            self.overlay.close();
        }
        self.apply(message);
    }

    /// Makes what is open speak of the current step.
    pub(super) fn renew_overlay(&mut self) {
        if let Some(calls) = self.overlay.calls() {
            calls.show(self.walk.at, self.look.terms);
        } else if let Some(topic) = self.overlay.topic().filter(|topic| topic.follows_step()) {
            self.show(topic);
        }
    }

    pub(super) fn refilter(&mut self, change: impl FnOnce(&mut Filters, &mut Walk) -> Option<Message>) {
        self.panes.timeline.refit();
        change(&mut self.filters, &mut self.walk).into_iter().for_each(|message| self.apply(message));
    }

    /// Undoes the most recent thing that is still going on.
    pub(super) fn cancel(&mut self) {
        if self.requests.abandon() {
            self.say("cancelled");
        } else if self.filters.progress(&self.walk).is_some() {
            self.refilter(Filters::widen);
        } else if (self.walk.end().is_none() || self.travel.next_frame().is_some()) && self.travel.halt() {
        } else if self.panes.shows_whole_program() {
            self.panes.toggle_whole_program();
        } else if self.panes.zoomed {
            self.panes.zoomed = false;
        } else if let Some(query) = self.query.as_mut().filter(|query| query.lit) {
            query.lit = false;
        } else if self.panes.timeline.marked.take().is_none() {
            (self.panes.outline.selection, self.panes.focus) = (None, Pane::Timeline);
        }
    }
}
