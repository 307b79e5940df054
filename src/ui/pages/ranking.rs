//! Orders rules for a reader who does not know the semantics.

use std::cmp::Reverse;

use crate::trace::{Rule, RuleKind};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Order {
    #[default]
    Telling,
    Count,
    Definition,
}

impl Order {
    pub fn next(self) -> Order {
        match self {
            Order::Telling => Order::Count,
            Order::Count => Order::Definition,
            Order::Definition => Order::Telling,
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Order::Telling => "Ranked: rules that fire rarely and write cells besides <k> come first.",
            Order::Count => "Ordered by how often each rule fired.",
            Order::Definition => "In the order of the definition.",
        }
    }

    /// Indices into `rules`. Those that never fired come last.
    pub fn arrange(self, rules: &[Rule], firings: &[u64]) -> Vec<usize> {
        let total: u64 = firings.iter().sum();
        let mut order: Vec<usize> = (0..rules.len()).collect();
        order.sort_by_cached_key(|&index| {
            let (rule, count) = (&rules[index], firings.get(index).copied().unwrap_or(0));
            let weight = match self {
                Order::Telling => (1000.0 * score(rule, count, total)) as u64,
                Order::Count => count,
                Order::Definition => 0,
            };
            (count == 0, self != Order::Count && rule.kind == RuleKind::Generated, Reverse(weight))
        });
        order
    }
}

/// The surprise of a firing, log₂(1 + steps / firings), times one more than the cells written besides `<k>`.
fn score(rule: &Rule, count: u64, total: u64) -> f64 {
    let cells = rule.writes.iter().filter(|cell| *cell != "k").count();
    (1.0 + total as f64 / count.max(1) as f64).log2() * (1 + cells) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rare_writers_lead_and_rules_that_never_fired_trail() {
        let rule = |name: &str, kind, writes: &[&str]| Rule {
            kind,
            writes: writes.iter().map(|cell| cell.to_string()).collect(),
            ..Rule::labelled(name)
        };
        let rules = [
            rule("unused", RuleKind::Labelled, &["k", "store"]),
            rule("heat", RuleKind::Generated, &["k"]),
            rule("lookup", RuleKind::Written, &["k"]),
            rule("assign", RuleKind::Written, &["k", "store"]),
            rule("new", RuleKind::Written, &["k", "env", "store"]),
        ];
        let names = |order: Order| -> Vec<&str> {
            order.arrange(&rules, &[0, 1, 50, 40, 2]).into_iter().map(|index| rules[index].name.as_str()).collect()
        };
        assert_eq!(names(Order::Telling), ["new", "assign", "lookup", "heat", "unused"]);
        assert_eq!(names(Order::Count), ["lookup", "assign", "new", "heat", "unused"]);
    }
}
