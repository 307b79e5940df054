//! The attribute `locations`: each term of such a sort in a program is put inside `#location`, with its place.
//!
//! K does that only in the parser that `--gen-bison-parser` makes. A definition that never speaks of `#location`
//! is taken to be run without that parser.

use std::sync::Arc;

use super::expr::{Expr, Kind};
use super::modules::Modules;
use super::outer::Attributes;
use super::syntax::{Item, Syntax};
use crate::term::{Sort, Symbol, literal, with_stack};
use crate::text::SourceFile;

const LOCATION: &str = "#location";

fn label(sort: Sort, syntax: &Syntax) -> String {
    format!("{LOCATION}{{{}}}", syntax.signature.sort_name(sort))
}

/// Gives each sort with locations an overload of `#location`, so that a located term is still of its sort.
pub fn declare(modules: &Modules, syntax: &mut Syntax) {
    let mut sentences = modules.included.iter().flat_map(|&id| &modules[id].sentences);
    let Some(any_sort) = syntax.labelled(LOCATION).filter(|_| sentences.any(|it| it.body.text().contains(LOCATION)))
    else {
        return;
    };
    let (span, format) = (syntax[any_sort].span.clone(), syntax.signature[any_sort].notation.format.clone());
    for sort in syntax.signature.sorts() {
        if syntax.sorts[sort.index()].has_locations {
            let items = Item::call(LOCATION, [sort, Sort::STRING, Sort::INT, Sort::INT, Sort::INT, Sort::INT]);
            let attributes = Attributes::default().with("overload", LOCATION);
            let symbol = syntax.add_production(&label(sort, syntax), Some(sort), items, attributes, None, &span).symbol;
            syntax.signature[symbol].notation.format = format.clone();
        }
    }
}

/// `program`, which was read from `file` as a term of `sort`, with its locations.
pub fn add(program: &Expr, sort: Sort, file: &Arc<SourceFile>, syntax: &Syntax) -> Expr {
    let of_sort =
        |sort: Sort| syntax.labelled(&label(sort, syntax)).filter(|_| syntax.sorts[sort.index()].has_locations);
    let symbols: Vec<Option<Symbol>> = syntax.signature.sorts().map(of_sort).collect();
    match symbols.iter().any(Option::is_some) {
        true => Locator { symbols, file, syntax }.locate(program, sort),
        false => program.clone(),
    }
}

struct Locator<'a> {
    /// For each sort, its overload of `#location`.
    symbols: Vec<Option<Symbol>>,
    file: &'a Arc<SourceFile>,
    syntax: &'a Syntax,
}

impl Locator<'_> {
    /// A term gets a location for its own sort, and one more for the wider sort of its place.
    fn locate(&self, expr: &Expr, place: Sort) -> Expr {
        // What has no text, like the end of a list, has the place of its production.
        if !Arc::ptr_eq(&expr.span().file, self.file) {
            return expr.clone();
        }
        let production = if let Kind::Apply(symbol) = expr.kind() { self.syntax.production(*symbol) } else { None };
        let mut places = production.into_iter().flat_map(|production| production.argument_sorts());
        let inner = expr.map_args(|arg| with_stack(|| self.locate(arg, places.next().flatten().unwrap_or(Sort::K))));
        let own = self.syntax.sort_of(expr);
        let sorts = [own].into_iter().chain((place != own).then_some(place));
        sorts.filter_map(|sort| self.symbols[sort.index()]).fold(inner, |inner, symbol| self.wrap(symbol, inner))
    }

    fn wrap(&self, symbol: Symbol, term: Expr) -> Expr {
        let span = &term.span().clone();
        let ends = [span.range.start, span.range.end].map(|offset| self.file.line_and_column(offset));
        let numbers = ends.into_iter().flat_map(|(line, column)| [line, column]);
        let name = Expr::token(Symbol::STRING, &literal::quote(self.file.name.chars(), false), span);
        let place = [name].into_iter().chain(numbers.map(|number| Expr::token(Symbol::INT, &number.to_string(), span)));
        Expr::apply(symbol, [term].into_iter().chain(place).collect(), span)
    }
}
