//! What a link of a proof's graph is called as a step, and what is noted on it.

use super::graph::{Link, Move};
use crate::trace::{Recorder, Rule, RuleId, Subject};

/// The note on an edge names this many rules; the text of its rule has them all.
const NOTED_RULES: usize = 8;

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
        None if label == "None" => ("unlabelled".into(), None),
        None if is_hash => (label[..8].into(), None),
        _ => (label.into(), place),
    }
}

pub fn name(link: &Link) -> String {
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

/// Notes what the link says on its step, and adds the rule that stands for it.
pub fn describe(recorder: &mut Recorder, step: u64, link: &Link) -> RuleId {
    let (mut rule, subject) = (Rule::labelled(name(link)), Subject::Step(step));
    match &link.by {
        Move::Split { condition } => recorder.note(subject, "condition", condition),
        Move::Cover => recorder.note(subject, "cover", format!("the state before is a case of node {}", link.target)),
        Move::Edge { rules, .. } | Move::Choice { rules } => match &tally(rules)[..] {
            [] => {}
            [(label, place, _)] if *label == rule.name => {
                if let Some((module, name)) = label.split_once('.').filter(|_| place.as_ref() != Some(label)) {
                    (rule.module, rule.name) = (Some(module.into()), name.into());
                }
                rule.place.clone_from(place);
            }
            used => {
                let times = |count: usize| if count == 1 { String::new() } else { format!(" ×{count}") };
                let mut named: Vec<String> =
                    used.iter().map(|(label, _, count)| label.clone() + &times(*count)).collect();
                let placed = named.iter().zip(used).map(|(text, (label, place, _))| match place {
                    Some(place) if place != label => format!("{text}  {place}"),
                    _ => text.clone(),
                });
                rule.text = Some(placed.collect::<Vec<_>>().join("\n"));
                if named.len() > NOTED_RULES {
                    named.splice(NOTED_RULES.., [format!("and {} more", used.len() - NOTED_RULES)]);
                }
                recorder.note(subject, "rules", named.join(", "));
            }
        },
    }
    if rule.text.is_none() && rule.place.is_none() && rule.module.is_none() {
        return recorder.rule_named(&rule.name);
    }
    recorder.add_rule(rule)
}

/// The label, place and count of each rule, in the order of first use.
fn tally(rules: &[String]) -> Vec<(String, Option<String>, usize)> {
    let mut used: Vec<(String, Option<String>, usize)> = Vec::new();
    for (label, place) in rules.iter().map(|rule| label_and_place(rule)) {
        match used.iter_mut().find(|(other, ..)| *other == label) {
            Some((.., count)) => *count += 1,
            None => used.push((label, place, 1)),
        }
    }
    used
}
