//! Completes the chosen reading: gives variables their sorts, and writes out lists of one.

use super::choose::Marks;
use super::infer::Inference;
use crate::k::expr::{Expr, Kind};
use crate::k::syntax::SortOrder;
use crate::term::Sort;
use crate::text::Diagnostic;

impl Inference<'_> {
    pub(super) fn finish(&self, expr: &Expr, marks: &Marks) -> Result<Expr, Diagnostic> {
        let span = expr.span();
        match expr.kind() {
            Kind::Variable(variable) => {
                let Some(id) = self.variables.named(&variable.name) else { return Ok(expr.clone()) };
                let sorts = self.variables.solutions(&marks.bounds, id);
                if let [first, second, ..] = sorts[..] {
                    let (name, [first, second]) =
                        (span.text(), [first, second].map(|sort| self.syntax.signature.sort_name(sort)));
                    let error = Diagnostic::at(span, format!("`{name}` could have sort {first} or sort {second}"));
                    return Err(error.note(format!("say which, as in `{name}:{first}`")));
                }
                Ok(Expr::variable(&variable.name, sorts[0], span))
            }
            Kind::Coerce(expected) => Ok(self.as_list(self.finish(&expr.args()[0], marks)?, *expected)),
            Kind::Apply(symbol) if expr.args().is_empty() => {
                Ok(Expr::apply(self.syntax.narrowest_constant(*symbol), Vec::new(), span))
            }
            _ => expr.try_map_args(|arg| self.finish(arg, marks)),
        }
    }

    /// `item` as a list of one, if `expected` is a list or takes it only as one.
    fn as_list(&self, item: Expr, expected: Sort) -> Expr {
        let (order, sort) = (&self.parser.declared_order, self.syntax.sort_of(&item));
        let list = |sort: Sort| self.syntax.list(sort);
        if order.within(sort, expected) && (list(sort).is_some() || list(expected).is_none()) {
            return item;
        }
        let narrowest = |elements: &SortOrder| {
            let lists = order.below(expected).ones().map(|index| Sort(index as u32));
            let taking = lists
                .filter(|&sort_of_list| list(sort_of_list).is_some_and(|list| elements.within(sort, list.element)));
            taking.min_by_key(|&list| order.below(list).count_ones(..)).and_then(list)
        };
        let (item, list) = match (narrowest(order), narrowest(&self.parser.order), list(expected)) {
            (Some(list), ..) => (item, list),
            (None, Some(of_lists), _) => (self.as_list(item, of_lists.element), of_lists),
            (None, None, Some(list)) if !order.within(sort, expected) => (item, list),
            _ => return item,
        };
        let span = item.span().clone();
        let end = Expr::apply(self.syntax.narrowest_constant(list.end), Vec::new(), &span);
        Expr::apply(list.cons, vec![item, end], &span)
    }
}
