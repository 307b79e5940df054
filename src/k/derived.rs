//! The functions that K derives from declarations: one for each named argument, `initXCell`, and the
//! equations between overloads.

use super::cells::{Configuration, Multiplicity};
use super::expr::{Expr, Kind};
use super::modules::{Home, Modules};
use super::outer::Attributes;
use super::rule::{Draft, Heading, OVERLOAD};
use super::syntax::{Item, Production, Role, Syntax};
use crate::term::Sort;
use crate::text::Span;

struct Function<'a> {
    name: &'a str,
    label: String,
    sort: Sort,
    parameter: Option<(Sort, Expr)>,
    value: Expr,
    home: Home,
    span: &'a Span,
}

impl Function<'_> {
    fn declare(self, modules: &Modules, syntax: &mut Syntax) -> Draft {
        let items = match &self.parameter {
            Some((sort, _)) => Item::call(self.name, [*sort]),
            None => vec![Item::terminal(self.name)],
        };
        let declared = syntax
            .productions
            .iter()
            .find(|known| known.is_function() && known.items == items && known.sort == Some(self.sort));
        let attributes = Attributes::default().with("function", "");
        let symbol = match declared {
            Some(production) => production.symbol,
            None => {
                syntax
                    .add_production(&self.label, Some(self.sort), items, attributes, Some(self.home), self.span)
                    .symbol
            }
        };
        let call = Expr::apply(symbol, self.parameter.into_iter().map(|(_, pattern)| pattern).collect(), self.span);
        let heading = Heading::generated(self.label, &modules[self.home.module].name, Attributes::default(), self.span);
        Draft::new(heading, Expr::new(Kind::Rewrite, vec![call, self.value], self.span), Expr::bool(true, self.span))
    }
}

/// Declares the derived functions that the definition mentions, and gives their rules.
pub fn declare(modules: &Modules, configuration: &Configuration, syntax: &mut Syntax) -> Vec<Draft> {
    let sentences = modules.included.iter().flat_map(|&id| &modules[id].sentences);
    let words = sentences.flat_map(|sentence| {
        sentence.body.text().split(|character: char| !character.is_alphanumeric() && character != '_')
    });
    let mentioned: rustc_hash::FxHashSet<&str> = words.collect();

    let mut rules = Vec::new();
    let is_record = |production: &&Production| {
        production.role == Role::Plain && !production.is_function() && production.fields().any(|field| field.is_some())
    };
    for record in syntax
        .productions
        .iter()
        .filter(is_record)
        .filter(|record| record.attributes.macro_kind().is_none())
        .cloned()
        .collect::<Vec<_>>()
    {
        let (Some(sort), Some(&home), span) = (record.sort, record.homes.first(), &record.span) else { continue };
        let args = record.variables();
        for (index, field) in record.fields().enumerate() {
            let Some(name) = field.filter(|name| mentioned.contains(name)) else { continue };
            let label = format!("project:{}:{name}", syntax.signature[record.symbol].name);
            let parameter = Some((sort, Expr::apply(record.symbol, args.clone(), span)));
            rules.push(
                Function {
                    name,
                    label,
                    sort: syntax.sort_of(&args[index]),
                    parameter,
                    value: args[index].clone(),
                    home,
                    span,
                }
                .declare(modules, syntax),
            );
        }
    }

    for id in configuration.ids() {
        let (cell, span) = (&configuration[id], &configuration[id].span);
        let name = &format!("init{}", syntax.signature.sort_name(cell.sort));
        if !mentioned.contains(name.as_str()) || matches!(cell.multiplicity, Multiplicity::Optional { .. }) {
            continue;
        }
        let map = syntax.sort("Map");
        let values = Expr::variable("Init", map, span);
        let value = configuration.initial(id).replace(&mut |expr| {
            let key = syntax.as_configuration_token(expr)?;
            let found = Expr::apply(syntax.builtin("Map:lookup"), vec![values.clone(), key], span);
            Some(Expr::new(Kind::Project(syntax.sort_of(expr)), vec![found], span))
        });
        let (parameter, home) = (configuration.has_variable(id).then_some((map, values)), syntax[cell.symbol].homes[0]);
        rules.push(
            Function { name, label: name.clone(), sort: cell.sort, parameter, value, home, span }
                .declare(modules, syntax),
        );
    }
    rules
}

/// `#parseKORE` left K's library in version 7. It is declared only where it is used, so other signatures do not grow.
pub fn declare_parse_kore(modules: &Modules, syntax: &mut Syntax) {
    const NAME: &str = "#parseKORE";
    let mut sentences = modules.included.iter().flat_map(|&id| &modules[id].sentences);
    let Some(sibling) = syntax.productions.iter().find(|it| it.hook() == Some("KREFLECTION.printKORE")) else { return };
    let is_declared = syntax.productions.iter().any(|it| it.items.first().and_then(Item::text) == Some(NAME));
    if !is_declared && sentences.any(|sentence| sentence.body.text().contains(NAME)) {
        let (home, span) = (sibling.homes.first().copied(), sibling.span.clone());
        let attributes = Attributes::default().with("function", "").with("hook", "KREFLECTION.parseKORE");
        syntax.add_production(NAME, None, Item::call(NAME, [Sort::STRING]), attributes, home, &span);
    }
}

/// An equation from each overloaded symbol to each narrower one, wherever it may have to compete with other rules.
/// A constructor without rules needs none: the engine just takes the narrowest that fits.
pub fn overloads(equations: &[Draft], is_older: bool, modules: &Modules, syntax: &Syntax) -> Vec<Draft> {
    let with_rules: rustc_hash::FxHashSet<_> =
        equations.iter().filter_map(|equation| equation.head().symbol()).collect();
    let mut rules = Vec::new();
    for (wide, _) in syntax.signature.symbols().filter(|&(symbol, _)| syntax.hook(symbol).is_none()) {
        let narrower = syntax.narrower(wide);
        let has_function = narrower.iter().chain([&wide]).any(|&symbol| syntax.has_attribute(symbol, "function"));
        for &symbol in narrower.iter().filter(|_| has_function || (with_rules.contains(&wide) && !is_older)) {
            let (production, span) = (&syntax[symbol], &syntax[symbol].span);
            let module = production.homes.first().map_or("", |home| &modules[home.module].name);
            let attributes = Attributes::default().with(OVERLOAD, "").with("anywhere", "");
            let heading = Heading::generated(format!("{}-overload", production.shape()), module, attributes, span);
            let sides = [wide, symbol].map(|head| Expr::apply(head, production.variables(), span));
            rules.push(Draft::new(heading, Expr::new(Kind::Rewrite, sides.into(), span), Expr::bool(true, span)));
        }
    }
    rules
}
