//! The lists that are picked from: rules, threads, branches, leaves and values.
//!
//! What is typed for a filter is always what `--rule` or `--thread` would take.

use std::collections::BTreeSet;

use crossterm::event::KeyCode;

use crate::trace::abilities::{Choice, Leaf};
use crate::trace::tree::{Path, Segment};
use crate::trace::{Activity, Filter, Rule, RuleId, RuleKind, Trace, diff};
use crate::ui::input::Key;
use crate::ui::look::Role;
use crate::ui::pages::ranking::Order;
use crate::ui::walk::Walk;
use crate::ui::widgets::{Picker, PickerItem, Prompt};
use crate::ui::worker::{Job, Waker, Worker};

const RULE_HEADINGS: &[&str] = &["rule", "fired", "writes", ""];
const KEYS: &str = "Enter filters  ↑↓ choose  Tab adds  Shift-Tab excludes";
const GLOB_SIGNS: [char; 6] = ['*', '?', '[', '{', ',', '!'];
/// Of a rule's text, which is all that tells unlabelled rules apart.
const GIST_WORDS: usize = 40;
/// Where the source does not say what its rules write, this many steps are read to find out.
const SAMPLED_STEPS: u64 = 20_000;
/// A longer label, as a branch condition tends to be, is spelled out under the list.
const SHORT_LABEL: usize = 60;

pub enum Picked {
    /// The filter to set, unless the text was a slip; and what is wrong with the text.
    Filter(Option<Filter>, Option<String>),
    Rule(RuleId),
    /// The step that this run has taken.
    Step(u64),
    Branch {
        state: u64,
        choice: usize,
    },
    Leaf(usize),
    Value(Path),
    /// With the text that matches no item.
    Nothing(String),
}

/// A picker, and what it is for.
pub struct Picking {
    pub picker: Picker,
    purpose: Purpose,
}

enum Purpose {
    Filter(Box<FilterPicker>),
    /// What each item stands for.
    One(Vec<Picked>),
}

/// By rule, the cells that it was seen to write.
type Writes = Vec<BTreeSet<String>>;

struct FilterPicker {
    trace: Trace,
    /// The filter in force.
    filter: Filter,
    /// None for threads.
    order: Option<Order>,
    /// The rule behind each item.
    rules: Vec<Rule>,
    writes: Writes,
    sampler: Worker<Writes>,
}

impl Picking {
    pub fn rules(walk: &Walk, waker: &Waker) -> Picking {
        let (trace, mut purpose) = (walk.trace.clone(), FilterPicker::new(walk, Some(Order::default()), waker));
        if trace.rules().iter().all(|rule| rule.writes.is_empty()) {
            purpose.sampler.start(move |job| job.reply(sample_writes(job, &trace)));
        }
        let prompt = filter_prompt("rule: ", &walk.filter().rules, "a name or a glob, as in if*,!ifFalse");
        Picking::new(Picker::new("Rules", RULE_HEADINGS, prompt, Vec::new()), Purpose::Filter(Box::new(purpose)))
    }

    pub fn threads(walk: &Walk, waker: &Waker) -> Picking {
        let prompt = filter_prompt("thread: ", &walk.filter().threads, "names, as in 0,2 or !1");
        let picker = Picker::new("Threads", &["thread", "steps", "from", "to"], prompt, Vec::new());
        Picking::new(picker, Purpose::Filter(Box::new(FilterPicker::new(walk, None, waker))))
    }

    pub fn rule_to_explain(trace: &Trace) -> Picking {
        let (rules, firings) = (trace.rules(), trace.firings());
        let order = Order::Definition.arrange(&rules, &firings);
        let items = order.iter().map(|&index| rule_item(&rules[index], firings[index])).collect();
        let picker =
            Picker::new("Why not?", RULE_HEADINGS, Prompt::new("rule: ", "which rule should fire here?"), items);
        Picking::new(picker, Purpose::One(order.iter().map(|&index| Picked::Rule(RuleId(index as u32))).collect()))
    }

