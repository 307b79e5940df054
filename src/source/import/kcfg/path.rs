//! One path through a proof, as a trace that can switch to the other branches.

use std::sync::Arc;

use super::failure::{self, Unmet};
use super::graph::{Ending, Link, Move, NodeId, Route};
use super::kast::Constrained;
use super::layout::Proof;
use super::step::{describe, name};
use crate::source::import::kterms::Configurations;
use crate::source::symbols::set_of;
use crate::term::Term;
use crate::text::Diagnostics;
use crate::trace::abilities::{Abilities, Choice, Choices, Leaf, Refusal};
use crate::trace::{Recorder, Stop, Subject, Trace, Violation};

const LISTED_LEAVES: usize = 12;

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
        let routes = graph.routes(&self.nodes[..1]);
        if routes.len() > 1 {
            recorder.notice(format!("{} leaves, which `--node ID` opens. {}", routes.len(), leaves(&routes)));
        }
        // Reading ahead shows which cells are repeated, even where the first state has one instance.
        // A fault in these nodes is reported if the path comes to them.
        let target = graph.target().and_then(|target| self.proof.node(target, &mut configurations.vocabulary).ok());
        let last = &self.nodes[self.nodes.len() - 1];
        let (ending, node) = (graph.ending(last), self.proof.node(last, &mut configurations.vocabulary));
        if let (Ok(node), Ending::Failing | Ending::Stuck) = (node, ending) {
            let unmet = target.map(|target| failure::unmet(configurations, &node, &target)).unwrap_or_default();
            let violation = self.blame(recorder, configurations, &node, &unmet);
            recorder.set_violation(violation);
        }
    }

    /// Notes the steps at which the path went wrong, and says what its leaf fails in.
    fn blame(
        &self,
        recorder: &mut Recorder,
        configurations: &mut Configurations,
        node: &Constrained,
        unmet: &[Unmet],
    ) -> Violation {
        let (state, leaf) = (self.nodes.len() - 1, &self.nodes[self.nodes.len() - 1]);
        let ending = self.proof.graph.ending(leaf);
        let mut details = vec![format!("node {leaf} is {}: {}", ending.name(), ending.meaning())];
        details.extend(unmet.iter().map(|unmet| unmet.text.clone()));
        let written = unmet.first().and_then(|unmet| self.last_write(configurations, unmet));
        let turns = [self.last_fork(), written];
        for (step, text) in turns.iter().flatten() {
            recorder.note(Subject::Step(*step as u64), "goes wrong", text);
            details.push(format!("step {step}, to node {}: {text}", self.nodes[*step]));
        }
        details.extend(failure::assumptions(configurations, node));
        let since =
            turns.iter().flatten().next_back().map(|(step, _)| format!(" since step {step}")).unwrap_or_default();
        let verb = if ending == Ending::Stuck { "fails, stuck" } else { "fails" };
        let cause = unmet.first().map_or(ending.meaning(), |unmet| &unmet.text);
        Violation { headline: format!("node {leaf} {verb}{since}: {cause}"), details, state: state as u64 }
    }

    /// The last step to change a cell that `unmet` depends on.
    fn last_write(&self, configurations: &mut Configurations, unmet: &Unmet) -> Option<(usize, String)> {
        (1..self.nodes.len()).rev().filter(|_| !unmet.reads.is_empty()).find_map(|step| {
            let before = self.proof.node(&self.nodes[step - 1], &mut configurations.vocabulary).ok()?;
            let writes = failure::writes(configurations, &unmet.reads, &before);
            (!writes.is_empty()).then(|| (step, writes.join(", ")))
        })
    }

    /// The last step that took a branch while another had a leaf that is proved.
    fn last_fork(&self) -> Option<(usize, String)> {
        (1..self.nodes.len()).rev().find_map(|step| {
            let mut others = self.onward(step - 1).filter(|link| link.target != self.nodes[step]);
            let routes = |link: &Link| self.proof.graph.routes(&self.through(step - 1, link));
            let better = others.find(|link| routes(link).iter().any(|route| route.ending == Ending::Proved))?;
            let taken = label(self.link_from(step - 1)?);
            Some((step, format!("takes the branch {taken}; the one to node {} can be proved", better.target)))
        })
    }

    fn switched_to(&self, route: Route) -> Result<Trace, Refusal> {
        let path = ProofPath { title: self.title.clone(), proof: self.proof.clone(), nodes: route.nodes };
        path.open().map_err(|error| error.to_string())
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
            let mut label = label(link);
            if branches {
                let path = self.through(state, link);
                let mut endings: Vec<Ending> =
                    self.proof.graph.routes(&path).iter().map(|route| route.ending).collect();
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
    fn has_leaves(&self) -> bool {
        true
    }

    fn leaves(&self) -> Result<Vec<Leaf>, Refusal> {
        let graph = &self.proof.graph;
        let leaf = |route: &Route| {
            let forks = route.nodes.windows(2).filter(|pair| graph.links(&pair[0]).len() > 1);
            let taken = forks.filter_map(|pair| graph.links(&pair[0]).iter().find(|link| link.target == pair[1]));
            let conditions = taken.map(label).collect::<Vec<_>>().join("; ");
            Leaf { name: leaf_name(route), conditions, taken: route.nodes == self.nodes }
        };
        Ok(graph.routes(&self.nodes[..1]).iter().map(leaf).collect())
    }

    fn leaf(&self, index: usize) -> Result<Trace, Refusal> {
        let route = self.proof.graph.routes(&self.nodes[..1]).into_iter().nth(index);
        self.switched_to(route.ok_or("the proof has no such leaf")?)
    }

    fn choices(&self, _: &Trace, state: u64) -> Result<Choices, Refusal> {
        Ok(Choices { possible: self.choices_at(state as usize), waiting: Vec::new() })
    }

    fn branch(&self, _: &Trace, state: u64, choice: usize) -> Result<Trace, Refusal> {
        let link = self.onward(state as usize).nth(choice);
        let path = self.through(state as usize, link.ok_or("the proof has no such branch")?);
        self.switched_to(self.proof.graph.worst_route(path))
    }
}

fn label(link: &Link) -> String {
    match &link.by {
        Move::Split { condition } => condition.clone(),
        _ => name(link),
    }
}

/// The first few routes, each with its number for `--trace`.
pub fn leaves(routes: &[Route]) -> String {
    let listed = routes.iter().zip(1..).map(|(route, number)| format!("{number}: {}", leaf_name(route)));
    let more = if routes.len() > LISTED_LEAVES { "; …" } else { "" };
    listed.take(LISTED_LEAVES).collect::<Vec<_>>().join("; ") + more
}

fn leaf_name(route: &Route) -> String {
    let through = route.joins_from.as_ref().map(|id| format!(", through node {id}")).unwrap_or_default();
    format!("node {} {}{through}", route.leaf(), route.ending.name())
}

/// The configuration, and after it the constraints in a cell of their own.
fn shown(configurations: &mut Configurations, node: &Constrained) -> Term {
    let constraints: Vec<Term> = node.constraints.iter().map(|constraint| configurations.value(constraint)).collect();
    let constraints = set_of(configurations.vocabulary.conjunction, constraints);
    let cell = configurations.leaf("constraints", constraints);
    configurations.state(&node.configuration, Some(cell))
}
