//! `overload` attributes that relate nothing, or two families under one name.

use std::collections::BTreeMap;

use super::Findings;
use super::attributes::span_of;
use crate::k::{Definition, Production, Role};

pub fn check(definition: &Definition, findings: &mut Findings) {
    let syntax = &definition.syntax;
    // While rules are read, an element counts as a list of one.
    let mut order = syntax.sort_order(|_| true);
    syntax
        .signature
        .sorts()
        .filter_map(|sort| Some((syntax.list(sort)?.element, sort)))
        .for_each(|(element, list)| order.add(element, list));
    let are_related = |one: &Production, other: &Production| {
        one.argument_sorts().count() == other.argument_sorts().count()
            && (one.is_narrower(other, &order) || other.is_narrower(one, &order))
    };
    let mut by_key: BTreeMap<&str, Vec<&Production>> = BTreeMap::new();
    for production in syntax.productions.iter().filter(|it| it.role != Role::ListEnd && !it.span.is_builtin()) {
        production
            .attributes
            .argument("overload")
            .into_iter()
            .for_each(|key| by_key.entry(key).or_default().push(production));
    }
    for (key, mut left) in by_key {
        let mut families = 0;
        while !left.is_empty() {
            let mut family = vec![left.remove(0)];
            while let Some(place) = left.iter().position(|other| family.iter().any(|member| are_related(member, other)))
            {
                family.push(left.remove(place));
            }
            let span = &span_of("overload", &family[0].span);
            families += usize::from(family.len() > 1);
            if family.len() == 1 {
                let mend = "each sort of an overload must be at or below that of the other; declare the subsorts, or leave out `overload`";
                findings.warning(
                    "overload",
                    span,
                    format!("this overloads no other production with `overload({key})`"),
                    mend,
                );
            } else if families > 1 {
                findings.warning(
                    "overload",
                    span,
                    format!("`overload({key})` names two families that have nothing in common"),
                    "rename one",
                );
            }
        }
    }
}