    pub fn branch(state: u64, possible: Vec<Choice>) -> Picking {
        // Those not taken come first, so that Enter alone takes another.
        let mut order: Vec<usize> = (0..possible.len()).collect();
        order.sort_by_key(|&index| possible[index].taken);
        let item = |choice: &Choice| PickerItem {
            name: choice.label.clone(),
            role: Role::Rule,
            columns: vec![choice.thread.clone().unwrap_or_default()],
            keywords: choice.thread.clone().unwrap_or_default(),
            ticked: choice.taken,
        };
        let items = order.iter().map(|&index| item(&possible[index])).collect();
        let threads = if possible.iter().any(|choice| choice.thread.is_some()) { "thread" } else { "" };
        let title = format!("Possible after state {state}");
        let mut picker = Picker::new(title, &["branch", threads], Prompt::new("take: ", ""), items);
        if possible.iter().any(|choice| choice.label.len() > SHORT_LABEL) {
            picker.preview_lines = 6;
        }
        picker.footer = "Enter follows the branch  ↑↓ choose  √ is the one in this run".into();
        let picked = |choice: usize| {
            if possible[choice].taken { Picked::Step(state + 1) } else { Picked::Branch { state, choice } }
        };
        Picking::new(picker, Purpose::One(order.into_iter().map(picked).collect()))
    }

    pub fn leaf(leaves: Vec<Leaf>) -> Picking {
        let picked = (0..leaves.len()).map(Picked::Leaf).collect();
        let item = |Leaf { name, conditions, taken }| PickerItem {
            name,
            role: Role::Rule,
            columns: vec![conditions],
            keywords: String::new(),
            ticked: taken,
        };
        let (prompt, items) =
            (Prompt::new("leaf: ", "a node's id, or how it ends"), leaves.into_iter().map(item).collect());
        let mut picker = Picker::new("Leaves", &["leaf", "after the branches"], prompt, items);
        picker.footer = "Enter opens its path  ↑↓ choose  √ is the one that is open".into();
        Picking::new(picker, Purpose::One(picked))
    }

    pub fn value(values: Vec<(Path, String)>) -> Picking {
        let item = |(path, text): &(Path, String)| PickerItem {
            name: path.to_string(),
            role: Role::Text,
            columns: vec![text.clone()],
            keywords: String::new(),
            ticked: false,
        };
        let (prompt, items) =
            (Prompt::new("value: ", "a variable, or a part of one"), values.iter().map(item).collect());
        let mut picker = Picker::new("Who wrote it?", &["name", "value"], prompt, items);
        picker.footer = "Enter lists the steps that wrote it  ↑↓ choose".into();
        Picking::new(picker, Purpose::One(values.into_iter().map(|(path, _)| Picked::Value(path)).collect()))
    }

    fn new(picker: Picker, purpose: Purpose) -> Picking {
        let mut picking = Picking { picker, purpose };
        picking.list();
        picking
    }

    /// Lists the items for the text that is typed.
    fn list(&mut self) {
        if let Purpose::Filter(purpose) = &mut self.purpose {
            return purpose.list(&mut self.picker);
        }
        let typed = self.picker.prompt.text().to_string();
        self.picker.cursor = Some(0);
        self.picker.narrow(&typed, false);
    }

    /// Lists the items afresh when more is known of them, unless the user is moving among them.
    pub fn receive(&mut self) {
        while let Purpose::Filter(purpose) = &mut self.purpose
            && let Some(writes) = purpose.sampler.reply()
        {
            purpose.writes = writes;
            if self.picker.cursor.is_none() {
                self.list();
            }
        }
    }

    pub fn press(&mut self, key: Key) {
        let is_taken = match &mut self.purpose {
            Purpose::Filter(purpose) => purpose.press(&mut self.picker, key),
            Purpose::One(_) => false,
        };
        if is_taken || self.picker.press(key) {
            self.list();
        }
    }

