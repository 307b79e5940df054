//! Adds the cells that lie between those that a rule mentions.

use super::{Configuration, Multiplicity, items};
use crate::k::expr::{CellId, Expr, Kind};
use crate::k::syntax::Syntax;
use crate::text::Diagnostic;

/// Makes every cell in `sentence` a direct child of the cell written around it.
pub(super) fn add_parents(configuration: &Configuration, syntax: &Syntax, sentence: &Expr) -> Result<Expr, Diagnostic> {
    // K drops a misplaced cell. Where that leaves a rule that changes nothing and never stops, it is an error here.
    let completed = complete(configuration, syntax, sentence, Misplaced::Dropped)?;
    match completed.has_rewrite() {
        true => Ok(completed),
        false => complete(configuration, syntax, sentence, Misplaced::Refused),
    }
}

/// What becomes of a cell that is written inside one as deep as itself, or deeper.
#[derive(Clone, Copy, PartialEq)]
enum Misplaced {
    Dropped,
    Refused,
}

fn complete(
    configuration: &Configuration,
    syntax: &Syntax,
    expr: &Expr,
    misplaced: Misplaced,
) -> Result<Expr, Diagnostic> {
    let expr = expr.try_map_args(|arg| complete(configuration, syntax, arg, misplaced))?;
    match *expr.kind() {
        Kind::Cell { cell, open_before, open_after } if !configuration.children(cell).is_empty() => {
            let completer = Completer { configuration, syntax, misplaced, open: open_before || open_after };
            let children = completer.children(cell, items(&expr.args()[0]).to_vec())?;
            Ok(expr.with_args(vec![Expr::new(Kind::Bag, children, expr.span())]))
        }
        _ => Ok(expr),
    }
}

struct Completer<'a> {
    configuration: &'a Configuration,
    syntax: &'a Syntax,
    misplaced: Misplaced,
    /// Added cells have `...` if the cell around them does.
    open: bool,
}

impl Completer<'_> {
    fn cell_of(&self, item: &Expr) -> Option<CellId> {
        self.configuration.cell_of(item, self.syntax)
    }

    fn children(&self, outer: CellId, mut siblings: Vec<Expr>) -> Result<Vec<Expr>, Diagnostic> {
        let configuration = self.configuration;
        let depth = |cell: CellId| configuration.ancestry(cell).count();
        if self.misplaced == Misplaced::Dropped {
            siblings.retain(|item| self.cell_of(item).is_none_or(|cell| cell == outer || depth(cell) > depth(outer)));
        }
        siblings.iter().try_for_each(|item| self.check(outer, item))?;
        loop {
            let parent = |item: &Expr| configuration[self.cell_of(item)?].parent.filter(|&parent| parent != outer);
            let Some(deepest) = siblings.iter().filter_map(parent).max_by_key(|&parent| depth(parent)) else {
                return Ok(siblings);
            };
            let place = siblings.iter().position(|item| parent(item) == Some(deepest)).unwrap_or(0);
            let moved: Vec<Expr> = siblings.extract_if(.., |item| parent(item) == Some(deepest)).collect();
            // K puts an added cell after those that are written at its level, which shows only in a list.
            let place = if configuration.is_listed(deepest) { siblings.len() } else { place };
            siblings.splice(place..place, self.parents(deepest, moved)?);
        }
    }

    fn check(&self, outer: CellId, item: &Expr) -> Result<(), Diagnostic> {
        let (configuration, Some(cell)) = (self.configuration, self.cell_of(item)) else { return Ok(()) };
        let mut rewritten = item.args().iter().flat_map(items).filter(|_| *item.kind() == Kind::Rewrite);
        if rewritten.any(|part| {
            self.cell_of(part).is_some_and(|other| configuration[other].parent != configuration[cell].parent)
        }) {
            Err(Diagnostic::at(item.span(), "the cells in one rewrite must have the same parent"))
        } else if !configuration.ancestry(cell).skip(1).any(|id| id == outer) {
            let message = format!(
                "`<{}>` is not inside `<{}>` in the configuration",
                configuration[cell].name, configuration[outer].name
            );
            Err(Diagnostic::at(item.span(), message))
        } else {
            Ok(())
        }
    }

    /// One parent for all of `siblings` if they fit together, or one each if they are all the same cell.
    fn parents(&self, parent: CellId, siblings: Vec<Expr>) -> Result<Vec<Expr>, Diagnostic> {
        let span = siblings[0].span().clone();
        let inside = |children: Vec<Expr>| {
            let kind = Kind::Cell { cell: parent, open_before: self.open, open_after: self.open };
            Expr::new(kind, vec![Expr::new(Kind::Bag, children, &span)], &span)
        };
        // A cell that must be there can come or go only with its parent.
        let takes_parent = |item: &Expr| {
            let is_required =
                self.cell_of(item).is_some_and(|cell| self.configuration[cell].multiplicity == Multiplicity::One);
            is_required && *item.kind() == Kind::Rewrite && item.args().iter().any(|side| items(side).is_empty())
        };
        let wrap = |children: Vec<Expr>| match children.as_slice() {
            [only] if takes_parent(only) => {
                only.map_args(|side| if items(side).is_empty() { side.clone() } else { inside(items(side).to_vec()) })
            }
            _ => inside(children),
        };
        let fits = |side: usize| {
            let cells = siblings
                .iter()
                .flat_map(|item| items(if *item.kind() == Kind::Rewrite { &item.args()[side] } else { item }));
            let mut single: Vec<CellId> = cells
                .filter_map(|item| self.cell_of(item))
                .filter(|&cell| !self.configuration.is_repeated(cell))
                .collect();
            single.sort_unstable();
            single.windows(2).all(|pair| pair[0] != pair[1])
        };
        if fits(0) && fits(1) {
            Ok(vec![wrap(siblings)])
        } else if siblings.iter().all(|item| self.cell_of(item) == self.cell_of(&siblings[0])) {
            Ok(siblings.into_iter().map(|item| wrap(vec![item])).collect())
        } else {
            let name = &self.configuration[parent].name;
            let error = Diagnostic::at(&span, format!("it is not clear which of these cells share one `<{name}>`"));
            Err(error.note(format!("write `<{name}>... ...</{name}>` around those that do")))
        }
    }
}
