//! Why rules do or do not fire in a state.

use super::rule;
use crate::text::one_line;
use crate::trace::Rule;
use crate::trace::abilities::{Explanation, Outcome, Root, SortedText, Unfinished};
use crate::ui::look::{Look, Role};
use crate::ui::widgets::Document;

/// The computations that are stuck, each in at most `lines` lines.
pub fn unfinished(document: &mut Document, look: &Look, unfinished: &[Unfinished], lines: usize) {
    for Unfinished { thread, cell, computation, .. } in unfinished {
        let thread = thread.as_ref().filter(|_| unfinished.len() > 1).map(|thread| format!("thread {thread} "));
        let lead = look.span(format!("{}<{cell}> ", thread.unwrap_or_default()), Role::Error);
        document.short_item(vec![lead], vec![look.span(computation, Role::Text)], lines);
    }
}

pub fn write(document: &mut Document, look: &Look, rules: &[Rule], Explanation { attempts, roots }: &Explanation) {
    roots.iter().for_each(|found| root(document, look, found));
    if attempts.is_empty() && roots.is_empty() {
        document.text(look, "No rule comes near to matching this state.", Role::Text);
    }
    for attempt in attempts {
        let Some(tried) = rules.get(attempt.rule.index()) else { continue };
        document.gap();
        let mut title = rule::title(look, tried);
        title.extend(attempt.thread.iter().map(|thread| look.span(format!("  in thread {thread}"), Role::Quiet)));
        document.line(title);
        rule::source(document, look, tried);
        rule::variables(document, look, &attempt.variables);
        verdict(document, look, rules, &attempt.outcome);
    }
}

fn root(document: &mut Document, look: &Look, Root { thread, cause, source, mend }: &Root) {
    let thread = thread.as_ref().map_or(String::new(), |thread| format!("in thread {thread}, "));
    document.gap();
    document.item(vec![look.span("Cause  ", Role::Error)], vec![look.span(format!("{thread}{cause}"), Role::Text)]);
    if let Some((place, text)) = source {
        document.short_item(
            vec![look.span(format!("       {place}  "), Role::Quiet)],
            look.k_source(&one_line(text)),
            2,
        );
    }
    document.item(vec![look.span("Mend   ", Role::Added)], vec![look.span(mend, Role::Text)]);
}

fn verdict(document: &mut Document, look: &Look, rules: &[Rule], outcome: &Outcome) {
    let mut fails = |cause: String, detail: &str| {
        document.item(
            vec![look.span("× ", Role::Error)],
            [vec![look.span(cause, Role::Error)], look.k_source(detail)].concat(),
        );
    };
    match outcome {
        Outcome::Fires => document.line(vec![look.span("√ can fire here", Role::Added)]),
        Outcome::Outranked(other) => {
            let name = rules.get(other.index()).map_or("another rule", |rule| &rule.name);
            fails(format!("it matches, but {name} has a higher priority"), "");
        }
        Outcome::Mismatch { cell, pattern, found } => {
            fails(format!("<{cell}> does not match"), "");
            for (label, SortedText { text, sort }) in [("  wants  ", pattern), ("  finds  ", found)] {
                let body = vec![look.span(text, Role::Text), look.span(format!("  (sort {sort})"), Role::Quiet)];
                document.item(vec![look.span(label, Role::Quiet)], body);
            }
        }
        Outcome::Condition { text, values } => {
            fails("the side condition is false: ".into(), &one_line(text));
            rule::equations(document, look, values, usize::MAX);
        }
        Outcome::Error(cause) => fails(format!("evaluating it fails: {cause}"), ""),
    }
}