    pub fn paste(&mut self, text: &str) {
        self.picker.prompt.paste(text);
        self.list();
    }

    pub fn choose(self) -> Picked {
        match (self.purpose, self.picker.best()) {
            (Purpose::Filter(purpose), _) => purpose.choose(&self.picker),
            (Purpose::One(mut items), Some(index)) => items.swap_remove(index),
            (Purpose::One(_), None) => Picked::Nothing(self.picker.prompt.text().into()),
        }
    }
}

fn filter_prompt(label: &str, current: &[String], example: &str) -> Prompt {
    match current {
        [] => Prompt::new(label, example),
        _ => Prompt::new(label, format!("now {}; → edits it, Enter clears it", current.join(","))),
    }
}

fn rule_item(rule: &Rule, fired: u64) -> PickerItem {
    let (role, count) = if fired == 0 { (Role::Quiet, "never".into()) } else { (Role::Rule, format!("{fired:>5}")) };
    let words = rule.text.iter().flat_map(|text| text.split_whitespace());
    let is_heading = |word: &&str| *word == "rule" || (word.starts_with('[') && word.ends_with("]:"));
    let gist = words.skip_while(is_heading).take(GIST_WORDS).collect::<Vec<_>>().join(" ");
    let keywords = if rule.kind == RuleKind::Written { gist.clone() } else { String::new() };
    PickerItem {
        name: rule.name.clone(),
        role,
        keywords,
        columns: vec![count, rule.writes.join(" "), gist],
        ticked: false,
    }
}

fn sample_writes(job: &Job<Writes>, trace: &Trace) -> Writes {
    let mut reader = trace.reader();
    let mut writes = Writes::new();
    for number in (1..=trace.steps().min(SAMPLED_STEPS)).take_while(|_| !job.is_cancelled()) {
        let (Ok(step), Ok((before, after))) = (reader.step(number), reader.transition(number)) else { break };
        writes.resize(writes.len().max(step.rule.index() + 1), BTreeSet::new());
        let cells = diff::changed_cells(&reader.signature(), &before, &after);
        let outermost = cells.iter().filter_map(|path| path.0.first().map(Segment::label));
        writes[step.rule.index()].extend(outermost);
    }
    writes
}

/// The finished entries with their comma, and the one being typed.
fn split_last(text: &str) -> (&str, &str) {
    text.split_at(text.rfind(',').map_or(0, |comma| comma + 1))
}

impl FilterPicker {
    fn new(walk: &Walk, order: Option<Order>, waker: &Waker) -> FilterPicker {
        let (trace, filter) = (walk.trace.clone(), walk.filter().clone());
        FilterPicker { trace, filter, order, rules: Vec::new(), writes: Vec::new(), sampler: Worker::new(waker) }
    }

