//! One path through a proof, as a trace that can switch to the other branches.

use std::sync::Arc;

use super::graph::{Ending, Link, Move, NodeId};
use super::kast::Constrained;
use super::layout::Proof;
use crate::source::import::kterms::Configurations;
use crate::source::import::symbols::set_of;
use crate::term::Term;
use crate::text::Diagnostics;
use crate::trace::abilities::{Abilities, Choice, Choices, Refusal};
use crate::trace::tree::text_of;
use crate::trace::{Recorder, Rule, Stop, Subject, Trace, Violation};

const LISTED_LEAVES: usize = 12;
const CONSTRAINT_BYTES: usize = 400;

pub struct ProofPath {
    pub title: String,
    pub proof: Arc<Proof>,
    pub nodes: Vec<NodeId>,
}

impl ProofPath {
    pub fn open(self) -> Result<Trace, Diagnostics> {
        let path = Arc::new(self);
        Trace::produce(path.title.clone(), move |recorder| {
            recorder.set_abilities(path.clone());
            path.record(recorder)
        })
    }

    fn record(&self, recorder: &mut Recorder) -> Result<(), Stop> {
        let mut configurations = Configurations::default();
        self.summarise(recorder, &mut configurations);
        for (state, id) in self.nodes.iter().enumerate() {
            let node = self.proof.node(id, &mut configurations.vocabulary)?;
            let term = shown(&mut configurations, &node);
            recorder.sync_signature(&configurations.vocabulary.signature);
            self.annotate(recorder, state);
            match state.checked_sub(1).and_then(|before| self.link_from(before)) {
                Some(link) => {
                    let rule = describe(recorder, state as u64, link);
                    let rule = recorder.add_rule(rule);
                    recorder.push(rule, None, &term)?;
                }
                None => recorder.start(&term)?,
            }
        }
        Ok(())
    }

    /// What is said of the whole proof, and of the leaf at the end of this path.
    fn summarise(&self, recorder: &mut Recorder, configurations: &mut Configurations) {
        let graph = &self.proof.graph;
        if self.proof.admitted {
            recorder.notice("this proof is admitted: it counts as passed without being checked");
        }
        let leaves = graph.walk(&self.nodes[..1]).leaves;
        if leaves.len() > 1 {
            let listed = leaves
                .iter()
                .zip(1..)
                .map(|(leaf, number)| format!("{number}: node {} {}", leaf.id, leaf.ending.name()));
            let listed = listed.take(LISTED_LEAVES).collect::<Vec<_>>().join("; ");
            let more = if leaves.len() > LISTED_LEAVES { "; …" } else { "" };
            recorder.notice(format!("{} leaves, which `--trace N` opens. {listed}{more}", leaves.len()));
        }
        // Reading ahead shows which cells are repeated, even where the first state has one instance.
        // A fault in these nodes is reported if the path comes to them.
        let _ = graph.target().map(|target| self.proof.node(target, &mut configurations.vocabulary));
        let last = &self.nodes[self.nodes.len() - 1];
        let (ending, node) = (graph.ending(last), self.proof.node(last, &mut configurations.vocabulary));
        if let (Ok(node), Ending::Failing | Ending::Stuck) = (node, ending) {
            let mut details = Vec::new();
            for constraint in &node.constraints {
                let constraint = configurations.value(constraint);
                let text = text_of(&configurations.vocabulary.signature, &constraint, CONSTRAINT_BYTES);
                details.push(format!("assuming {text}"));
            }
            let headline = format!("node {last} fails: {}", ending.meaning());
            recorder.set_violation(Violation { headline, details, state: self.nodes.len() as u64 - 1 });
        }
    }

    fn link_from(&self, state: usize) -> Option<&Link> {
        let next = self.nodes.get(state + 1)?;
        self.proof.graph.links(&self.nodes[state]).iter().find(|link| link.target == *next)
    }

    fn annotate(&self, recorder: &mut Recorder, state: usize) {
        let (id, subject) = (&self.nodes[state], Subject::State(state as u64));
        if state + 1 < self.nodes.len() {
            recorder.note(subject, "node", id);
        } else {
            let ending = self.proof.graph.ending(id);
            recorder.note(subject, "node", format!("{id}, {}: {}", ending.name(), ending.meaning()));
            let back = self.proof.graph.links(id).iter().filter(|_| ending == Ending::Loop);
            for link in back {
                let earlier = self.nodes.iter().position(|other| *other == link.target);
                let place = earlier.map(|state| format!("back to state {state}, ")).unwrap_or_default();
                recorder.note(subject, "loop", format!("{place}node {}", link.target));
            }
        }
        let choices = self.choices_at(state);
        for choice in choices.iter().filter(|_| choices.len() > 1) {
            recorder.note(subject, if choice.taken { "branch taken" } else { "other branch" }, &choice.label);
        }
    }

    /// The links that a path may follow from a state.
    fn onward(&self, state: usize) -> impl Iterator<Item = &Link> {
        let graph = &self.proof.graph;
        let links = self.nodes.get(state).map_or(&[][..], |id| graph.links(id));
        links.iter().filter(move |link| !graph.concludes(link) && !self.nodes[..=state].contains(&link.target))
    }

