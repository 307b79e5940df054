//! Replaces each `...` and each variable that stands for several cells.
//!
//! Such a variable becomes one variable for each cell that it covers, and a fragment of those where it is
//! used as a term. Instances of repeated cells get their tags here, while both sides are still one term.

use rustc_hash::FxHashMap;

use super::{Configuration, Contents, Multiplicity, closed, items};
use crate::k::expr::{CellId, Expr, Kind};
use crate::k::syntax::Syntax;
use crate::term::{CollectionKind, Sort};
use crate::text::{Diagnostic, Span};

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Both,
    Before,
    After,
}

pub(super) fn close(configuration: &Configuration, syntax: &Syntax, sentence: &Expr) -> Result<Expr, Diagnostic> {
    let mut framer = Framer { configuration, syntax, fragments: FxHashMap::default(), made_up: 0 };
    sentence.subterms().try_for_each(|expr| framer.find_fragments(expr))?;
    framer.term(sentence, Side::Both)
}

struct Framer<'a> {
    configuration: &'a Configuration,
    syntax: &'a Syntax,
    /// For each variable among cells: the cell that it is in, and the children that it covers.
    fragments: FxHashMap<String, (CellId, Vec<CellId>)>,
    made_up: u32,
}

/// The items of a bag on one side of its rewrites, or on both.
fn on_side(bag: &[Expr], side: Side) -> Vec<&Expr> {
    fn open(item: &Expr, side: Side) -> Vec<&Expr> {
        match (item.kind(), item.args(), side) {
            (Kind::Rewrite, [before, _], Side::Before) => items(before).iter().collect(),
            (Kind::Rewrite, [_, after], Side::After) => items(after).iter().collect(),
            (Kind::Rewrite, sides, _) => sides.iter().flat_map(items).collect(),
            _ => vec![item],
        }
    }
    bag.iter().flat_map(|item| open(item, side)).collect()
}

