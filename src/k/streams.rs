//! Cells with a `stream` attribute, which get their contents and rules from the library's templates.

use super::cells::{Configuration, Contents};
use super::expr::{CellId, Expr, Kind};
use super::rule::{Draft, Origin};
use super::syntax::Syntax;
use crate::term::{Symbol, literal};
use crate::text::Diagnostic;

/// For each stream: its name, the module of its template, and the template's cell.
pub const STREAMS: [(&str, &str, &str); 2] =
    [("stdin", "STDIN-STREAM", "stream-in"), ("stdout", "STDOUT-STREAM", "stream-out")];

/// Each stream cell, with the module and the cell of its template.
fn stream_cells(configuration: &Configuration) -> Result<Vec<(CellId, &'static str, CellId)>, Diagnostic> {
    let template = |(id, stream): (CellId, &String)| {
        let known = STREAMS
            .iter()
            .find(|(name, ..)| name == stream)
            .and_then(|&(_, module, cell)| Some((id, module, configuration.named(cell)?)));
        known.ok_or_else(|| {
            Diagnostic::at(&configuration[id].span, format!("a `stream` is `stdin` or `stdout`, not `{stream}`"))
        })
    };
    configuration.ids().filter_map(|id| Some((id, configuration[id].stream.as_ref()?))).map(template).collect()
}

pub fn fill_cells(configuration: &mut Configuration) -> Result<(), Diagnostic> {
    for (id, _, template) in stream_cells(configuration)? {
        match (&configuration[id].contents, configuration[template].contents.clone()) {
            (Contents::Value { sort, .. }, contents @ Contents::Value { sort: list, .. }) if *sort == list => {
                configuration.cells[id.0].contents = contents
            }
            _ => return Err(Diagnostic::at(&configuration[id].span, "a stream cell must start as `.List`")),
        }
    }
    Ok(())
}

/// Replaces the templates among `rules` by their copies for the definition's own cells.
pub fn instantiate(rules: &mut Vec<Draft>, configuration: &Configuration, syntax: &Syntax) -> Result<(), Diagnostic> {
    let templates: Vec<Draft> = rules
        .extract_if(.., |rule| {
            !rule.is_equation(syntax) && STREAMS.iter().any(|(_, module, _)| rule.heading.module == *module)
        })
        .collect();
    let mut added = Vec::new();
    for (id, module, template_cell) in stream_cells(configuration)? {
        for template in templates.iter().filter(|template| template.heading.module == module) {
            let mut rule = template.clone();
            rule.heading.origin = Origin::Generated;
            rule.body = template.body.replace(&mut |expr| match *expr.kind() {
                Kind::Cell { cell, open_before, open_after } if cell == template_cell => {
                    Some(Expr::new(Kind::Cell { cell: id, open_before, open_after }, expr.args().to_vec(), expr.span()))
                }
                _ => None,
            });
            if rule.heading.attributes.has("stream") {
                added.push(rule);
            } else {
                added.extend(rules.iter().filter_map(|reader| request(reader, &rule, id, syntax)));
            }
        }
    }
    rules.extend(added);
    Ok(())
}

/// For a rule that takes a value from the input, the rule that asks for one in the same circumstances.
fn request(reader: &Draft, template: &Draft, input: CellId, syntax: &Syntax) -> Option<Draft> {
    let is_input = |expr: &Expr| matches!(expr.kind(), Kind::Cell { cell, .. } if *cell == input);
    let before = reader.body.before();
    let value = before.subterms().find(|expr| is_input(expr))?.variables().next()?;
    let string =
        |text: &str, expr: &Expr| Expr::token(Symbol::STRING, &literal::quote(text.chars(), true), expr.span());
    let asking = template.body.replace(&mut |expr| match &*expr.as_variable()?.name {
        "?Sort" => Some(string(syntax.signature.sort_name(value.sort), expr)),
        "?Delimiters" => Some(string(" \n\t\r", expr)),
        _ => None,
    });
    let body = before.replace(&mut |expr| is_input(expr).then(|| asking.clone()));
    let needs_value = reader.requires.variables().any(|variable| variable == value);
    let requires = if needs_value { template.requires.clone() } else { reader.requires.clone() };
    let mut heading = template.heading.clone();
    heading.attributes = reader.heading.attributes.only(&["priority", "owise"]);
    Some(Draft::new(heading, body, requires))
}
