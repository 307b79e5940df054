//! The order in which `kompile` hands rules to the backend: by their terms, not by their places in the source.

use rustc_hash::FxHashSet;

use crate::k::{Expr, Kind, Rule, Syntax, written_name};
use crate::term::with_stack;

/// A rule's nodes from left to right, outer ones first. Rules compare as these do.
pub type Spelling = Vec<Node>;

/// In the order in which K ranks the kinds of node.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Node {
    /// The equations between overloads come before all rules.
    Overload,
    /// After the last argument.
    End,
    As,
    Variable(String),
    Sequence,
    Apply(String),
    Token(String),
}

pub fn of(rule: &Rule, syntax: &Syntax) -> Spelling {
    if rule.is_overload() {
        return vec![Node::Overload];
    }
    // K names each part of the left side that the right side uses again.
    let mut speller = Speller { syntax, named: rule.right.subterms().collect(), nodes: Vec::new() };
    rule.left.args().iter().for_each(|arg| speller.spell(arg));
    speller.named.clear();
    [&rule.right, &rule.requires].into_iter().for_each(|expr| speller.spell(expr));
    speller.nodes
}

struct Speller<'r> {
    syntax: &'r Syntax,
    named: FxHashSet<&'r Expr>,
    nodes: Spelling,
}

impl Speller<'_> {
    fn spell(&mut self, expr: &Expr) {
        if expr.as_variable().is_none() && self.named.contains(expr) {
            self.nodes.push(Node::As);
        }
        let signature = &self.syntax.signature;
        self.nodes.push(match expr.kind() {
            Kind::And => Node::As,
            Kind::Variable(variable) if variable.name.starts_with("_.") => Node::Variable("_DotVar".into()),
            Kind::Variable(variable) if written_name(&variable.name) == "_" => Node::Variable("_Gen".into()),
            Kind::Variable(variable) => Node::Variable(variable.name.to_string()),
            Kind::Sequence => Node::Sequence,
            Kind::Token(_, text) => Node::Token(text.to_string()),
            Kind::Apply(symbol) if self.syntax.production(*symbol).is_none() => {
                Node::Token(signature[*symbol].name.clone())
            }
            Kind::Apply(symbol) | Kind::Instances(symbol) => Node::Apply(signature[*symbol].name.clone()),
            Kind::IsSort(sort) => Node::Apply(format!("is{}", signature.sort_name(*sort))),
            _ => Node::Apply("#".into()),
        });
        expr.args().iter().for_each(|arg| with_stack(|| self.spell(arg)));
        self.nodes.push(Node::End);
    }
}
