//! Writes the terms of rules for messages.

use super::{Item, Syntax};
use crate::k::expr::{Expr, Kind, written_name};
use crate::term::with_stack;

/// Messages stay readable however large the term is.
const LIMIT: usize = 400;

impl Syntax {
    /// `expr` on one line, with parentheses around every part whose extent might be in doubt.
    pub fn show(&self, expr: &Expr) -> String {
        let mut words = Vec::new();
        self.write(expr, false, &mut words);
        if words.len() > LIMIT {
            words.truncate(LIMIT);
            words.push("...".into());
        }
        words.join(" ")
    }

    /// Says what `expr` is at the first place where it differs from a `rival` that looks the same.
    pub fn origin_of_difference<'e>(&self, mut expr: &'e Expr, mut rival: &'e Expr) -> String {
        while let Some(pair) = expr.args().iter().zip(rival.args()).find(|(a, b)| a != b && expr.kind() == rival.kind())
        {
            (expr, rival) = pair;
        }
        let production = expr.symbol().and_then(|symbol| self.production(symbol));
        let place = production.map_or(String::new(), |production| format!(", declared at {}", production.span));
        format!("(where `{}` is of sort {}{place})", self.show(expr), self.signature.sort_name(self.sort_of(expr)))
    }

    fn write(&self, expr: &Expr, at_edge: bool, words: &mut Vec<String>) {
        if words.len() > LIMIT {
            return;
        }
        let joined = |sign: &str| -> Vec<Item> {
            let argument = || Item::Argument { field: None, sort: None };
            expr.args().iter().flat_map(|_| [Item::terminal(sign), argument()]).skip(1).collect()
        };
        let name = |sort| self.signature.sort_name(sort);
        let items = match (expr.kind(), expr.args()) {
            (Kind::Token(_, text), _) => vec![Item::terminal(&**text)],
            (Kind::Variable(variable), _) => vec![Item::terminal(written_name(&variable.name))],
            (Kind::Apply(symbol), _) => match self.production(*symbol) {
                Some(production) => production.items.clone(),
                None => vec![Item::terminal(&self.signature[*symbol].name)],
            },
            (Kind::Sequence, []) => vec![Item::terminal(".K")],
            (Kind::Bag | Kind::Instances(_), []) => vec![Item::terminal(".Bag")],
            (Kind::Sequence, _) => joined("~>"),
            (Kind::Rewrite, _) => joined("=>"),
            (Kind::And, _) => joined("#as"),
            (Kind::Or, _) => joined("#Or"),
            (Kind::Matches, _) => joined(":=K"),
            (Kind::Let, _) => {
                self.production(self.builtin("#let")).map_or(Vec::new(), |production| production.items.clone())
            }
            (Kind::IsSort(sort), _) => Item::call(&format!("is{}", name(*sort)), [*sort]),
            (Kind::Project(sort), _) => {
                vec![Item::terminal("{"), Item::argument(*sort), Item::terminal(format!("}}:>{}", name(*sort)))]
            }
            (Kind::Coerce(_) | Kind::Instance(_), [inner]) => return self.write(inner, at_edge, words),
            _ => joined(""),
        };
        let is_argument = |item: Option<&Item>| matches!(item, Some(Item::Argument { .. }));
        let enclose = at_edge && items.len() > 1 && (is_argument(items.first()) || is_argument(items.last()));
        words.extend(enclose.then(|| "(".into()));
        let mut args = expr.args().iter();
        for (index, item) in items.iter().enumerate() {
            match item {
                Item::Terminal(text) | Item::Regex(text) => words.extend((!text.is_empty()).then(|| text.clone())),
                Item::Argument { .. } => {
                    let at_edge = *expr.kind() != Kind::Sequence && (index == 0 || index + 1 == items.len());
                    args.next().into_iter().for_each(|arg| with_stack(|| self.write(arg, at_edge, words)));
                }
            }
        }
        words.extend(enclose.then(|| ")".into()));
    }
}