impl Framer<'_> {
    fn cell_of(&self, item: &Expr) -> Option<CellId> {
        self.configuration.cell_of(item, self.syntax)
    }

    fn is_instance(&self, item: &Expr, cell: CellId) -> bool {
        self.configuration.is_repeated(cell)
            && self.syntax.sort_of(item) != self.configuration.slot_sort(cell, self.syntax)
    }

    fn fragment_name<'e>(&self, item: &'e Expr) -> Option<&'e str> {
        item.as_variable().filter(|_| self.cell_of(item).is_none()).map(|variable| &*variable.name)
    }

    /// The children of `cell` that `items` leave room for. There is always room for more of a repeated one.
    fn unmentioned(&self, cell: CellId, items: &[&Expr]) -> Vec<CellId> {
        let filled = |item: &&Expr| self.cell_of(item).filter(|&child| !self.is_instance(item, child));
        let taken: Vec<CellId> = items.iter().filter_map(filled).collect();
        self.configuration.children(cell).iter().copied().filter(|child| !taken.contains(child)).collect()
    }

    fn find_fragments(&mut self, expr: &Expr) -> Result<(), Diagnostic> {
        let (&Kind::Cell { cell, .. }, [bag]) = (expr.kind(), expr.args()) else { return Ok(()) };
        for side in [Side::Before, Side::After].into_iter().filter(|_| !self.configuration.children(cell).is_empty()) {
            let present = on_side(items(bag), side);
            let free = self.unmentioned(cell, &present);
            for item in present {
                let Some(name) = self.fragment_name(item) else { continue };
                let (home, covered) = self.fragments.entry(name.into()).or_insert((cell, free.clone()));
                if *home != cell {
                    return Err(Diagnostic::at(
                        item.span(),
                        format!("`{name}` stands for the contents of two different cells"),
                    ));
                }
                covered.retain(|child| free.contains(child));
            }
        }
        Ok(())
    }

    fn make_up(&mut self, sort: Sort, span: &Span) -> Expr {
        self.made_up += 1;
        Expr::variable(&format!("_.{}", self.made_up), sort, span)
    }

    fn part_of(&self, fragment: &str, child: CellId, span: &Span) -> Expr {
        let name = format!("{fragment}.{}", self.configuration[child].name);
        Expr::variable(&name, self.configuration.slot_sort(child, self.syntax), span)
    }

    fn term(&mut self, expr: &Expr, side: Side) -> Result<Expr, Diagnostic> {
        let (span, syntax) = (expr.span(), self.syntax);
        let mut on_sides = |first: Side, others: Side| {
            let mut side = first;
            expr.try_map_args(|arg| self.term(arg, std::mem::replace(&mut side, others)))
        };
        match (expr.kind(), expr.args()) {
            (Kind::Rewrite, _) if side != Side::Both => {
                Err(Diagnostic::at(span, "a rewrite cannot stand inside another, or in a condition"))
            }
            (Kind::Rewrite | Kind::Let | Kind::Matches, _) => on_sides(Side::Before, Side::After),
            (Kind::Sentence, _) => on_sides(side, Side::After),
            (Kind::WithConfiguration, _) => on_sides(side, Side::Before),
            (&Kind::Cell { cell, open_before, open_after }, [contents]) => {
                let contents = match self.configuration[cell].contents {
                    Contents::Value { sort, .. } => self.value(contents, sort, [open_before, open_after], side)?,
                    Contents::Cells { .. } => self.bag(cell, contents, [open_before, open_after], side)?,
                };
                Ok(closed(cell, contents, span))
            }
            (Kind::Variable(variable), _) => Ok(self.fragment(&variable.name, span).unwrap_or_else(|| expr.clone())),
            // The side after the rewrite must have the case that matched.
            (Kind::Or, _) if side == Side::Both && !expr.has_rewrite() => {
                let cases = on_sides(Side::Before, Side::Before)?;
                Ok(Expr::new(Kind::And, vec![cases, self.make_up(self.syntax.sort_of(expr), span)], span))
            }
            (Kind::Apply(symbol), _) if syntax.has_attribute(*symbol, "instances") => {
                let (joined, sort) = (on_sides(side, side)?, self.syntax.signature[*symbol].sort);
                let parts = if self.syntax.has_attribute(*symbol, "assoc") {
                    joined.args()
                } else {
                    joined.args().rchunks(1).next().unwrap_or_default()
                };
                let parts: Vec<Expr> = parts.iter().map(|part| self.tagged(part.clone())).collect();
                Ok(Expr::flat(Kind::Instances(self.syntax.sorts[sort.index()].value.unwrap_or(*symbol)), parts, span))
            }
            _ => on_sides(side, side),
        }
    }

    /// Gives an instance of a repeated cell its tag.
    fn tagged(&mut self, item: Expr) -> Expr {
        self.made_up += 1;
        match self.cell_of(&item).filter(|&cell| self.is_instance(&item, cell)) {
            Some(_) => Expr::new(Kind::Instance(self.made_up), vec![item.clone()], item.span()),
            None => item,
        }
    }

    fn fragment(&self, name: &str, span: &Span) -> Option<Expr> {
        let (cell, covered) = self.fragments.get(name)?;
        let Contents::Cells { children, fragment } = &self.configuration[*cell].contents else { return None };
        let part = |&child: &CellId| match covered.contains(&child) {
            true => self.part_of(name, child, span),
            false => Expr::apply(self.configuration[child].omitted, Vec::new(), span),
        };
        Some(Expr::apply(*fragment, children.iter().map(part).collect(), span))
    }

    fn value(&mut self, contents: &Expr, sort: Sort, open: [bool; 2], side: Side) -> Result<Expr, Diagnostic> {
        let (value, span) = (self.term(contents, side)?, contents.span());
        if open == [false, false] || side == Side::After {
            return Ok(value);
        }
        let rest = self.make_up(sort, span);
        let fault = |message: &str| Err(Diagnostic::at(span, message));
        match (self.syntax.collection(sort), open) {
            (None, [before, after]) if sort == Sort::K => {
                let start = before.then(|| self.make_up(sort, span));
                Ok(Expr::flat(Kind::Sequence, start.into_iter().chain([value]).chain(after.then_some(rest)), span))
            }
            (None, _) => {
                fault(&format!("`...` cannot stand in a cell of sort {}", self.syntax.signature.sort_name(sort)))
            }
            (Some(list), [true, true]) if list.kind == CollectionKind::List => {
                fault("a list is matched from its ends, so `...` cannot stand on both sides")
            }
            (Some(collection), [true, false]) => Ok(Expr::apply(collection.concat, vec![rest, value], span)),
            (Some(collection), _) => Ok(Expr::apply(collection.concat, vec![value, rest], span)),
        }
    }

    fn bag(&mut self, cell: CellId, contents: &Expr, open: [bool; 2], side: Side) -> Result<Expr, Diagnostic> {
        let mut children = self.items(contents, side)?;
        if open != [false, false] {
            let [free_before, free] =
                [Side::Before, Side::Both].map(|side| self.unmentioned(cell, &on_side(&children, side)));
            // Instances that a rule adds go beside those that are there.
            let missing =
                free_before.into_iter().filter(|&child| free.contains(&child) || self.configuration.is_repeated(child));
            let missing: Vec<CellId> = missing.collect();
            let fill = |child: CellId| match (side, self.configuration[child].multiplicity) {
                (Side::After, Multiplicity::One) => Some(self.term(&self.configuration.initial(child), side)),
                (Side::After, _) => None,
                _ => Some(Ok(self.make_up(self.configuration.slot_sort(child, self.syntax), contents.span()))),
            };
            let filling: Vec<Expr> = missing.into_iter().filter_map(fill).collect::<Result<_, _>>()?;
            // Even among cells that are kept in a list, K puts the others last, whichever side has the dots.
            children.extend(filling);
        }
        Ok(Expr::new(Kind::Bag, children, contents.span()))
    }

    fn items(&mut self, bag: &Expr, side: Side) -> Result<Vec<Expr>, Diagnostic> {
        let mut done = Vec::new();
        for item in items(bag) {
            let span = item.span();
            if let (Kind::Rewrite, [before, after], Side::Both) = (item.kind(), item.args(), side) {
                let (before, mut after) = (self.items(before, Side::Before)?, self.items(after, Side::After)?);
                // One instance rewritten to one of the same cell is that instance still.
                if let ([old], [new]) = (before.as_slice(), after.as_mut_slice())
                    && matches!((old.kind(), new.kind()), (Kind::Instance(_), Kind::Instance(_)))
                    && self.cell_of(old) == self.cell_of(new)
                {
                    *new = old.with_args(new.args().to_vec());
                }
                done.push(item.with_args([before, after].map(|items| Expr::new(Kind::Bag, items, span)).into()));
            } else if let Some((name, (_, covered))) =
                self.fragment_name(item).and_then(|name| self.fragments.get_key_value(name))
            {
                done.extend(covered.iter().map(|&child| self.part_of(name, child, span)));
            } else {
                self.cell_of(item)
                    .ok_or_else(|| Diagnostic::at(span, "only cells and variables can stand among cells"))?;
                let item = self.term(item, side)?;
                done.push(self.tagged(item));
            }
        }
        Ok(done)
    }
}
