//! The parsed program in the shape of its value, where rules that apply anywhere have made the two differ.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::engine::Machine;
use crate::engine::lowered::Meaning;
use crate::engine::reference::Interpreter;
use crate::k::{Expr, Kind, Origin};
use crate::term::{Term, with_stack};
use crate::text::Span;

/// The value of a program, and a term with the same shape whose parts have the places that they are written at.
pub fn value_and_places(machine: &mut Machine<'_>, parsed: &Expr) -> Option<(Term, Expr)> {
    let mut equations = machine.definition().equations.iter().map(|equation| &equation.heading);
    if !equations.any(|heading| heading.origin != Origin::Generated && heading.attributes.has("anywhere")) {
        return Some((machine.ground(parsed).ok()?, parsed.clone()));
    }
    Reshaper { machine, known: FxHashMap::default() }.build(parsed)
}

struct Reshaper<'m, 'p> {
    machine: &'m mut Machine<'p>,
    /// Each value so far, by its address. Owning it keeps the address from being used again.
    known: FxHashMap<u64, (Term, Expr)>,
}

impl Reshaper<'_, '_> {
    fn build(&mut self, expr: &Expr) -> Option<(Term, Expr)> {
        let built = match *expr.kind() {
            Kind::Apply(symbol)
                if matches!(self.machine.lowered().symbols.meaning(symbol), Meaning::Free | Meaning::Normalised) =>
            {
                let parts = expr.args().iter().map(|arg| with_stack(|| self.build(arg)));
                let (args, places): (Vec<Term>, Vec<Expr>) = parts.collect::<Option<Vec<_>>>()?.into_iter().unzip();
                let value = Interpreter::new(&mut self.machine.runtime).apply_symbol(symbol, args.clone()).ok()?;
                let is_kept =
                    value.args().len() == args.len() && value.args().iter().zip(&args).all(|(own, arg)| own.is(arg));
                let shaped = if is_kept { expr.with_args(places) } else { self.shaped_like(&value, expr.span()) };
                (value, shaped)
            }
            _ => (self.machine.ground(expr).ok()?, expr.clone()),
        };
        self.known.insert(built.0.word(), built.clone());
        Some(built)
    }

    /// For a value that rules have made of the text `whole`. A node that they have added stands where its parts do.
    fn shaped_like(&self, value: &Term, whole: &Span) -> Expr {
        let is_inside = |place: &Span| {
            Arc::ptr_eq(&place.file, &whole.file)
                && whole.range.start <= place.range.start
                && place.range.end <= whole.range.end
        };
        if let Some((_, known)) = self.known.get(&value.word()).filter(|(_, known)| is_inside(known.span())) {
            return known.clone();
        }
        let args: Vec<Expr> = value.args().iter().map(|arg| with_stack(|| self.shaped_like(arg, whole))).collect();
        let parts =
            args.iter().map(|arg| arg.span().range.clone()).filter(|range| *range != whole.range && !range.is_empty());
        let hull = parts.reduce(|hull, range| hull.start.min(range.start)..hull.end.max(range.end));
        Expr::apply(value.symbol(), args, &hull.map_or_else(|| whole.clone(), |hull| whole.file.span(hull)))
    }
}
