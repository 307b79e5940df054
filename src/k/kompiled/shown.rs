//! The text and the place that a compiled sentence is shown with: its author's if that is at hand, or else kstep's.

use std::sync::Arc;

use super::axioms::Compiled;
use super::folder::Folder;
use crate::k::cells::Configuration;
use crate::k::expr::{Expr, Kind};
use crate::k::rule::Rule;
use crate::k::syntax::Syntax;
use crate::kore::{Attributes, Axiom, Declaration, decode};
use crate::term::with_stack;
use crate::text::{SourceFile, Span};

/// The name of a file of K's library, if `path` is that of one.
pub fn library_file(path: &str) -> Option<&str> {
    path.rsplit_once("/kframework/builtin/").map(|(_, name)| name)
}

/// The sentence that an axiom was compiled from.
pub fn written(axiom: &Axiom<'_>, folder: &mut Folder<'_>) -> Option<Span> {
    let (path, [line, column, last_line, last_column]) = axiom.attributes.source().zip(axiom.attributes.location())?;
    let file = folder.original(Some(path).filter(|path| library_file(path).is_none())?)?;
    let offset = |line: usize, column: usize| {
        let range = Some(file.line_range(line)).filter(|_| (1..=file.line_count()).contains(&line))?;
        let starts = file.text[range.clone()].char_indices().map(|(at, _)| range.start + at);
        starts.chain([range.end]).nth(column.checked_sub(1)?)
    };
    let (start, end) = (offset(line, column)?, offset(last_line, last_column)?);
    // K's place leaves out the keyword and the label.
    let before = file.text[..start].trim_end();
    let unlabelled = before.strip_suffix(':').and_then(|it| it.trim_end().strip_suffix(']')?.rsplit_once('['));
    let keyword = unlabelled.map_or(before, |(before, _)| before.trim_end());
    Some(file.span(keyword.strip_suffix("rule").or(keyword.strip_suffix("context")).map_or(start, str::len)..end))
}

/// `text`, as if it stood where a sentence with these attributes did, or else at `offset` of `file`.
fn in_place_of(text: String, attributes: &Attributes<'_>, file: &SourceFile, offset: Option<usize>) -> Span {
    let (name, line) = match attributes.source().zip(attributes.location()) {
        Some((path, [line, ..])) => (library_file(path).map_or(path.into(), |name| format!("builtin/{name}")), line),
        None => (file.name.clone(), offset.map_or(1, |offset| file.line_of(offset))),
    };
    let end = text.len();
    SourceFile::excerpt(name, line, text).span(0..end)
}

pub fn production(declaration: &Declaration<'_>, file: &Arc<SourceFile>) -> Span {
    let (label, arguments) = (decode(declaration.name, "Lbl"), declaration.arguments.join(", "));
    // It may have been read from `syntaxDefinition.kore`.
    let is_in_file = file.text.get(declaration.offset..).is_some_and(|rest| rest.starts_with(declaration.name));
    let text = format!("syntax {} ::= {label}({arguments})", declaration.sort);
    in_place_of(text, &declaration.attributes, file, is_in_file.then_some(declaration.offset))
}

/// A rule in K's notation, with a line for each cell that it mentions.
pub fn rule(rule: &Rule, compiled: &Compiled<'_>, configuration: &Configuration, syntax: &Syntax) -> Span {
    let mut lines = Lines { configuration, syntax, all: Vec::new() };
    lines.add(&rule.left, &rule.right);
    rule.context.iter().for_each(|cells| lines.add(cells, cells));
    lines.all.extend((!rule.requires.is_true()).then(|| format!("requires {}", syntax.show(&rule.requires))));
    let text = format!("rule {}", lines.all.join("\n     "));
    in_place_of(text, &compiled.axiom.attributes, compiled.file, Some(compiled.axiom.offset))
}

struct Lines<'a> {
    configuration: &'a Configuration,
    syntax: &'a Syntax,
    all: Vec<String>,
}

fn is_dots(expr: &Expr) -> bool {
    expr.as_variable().is_some_and(|variable| variable.name.starts_with("_."))
}

impl Lines<'_> {
    fn add(&mut self, left: &Expr, right: &Expr) {
        let cell =
            left.symbol().filter(|_| left.kind() == right.kind()).and_then(|it| self.configuration.with_symbol(it));
        match (cell, left.kind(), right.kind()) {
            _ if is_dots(left) && left == right => {}
            (Some(cell), ..) if self.configuration.children(cell).is_empty() => {
                let name = &self.configuration[cell].name;
                self.all.push(format!("<{name}> {} </{name}>", self.contents(&left.args()[0], &right.args()[0])));
            }
            (Some(_), ..) => {
                left.args().iter().zip(right.args()).for_each(|(left, right)| with_stack(|| self.add(left, right)))
            }
            (_, Kind::Instances(_), Kind::Instances(_)) => self.instances(left.args(), right.args()),
            _ => self.all.push(self.rewrite(left, right)),
        }
    }

    fn instances(&mut self, before: &[Expr], after: &[Expr]) {
        for old in before {
            match (after.iter().find(|new| new.kind() == old.kind()), old.kind()) {
                (Some(new), Kind::Instance(_)) => self.add(&old.args()[0], &new.args()[0]),
                (Some(new), _) => self.add(old, new),
                (None, _) => self.all.push(format!("({} => .Bag)", self.syntax.show(old))),
            }
        }
        let added = after.iter().filter(|new| before.iter().all(|old| old.kind() != new.kind()));
        self.all.extend(added.map(|new| format!("(.Bag => {})", self.syntax.show(new))));
    }

    /// What a leaf holds, with `...` for a rest that stays.
    fn contents(&self, left: &Expr, right: &Expr) -> String {
        let rest = left.args().last().filter(|last| is_dots(last));
        let front = |side: &Expr| match (side.kind(), side.args()) {
            _ if Some(side) == rest && *left.kind() == Kind::Sequence => Some(left.with_args(Vec::new())),
            (Kind::Sequence, [items @ .., last]) if Some(last) == rest => Some(side.with_args(items.to_vec())),
            (&Kind::Apply(symbol), [items, last]) if Some(last) == rest => self
                .syntax
                .collection(self.syntax.sort_of(side))
                .filter(|it| it.concat == symbol)
                .map(|_| items.clone()),
            _ => None,
        };
        match front(left).zip(front(right)) {
            Some((left, right)) => format!("{} ...", self.rewrite(&left, &right)),
            None => self.rewrite(left, right),
        }
    }

    fn rewrite(&self, left: &Expr, right: &Expr) -> String {
        let before = self.syntax.show(left);
        if left == right { before } else { format!("{before} => {}", self.syntax.show(right)) }
    }
}
