//! Puts the cells of one side of a rule in their declared places.

use super::{Configuration, Contents, Multiplicity, items};
use crate::k::expr::{CellId, Expr, Kind};
use crate::k::syntax::Syntax;
use crate::term::CollectionKind;
use crate::text::{Diagnostic, Span};

/// `expr` has no rewrite and no `...` left.
pub(super) fn arrange(configuration: &Configuration, syntax: &Syntax, expr: &Expr) -> Result<Expr, Diagnostic> {
    let inner = |expr: &Expr| arrange(configuration, syntax, expr);
    match (expr.kind(), expr.args()) {
        (&Kind::Cell { cell, .. }, [contents]) => {
            let args = match &configuration[cell].contents {
                Contents::Value { .. } => vec![inner(contents)?],
                Contents::Cells { children, .. } => {
                    let present = items(contents).iter().map(inner).collect::<Result<Vec<_>, _>>()?;
                    let cells: Vec<_> = present.iter().map(|item| configuration.cell_of(item, syntax)).collect();
                    let argument = |&child: &CellId| {
                        let own = present.iter().zip(&cells).filter(|(_, cell)| **cell == Some(child));
                        slot(configuration, syntax, child, own.map(|(item, _)| item.clone()).collect(), expr.span())
                    };
                    children.iter().map(argument).collect::<Result<_, _>>()?
                }
            };
            Ok(Expr::apply(configuration[cell].symbol, args, expr.span()))
        }
        (Kind::Bag, []) => Ok(Expr::apply(syntax.builtin(".Bag"), Vec::new(), expr.span())),
        (Kind::Bag, [only]) => inner(only),
        (Kind::Bag, _) => Err(Diagnostic::at(expr.span(), "several cells can stand side by side only inside a cell")
            .note("beside other cells, a computation needs its own: write it between `<k>` and `...</k>`")),
        _ => expr.try_map_args(inner),
    }
}

/// The argument that `items` make for the cell `child`.
fn slot(
    configuration: &Configuration,
    syntax: &Syntax,
    child: CellId,
    mut items: Vec<Expr>,
    span: &Span,
) -> Result<Expr, Diagnostic> {
    let name = &configuration[child].name;
    let is_instance = |item: &Expr| matches!(item.kind(), Kind::Instance(_));
    match (configuration[child].multiplicity, items.len()) {
        (Multiplicity::Many { collection: symbol, .. }, _) => Ok(match syntax.signature.collection(symbol) {
            Some(list) if list.kind == CollectionKind::List => {
                let part = |item: Expr| {
                    if is_instance(&item) { Expr::apply(list.element, item.args().to_vec(), span) } else { item }
                };
                let joined =
                    items.into_iter().map(part).reduce(|left, right| Expr::apply(list.concat, vec![left, right], span));
                joined.unwrap_or_else(|| Expr::apply(list.unit, Vec::new(), span))
            }
            _ => Expr::flat(Kind::Instances(symbol), items, span),
        }),
        (_, 1) => Ok(items.remove(0)),
        (Multiplicity::Optional { absent }, 0) => Ok(Expr::apply(absent, Vec::new(), span)),
        (_, 0) => Err(Diagnostic::at(span, format!("the cell `<{name}>` is missing here"))
            .note("write it, or `...` for the cells that do not matter")),
        _ => Err(Diagnostic::at(
            items[1].span(),
            format!("the cell `<{name}>` appears twice, but has no `multiplicity`"),
        )),
    }
}
