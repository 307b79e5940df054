//! The configuration: its cells, and how the few that a rule mentions become a whole pattern.

mod complete;
mod declare;
mod frame;
mod layout;
mod outline;

pub use outline::{MAX_CELL_DEPTH, Outline};

use super::expr::{CellId, Expr, Kind};
use super::syntax::Syntax;
use crate::term::{Sort, Symbol};
use crate::text::{Diagnostic, Span};

const FRESH_COUNTER: &str = "generatedCounter";

#[derive(Clone, Debug)]
pub struct Cell {
    pub name: String,
    pub symbol: Symbol,
    pub sort: Sort,
    pub parent: Option<CellId>,
    pub multiplicity: Multiplicity,
    pub contents: Contents,
    /// It is the `<k>` cell, or has the attribute `maincell`.
    pub is_main: bool,
    pub is_exit: bool,
    /// It has the attribute `initial`.
    is_initial: bool,
    pub stream: Option<String>,
    /// Stands for this cell in a fragment that leaves it out.
    omitted: Symbol,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Multiplicity {
    One,
    Optional {
        absent: Symbol,
    },
    /// `serial` is the hidden cell that numbers the instances, where they have no key.
    Many {
        collection: Symbol,
        serial: Option<CellId>,
        kind: CellType,
    },
}

/// The `type` of a repeated cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CellType {
    /// The first cell inside is the key.
    Map,
    /// Equal instances are one.
    Set,
    /// Equal instances stay apart, as they do in older K when no type is given.
    Bag,
    List,
}

#[derive(Clone, Debug)]
pub enum Contents {
    Value {
        sort: Sort,
        initial: Expr,
    },
    /// `fragment` holds some of the children, when a rule keeps them in a variable.
    Cells {
        children: Vec<CellId>,
        fragment: Symbol,
    },
}

#[derive(Clone, Debug, Default)]
pub struct Configuration {
    /// Once the definition is loaded, the last is the root.
    pub cells: Vec<Cell>,
}

impl std::ops::Index<CellId> for Configuration {
    type Output = Cell;

    fn index(&self, id: CellId) -> &Cell {
        &self.cells[id.0]
    }
}

