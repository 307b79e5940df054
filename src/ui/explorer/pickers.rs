//! The rule and thread pickers. What is typed is always what `--rule` or `--thread` would take.

use std::collections::BTreeSet;

use crossterm::event::KeyCode;

use super::Explorer;
use super::overlay::{PickOne, Purpose};
use crate::trace::tree::Segment;
use crate::trace::{Activity, Filter, Rule, RuleId, RuleKind, Trace, diff};
use crate::ui::input::Key;
use crate::ui::jobs::{Job, Lane};
use crate::ui::look::Role;
use crate::ui::pages::ranking::Order;
use crate::ui::widgets::{Picker, PickerItem, Prompt};

const RULE_HEADINGS: &[&str] = &["rule", "fired", "writes", ""];
const KEYS: &str = "Enter filters  ↑↓ choose  Tab adds  Shift-Tab excludes";
const GLOB_SIGNS: [char; 6] = ['*', '?', '[', '{', ',', '!'];
/// Of a rule's text, which is all that tells unlabelled rules apart.
const GIST_WORDS: usize = 40;
/// Where the source does not say what its rules write, this many steps are read to find out.
const SAMPLED_STEPS: u64 = 20_000;

struct FilterPicker {
    /// None for threads.
    order: Option<Order>,
    /// The rule behind each item.
    rules: Vec<Rule>,
}

impl Explorer {
    pub(super) fn pick_rules(&mut self) {
        let (trace, rules) = (self.walk.trace.clone(), self.walk.trace.rules());
        if rules.iter().all(|rule| rule.writes.is_empty()) && self.runs.sampled_writes.len() < rules.len() {
            self.jobs.start(Lane::Rules, move |job| sample_writes(job, &trace));
        }
        let prompt = filter_prompt("rule: ", &self.walk.filter().rules, "a name or a glob, as in if*,!ifFalse");
        let purpose = FilterPicker { order: Some(Order::default()), rules: Vec::new() };
        self.pick(Picker::new("Rules", RULE_HEADINGS, prompt, Vec::new()), purpose);
    }

    pub(super) fn pick_threads(&mut self) {
        let prompt = filter_prompt("thread: ", &self.walk.filter().threads, "names, as in 0,2 or !1");
        let picker = Picker::new("Threads", &["thread", "steps", "from", "to"], prompt, Vec::new());
        self.pick(picker, FilterPicker { order: None, rules: Vec::new() });
    }

    pub(super) fn pick_rule_to_explain(&mut self) {
        let (rules, firings) = (self.walk.trace.rules(), self.walk.trace.firings());
        let order = Order::Definition.arrange(&rules, &firings);
        let items = order.iter().map(|&index| rule_item(&rules[index], firings[index])).collect();
        let picker =
            Picker::new("Why not?", RULE_HEADINGS, Prompt::new("rule: ", "which rule should fire here?"), items);
        self.pick(
            picker,
            PickOne(move |explorer: &mut Explorer, item: usize| explorer.show_why(Some(RuleId(order[item] as u32)))),
        );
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

fn sample_writes(job: &Job, trace: &Trace) {
    let mut reader = trace.reader();
    let mut writes: Vec<BTreeSet<String>> = Vec::new();
    for number in (1..=trace.steps().min(SAMPLED_STEPS)).take_while(|_| !job.is_cancelled()) {
        let (Ok(step), Ok((before, after))) = (reader.step(number), reader.transition(number)) else { break };
        writes.resize(writes.len().max(step.rule.index() + 1), BTreeSet::new());
        let cells = diff::changed_cells(&reader.signature(), &before, &after);
        let outermost = cells.iter().filter_map(|path| path.0.first().map(Segment::label));
        writes[step.rule.index()].extend(outermost);
    }
    job.reply(move |explorer| {
        explorer.runs.sampled_writes = writes;
        explorer.renew_picker();
    });
}

/// The finished entries with their comma, and the one being typed.
fn split_last(text: &str) -> (&str, &str) {
    text.split_at(text.rfind(',').map_or(0, |comma| comma + 1))
}

impl FilterPicker {
    fn entries<'f>(&self, filter: &'f mut Filter) -> &'f mut Vec<String> {
        if self.order.is_some() { &mut filter.rules } else { &mut filter.threads }
    }

    /// A filter of nothing but `text`.
    fn only(&self, text: &str) -> Filter {
        let mut filter = Filter::default();
        self.entries(&mut filter).extend((!text.is_empty()).then(|| text.to_string()));
        filter
    }

    fn list_rules(&mut self, explorer: &Explorer, order: Order, filter: &Filter) -> Vec<PickerItem> {
        let (mut rules, firings) = (explorer.walk.trace.rules().to_vec(), explorer.walk.trace.firings());
        for (rule, sampled) in rules.iter_mut().zip(&explorer.runs.sampled_writes) {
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

impl Purpose for FilterPicker {
    fn typed(&mut self, explorer: &Explorer, picker: &mut Picker) {
        let text = picker.prompt.text().trim().to_string();
        let filter = if text.is_empty() { explorer.walk.filter().clone() } else { self.only(&text) };
        picker.items = match self.order {
            Some(order) => self.list_rules(explorer, order, &filter),
            None => list_threads(&explorer.walk.trace, &filter),
        };
        picker.footer = self.order.map_or(KEYS.into(), |order| format!("{}\n{KEYS}  ^r order", order.description()));
        let last = split_last(&text).1.trim().trim_start_matches('!');
        let is_glob = last.contains(GLOB_SIGNS);
        // After Tab the list is whole again, and the cursor stays on its item.
        let kept = picker.best().filter(|_| picker.cursor.is_some() && text.ends_with(','));
        picker.narrow(last, is_glob || last.contains('.'));
        picker.cursor = kept;
    }

    fn press(&mut self, explorer: &Explorer, picker: &mut Picker, key: Key) -> bool {
        match (key.code, key.control) {
            (KeyCode::Tab | KeyCode::BackTab, _) => {
                let Some(text) = self.completed(picker, key.code == KeyCode::BackTab) else { return false };
                picker.prompt.set_text(text + ",");
            }
            (KeyCode::Right, false) if picker.prompt.text().is_empty() => {
                picker.prompt.set_text(self.entries(&mut explorer.walk.filter().clone()).join(","));
            }
            (KeyCode::Char('r'), true) => self.order = self.order.map(Order::next),
            _ => return false,
        }
        true
    }

    fn choose(&mut self, explorer: &mut Explorer, picker: &Picker) {
        let trace = explorer.walk.trace.clone();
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
        let mut filter = explorer.walk.filter().clone();
        *self.entries(&mut filter) = std::mem::take(self.entries(&mut self.only(text)));
        // As with the flag, an entry that names nothing is a slip, unless what it names may yet arrive.
        let fault = self.only(text).check(&trace).err();
        if fault.is_none() || explorer.walk.end().is_none() {
            explorer.set_filter(filter);
        }
        if let Some(fault) = fault {
            explorer.complain([fault.message].into_iter().chain(fault.notes).collect::<Vec<_>>().join("; "));
        }
    }
}