    fn entries<'f>(&self, filter: &'f mut Filter) -> &'f mut Vec<String> {
        if self.order.is_some() { &mut filter.rules } else { &mut filter.threads }
    }

    /// A filter of nothing but `text`.
    fn only(&self, text: &str) -> Filter {
        let mut filter = Filter::default();
        self.entries(&mut filter).extend((!text.is_empty()).then(|| text.to_string()));
        filter
    }

    fn list_rules(&mut self, order: Order, filter: &Filter) -> Vec<PickerItem> {
        let (mut rules, firings) = (self.trace.rules().to_vec(), self.trace.firings());
        for (rule, sampled) in rules.iter_mut().zip(&self.writes) {
            rule.writes = sampled.iter().cloned().collect();
        }
        let (passes, arranged) = (filter.rule_mask(&rules), order.arrange(&rules, &firings));
        self.rules = arranged.iter().map(|&index| rules[index].clone()).collect();
        arranged
            .iter()
            .map(|&index| PickerItem { ticked: passes[index], ..rule_item(&rules[index], firings[index]) })
            .collect()
    }

    /// `text` with its last entry replaced by the best item's name.
    fn completed(&self, picker: &Picker, excludes: bool) -> Option<String> {
        let (done, last) = split_last(picker.prompt.text());
        let index = picker.best()?;
        let name = &picker.items[index].name;
        let shared = picker.items.iter().filter(|item| item.name == *name).count() > 1;
        let name = self.rules.get(index).filter(|_| shared).map_or(name.clone(), Rule::full_name);
        Some(format!("{done}{}{name}", if excludes || last.trim_start().starts_with('!') { "!" } else { "" }))
    }

    fn list(&mut self, picker: &mut Picker) {
        let text = picker.prompt.text().trim().to_string();
        let filter = if text.is_empty() { self.filter.clone() } else { self.only(&text) };
        picker.items = match self.order {
            Some(order) => self.list_rules(order, &filter),
            None => list_threads(&self.trace, &filter),
        };
        picker.footer = self.order.map_or(KEYS.into(), |order| format!("{}\n{KEYS}  ^r order", order.description()));
        let last = split_last(&text).1.trim().trim_start_matches('!');
        let is_glob = last.contains(GLOB_SIGNS);
        // After Tab the list is whole again, and the cursor stays on its item.
        let kept = picker.best().filter(|_| picker.cursor.is_some() && text.ends_with(','));
        picker.narrow(last, is_glob || last.contains('.'));
        picker.cursor = kept;
    }

    /// Whether it has a use of its own for `key`.
    fn press(&mut self, picker: &mut Picker, key: Key) -> bool {
        match (key.code, key.control) {
            (KeyCode::Tab | KeyCode::BackTab, _) => {
                let Some(text) = self.completed(picker, key.code == KeyCode::BackTab) else { return false };
                picker.prompt.set_text(text + ",");
            }
            (KeyCode::Right, false) if picker.prompt.text().is_empty() => {
                picker.prompt.set_text(self.entries(&mut self.filter.clone()).join(","));
            }
            (KeyCode::Char('r'), true) => self.order = self.order.map(Order::next),
            _ => return false,
        }
        true
    }

    fn choose(&self, picker: &Picker) -> Picked {
        let trace = self.trace.clone();
        let typed = picker.prompt.text().trim();
        let last = split_last(typed).1.trim().trim_start_matches('!');
        // A loose match counts only where the text, as the flag would read it, names nothing.
        let loose = self.order.is_some()
            && !last.is_empty()
            && !last.contains(GLOB_SIGNS)
            && self.only(typed).check(&trace).is_err();
        let pointed = picker.cursor.is_some() && !typed.ends_with(',');
        let text = (loose || pointed).then(|| self.completed(picker, false)).flatten();
        let text = text.as_deref().unwrap_or(typed.trim_end_matches(','));
        let mut filter = self.filter.clone();
        *self.entries(&mut filter) = std::mem::take(self.entries(&mut self.only(text)));
        // As with the flag, an entry that names nothing is a slip, unless what it names may yet arrive.
        let fault = self.only(text).check(&trace).err();
        let filter = (fault.is_none() || !trace.status().is_over()).then_some(filter);
        Picked::Filter(
            filter,
            fault.map(|fault| [fault.message].into_iter().chain(fault.notes).collect::<Vec<_>>().join("; ")),
        )
    }
}

fn list_threads(trace: &Trace, filter: &Filter) -> Vec<PickerItem> {
    let names = trace.threads();
    let passes = filter.thread_mask(&names);
    let item = |((name, activity), &ticked): ((&String, Option<Activity>), &bool)| {
        let figures = activity.map_or([0; 3], |it| [it.steps, it.first_step, it.last_step]);
        PickerItem {
            name: name.clone(),
            role: Role::Text,
            keywords: String::new(),
            columns: figures.map(|n| n.to_string()).into(),
            ticked,
        }
    };
    names.iter().zip(trace.activity()).zip(&passes[1..]).map(item).collect()
}
