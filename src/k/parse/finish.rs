//! Completes the chosen reading: gives variables their sorts, and writes out lists of one.

use super::choose::Marks;
use super::infer::Inference;
use crate::k::expr::{Expr, Kind};
use crate::k::syntax::{Production, SortOrder};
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
            _ => Ok(self.with_one_sort(expr, expr.try_map_args(|arg| self.finish(arg, marks))?)),
        }
    }

    /// The places of `expr` that share a sort parameter, such as the two sides of a rewrite.
    fn places_of_one_sort(&self, expr: &Expr) -> Vec<usize> {
        match expr.kind() {
            Kind::Rewrite | Kind::And | Kind::Or | Kind::Let => vec![0, 1],
            Kind::Apply(symbol) => {
                let sorts = self.syntax.production(*symbol).into_iter().flat_map(Production::argument_sorts);
                sorts.enumerate().filter(|(_, sort)| sort.is_none()).map(|(place, _)| place).collect()
            }
            _ => Vec::new(),
        }
    }

    /// K gives such places the least sort above all their terms. If that is a list, each element becomes a list of one.
    fn with_one_sort(&self, written: &Expr, finished: Expr) -> Expr {
        let (places, order) = (self.places_of_one_sort(written), &self.parser.order);
        if places.len() < 2 || self.parser.has_older_lists {
            return finished;
        }
        let sort_at = |&place: &usize| match *written.args()[place].kind() {
            Kind::Coerce(cast) if order.within(Sort::ITEM, cast) => cast,
            _ => self.syntax.sort_of(&finished.args()[place]),
        };
        let sorts: Vec<Sort> = places.iter().map(sort_at).collect();
        if sorts.iter().all(|&sort| self.syntax.list(sort).is_none()) {
            return finished;
        }
        let is_above_all = |&upper: &Sort| sorts.iter().all(|&sort| order.within(sort, upper));
        let above: Vec<Sort> = self.syntax.signature.sorts().filter(is_above_all).collect();
        let Some(&least) = above.iter().find(|&&least| above.iter().all(|&other| order.within(least, other))) else {
            return finished;
        };
        let mut args = finished.args().to_vec();
        places.into_iter().for_each(|place| args[place] = self.as_list(args[place].clone(), least));
        finished.with_args(args)
    }

    /// `item` as a list of one, if `expected` is a list. In a sort above a list, K lets an element stay as it is.
    fn as_list(&self, item: Expr, expected: Sort) -> Expr {
        let (order, sort) = (&self.parser.declared_order, self.syntax.sort_of(&item));
        let list = |sort: Sort| self.syntax.list(sort);
        let is_left_alone = list(expected).is_none() && (order.within(sort, expected) || !self.parser.has_older_lists);
        if is_left_alone || (order.within(sort, expected) && list(sort).is_some()) {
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