    fn through(&self, state: usize, link: &Link) -> Vec<NodeId> {
        self.nodes[..=state].iter().chain([&link.target]).cloned().collect()
    }

    fn choices_at(&self, state: usize) -> Vec<Choice> {
        let branches = self.onward(state).count() > 1;
        let choice = |link: &Link| {
            let mut label = match &link.by {
                Move::Split { condition } => condition.clone(),
                _ => name(link),
            };
            if branches {
                let path = self.through(state, link);
                let mut endings: Vec<Ending> =
                    self.proof.graph.walk(&path).leaves.iter().map(|leaf| leaf.ending).collect();
                endings.sort_unstable();
                let counts = endings.chunk_by(|a, b| a == b).map(|same| format!("{} {}", same.len(), same[0].name()));
                label = format!("{label} (node {}: {})", link.target, counts.collect::<Vec<_>>().join(", "));
            }
            Choice { label, thread: None, taken: self.nodes.get(state + 1) == Some(&link.target) }
        };
        self.onward(state).map(choice).collect()
    }
}

impl Abilities for ProofPath {
    fn choices(&self, _: &Trace, state: u64) -> Result<Choices, Refusal> {
        Ok(Choices { possible: self.choices_at(state as usize), waiting: Vec::new() })
    }

    fn branch(&self, _: &Trace, state: u64, choice: usize) -> Result<Trace, Refusal> {
        let link = self.onward(state as usize).nth(choice);
        let nodes = link.and_then(|link| self.proof.graph.continued(&self.through(state as usize, link), 0));
        let nodes = nodes.ok_or("the proof has no such branch")?;
        ProofPath { title: self.title.clone(), proof: self.proof.clone(), nodes }
            .open()
            .map_err(|error| error.to_string())
    }
}

/// The configuration, and after it the constraints in a cell of their own.
fn shown(configurations: &mut Configurations, node: &Constrained) -> Term {
    let constraints: Vec<Term> = node.constraints.iter().map(|constraint| configurations.value(constraint)).collect();
    let constraints = set_of(configurations.vocabulary.conjunction, constraints);
    let cell = configurations.leaf("constraints", constraints);
    configurations.state(&node.configuration, Some(cell))
}

/// pyk writes a rule as `label:file:(line, column, line, column)`, with `None` for no label.
fn label_and_place(rule: &str) -> (String, Option<String>) {
    let (label, source) = rule.split_once(':').unwrap_or((rule, ""));
    let place = source
        .rsplit_once(":(")
        .and_then(|(path, span)| Some(format!("{}:{}", path.rsplit('/').next()?, span.split(',').next()?)));
    // Where there is no label, some versions give the rule's hash.
    let is_hash = label.len() == 64 && label.bytes().all(|byte| byte.is_ascii_hexdigit());
    match &place {
        Some(text) if label == "None" || is_hash => (text.clone(), place),
        None if is_hash => (label[..8].into(), None),
        _ => (label.into(), place),
    }
}

fn name(link: &Link) -> String {
    match &link.by {
        Move::Choice { rules } if rules.len() == 1 => label_and_place(&rules[0]).0,
        Move::Edge { depths, rules } if rules.len() == 1 && depths[..] == [1] => label_and_place(&rules[0]).0,
        Move::Edge { depths, .. } if depths[..] == [1] => "1 rewrite".into(),
        Move::Edge { depths, .. } => format!("{} rewrites", depth(depths)).trim().into(),
        Move::Split { .. } => "split".into(),
        Move::Choice { .. } => "branch".into(),
        Move::Cover => "cover".into(),
    }
}

fn depth(depths: &[u64]) -> String {
    depths.iter().map(u64::to_string).collect::<Vec<_>>().join(" or ")
}

/// Notes what the link says on its step, and gives the rule that stands for it.
fn describe(recorder: &mut Recorder, step: u64, link: &Link) -> Rule {
    let mut rule = Rule::labelled(name(link));
    let mut note = |label: &str, text: String| recorder.note(Subject::Step(step), label, text);
    let rules = match &link.by {
        Move::Split { condition } => {
            note("condition", condition.clone());
            return rule;
        }
        Move::Cover => {
            note("cover", format!("the state before is a special case of node {}", link.target));
            return rule;
        }
        Move::Edge { depths, rules } => {
            depths.first().into_iter().for_each(|_| note("depth", depth(depths)));
            rules
        }
        Move::Choice { rules } => rules,
    };
    let rules: Vec<(String, Option<String>)> = rules.iter().map(|rule| label_and_place(rule)).collect();
    let mut counts: Vec<(&str, usize)> = Vec::new();
    for (label, _) in &rules {
        match counts.iter_mut().find(|(other, _)| other == label) {
            Some((_, count)) => *count += 1,
            None => counts.push((label, 1)),
        }
    }
    let counted =
        counts.iter().map(|&(label, count)| if count == 1 { label.into() } else { format!("{label} ×{count}") });
    match &rules[..] {
        [] => {}
        [(label, place)] if *label == rule.name => {
            rule.place.clone_from(place);
            if let Some((module, name)) = label.split_once('.').filter(|_| place.as_ref() != Some(label)) {
                (rule.module, rule.name) = (Some(module.into()), name.into());
            }
        }
        _ => note("rules", counted.collect::<Vec<String>>().join(", ")),
    }
    rule
}