impl Configuration {
    pub fn root(&self) -> CellId {
        CellId(self.cells.len() - 1)
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = CellId> + use<> {
        (0..self.cells.len()).map(CellId)
    }

    pub fn children(&self, id: CellId) -> &[CellId] {
        match &self[id].contents {
            Contents::Cells { children, .. } => children,
            Contents::Value { .. } => &[],
        }
    }

    /// The cell and those around it, from the inside out.
    pub fn ancestry(&self, id: CellId) -> impl Iterator<Item = CellId> {
        std::iter::successors(Some(id), |&id| self[id].parent)
    }

    /// The cells that are part of the state.
    pub fn in_use(&self) -> impl Iterator<Item = CellId> {
        self.ids().filter(|&id| self.ancestry(id).last() == Some(self.root()))
    }

    pub fn main_cell(&self) -> Option<CellId> {
        self.in_use().find(|&id| self[id].is_main)
    }

    pub fn named(&self, name: &str) -> Option<CellId> {
        self.ids().rfind(|&id| self[id].name == name)
    }

    /// The hidden cell that counts fresh values.
    pub fn fresh_counter(&self) -> CellId {
        self.named(FRESH_COUNTER).unwrap_or(self.root())
    }

    /// Whether a cell counts fresh values, or the instances of a repeated cell.
    pub fn is_counter(&self, id: CellId) -> bool {
        let counts =
            |other: CellId| matches!(self[other].multiplicity, Multiplicity::Many { serial, .. } if serial == Some(id));
        id == self.fresh_counter() || self.ids().any(counts)
    }

    pub fn with_symbol(&self, symbol: Symbol) -> Option<CellId> {
        self.ids().find(|&id| self[id].symbol == symbol)
    }

    pub fn is_repeated(&self, id: CellId) -> bool {
        matches!(self[id].multiplicity, Multiplicity::Many { .. })
    }

    /// The `type` of a cell, if it is repeated.
    pub fn cell_type(&self, id: CellId) -> Option<CellType> {
        if let Multiplicity::Many { kind, .. } = self[id].multiplicity { Some(kind) } else { None }
    }

    /// Whether a cell is repeated with `type="List"`.
    pub fn is_listed(&self, id: CellId) -> bool {
        self.cell_type(id) == Some(CellType::List)
    }

    /// Whether a cell is `<k>`, or has it inside.
    pub fn holds_main(&self, id: CellId) -> bool {
        self[id].is_main || self.children(id).iter().any(|&child| self.holds_main(child))
    }

    /// Which argument of its parent a cell is.
    pub fn place(&self, id: CellId) -> usize {
        self[id].parent.and_then(|parent| self.children(parent).iter().position(|&child| child == id)).unwrap_or(0)
    }

    /// The sort of the argument that a cell is of its parent.
    pub(super) fn slot_sort(&self, id: CellId, syntax: &Syntax) -> Sort {
        match self[id].multiplicity {
            Multiplicity::Many { collection, .. } => syntax.signature[collection].sort,
            _ => self[id].sort,
        }
    }

    /// The cell that an item of a bag is, or is a collection of.
    fn cell_of(&self, item: &Expr, syntax: &Syntax) -> Option<CellId> {
        match item.kind() {
            Kind::Cell { cell, .. } => Some(*cell),
            Kind::Rewrite | Kind::Bag | Kind::And | Kind::Instance(_) => {
                item.args().iter().find_map(|arg| self.cell_of(arg, syntax))
            }
            _ => {
                let sort = syntax.sort_of(item);
                self.ids().find(|&id| self[id].sort == sort || self.slot_sort(id, syntax) == sort)
            }
        }
    }

    /// A cell as the configuration declares it, in the form that rules write.
    pub fn initial(&self, id: CellId) -> Expr {
        let contents = match &self[id].contents {
            Contents::Value { initial, .. } => initial.clone(),
            Contents::Cells { children, .. } => {
                let present = children
                    .iter()
                    .filter(|&&child| self[child].multiplicity == Multiplicity::One || self.starts_with_one(child));
                Expr::new(Kind::Bag, present.map(|&child| self.initial(child)).collect(), &self[id].span)
            }
        };
        closed(id, contents, &self[id].span)
    }

    /// Whether the first state has one instance of an optional or repeated cell.
    fn starts_with_one(&self, id: CellId) -> bool {
        self[id].is_initial || self.has_variable(id)
    }

    /// Whether a configuration variable stands in the cell, or in one inside it.
    pub fn has_variable(&self, id: CellId) -> bool {
        match &self[id].contents {
            Contents::Value { initial, .. } => initial.variables().any(|variable| variable.name.starts_with('$')),
            Contents::Cells { children, .. } => children.iter().any(|&child| self.has_variable(child)),
        }
    }

    /// Whether a rule's body is made of cells, rather than being meant for the top of `<k>`.
    pub fn is_cells(&self, body: &Expr, syntax: &Syntax) -> bool {
        match body.kind() {
            Kind::Rewrite => self.is_cells(&body.args()[0], syntax),
            kind => *kind == Kind::Bag || self.cell_of(body, syntax).is_some(),
        }
    }

    /// The body of a step, inside `<k> ... </k>` if it names no cell, and inside the root.
    pub fn whole(&self, body: &Expr, syntax: &Syntax) -> Result<Expr, Diagnostic> {
        let open = |cell, open_before, contents| {
            Expr::new(Kind::Cell { cell, open_before, open_after: true }, vec![contents], body.span())
        };
        if !self.is_cells(body, syntax) {
            let no_main = || Diagnostic::at(body.span(), "this names no cell, and the configuration has no `<k>` cell");
            Ok(open(self.root(), true, open(self.main_cell().ok_or_else(no_main)?, false, body.clone())))
        } else if self.cell_of(body, syntax) == Some(self.root()) {
            Ok(if let (Kind::Bag, [only]) = (body.kind(), body.args()) { only } else { body }.clone())
        } else {
            Ok(open(self.root(), true, body.clone()))
        }
    }

    /// Turns the cells of a sentence into plain applications, with a variable for all that is left unsaid.
    /// Gives the sentence before its rewrites and after them; its conditions are the same in both.
    pub fn resolve(&self, sentence: &Expr, syntax: &Syntax) -> Result<[Expr; 2], Diagnostic> {
        let completed = complete::add_parents(self, syntax, sentence)?;
        let framed = frame::close(self, syntax, &completed)?;
        Ok([layout::arrange(self, syntax, &framed.before())?, layout::arrange(self, syntax, &framed.after())?])
    }
}

fn closed(cell: CellId, contents: Expr, span: &Span) -> Expr {
    Expr::new(Kind::Cell { cell, open_before: false, open_after: false }, vec![contents], span)
}

/// The items that stand side by side in `bag`. Older K writes the empty bag like the empty computation.
fn items(bag: &Expr) -> &[Expr] {
    match (bag.kind(), bag.args()) {
        (Kind::Bag, items) | (Kind::Sequence, items @ []) => items,
        _ => std::slice::from_ref(bag),
    }
}
