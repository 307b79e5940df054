//! A rule's text, and how it applied.

use crate::trace::abilities::{Equation, Firing, Variables};
use crate::trace::{Note, Rule};
use crate::ui::look::{Look, Role, Spans};
use crate::ui::widgets::Document;

/// Names up to this wide line up.
const NAME_COLUMNS: usize = 20;

/// The name, and the place unless the name is the place.
pub fn title(look: &Look, rule: &Rule) -> Spans {
    let place = rule.place.iter().filter(|place| !rule.name.contains(*place));
    [look.span(&rule.name, Role::Rule)]
        .into_iter()
        .chain(place.map(|place| look.span(format!("  {place}"), Role::Quiet)))
        .collect()
}

pub fn source(document: &mut Document, look: &Look, rule: &Rule) {
    let lines: Vec<String> =
        rule.text.iter().flat_map(|text| text.lines()).map(|line| line.replace('\t', "    ")).collect();
    let indent = |line: &String| line.len() - line.trim_start_matches(' ').len();
    // The first line starts at `rule`, while the others keep the file's indentation.
    let shared = lines.iter().skip(1).filter(|line| !line.trim().is_empty()).map(indent).min().unwrap_or(0);
    for (index, line) in lines.iter().enumerate() {
        let spaces = if index == 0 { 0 } else { indent(line).saturating_sub(shared) + shared.min(5) };
        document.item(vec![look.span(" ".repeat(spaces), Role::Text)], look.k_source(line.trim()));
    }
}

pub fn variables(document: &mut Document, look: &Look, variables: &Variables) {
    document.text(look, &variables.line().unwrap_or_default(), Role::Quiet);
}

/// `lines` limits each value.
pub fn firing(document: &mut Document, look: &Look, firing: &Firing, lines: usize) {
    variables(document, look, &firing.variables);
    for (heading, list) in [("Bindings", &firing.bindings), ("Functions evaluated", &firing.calls)] {
        if !list.is_empty() {
            document.heading(look, heading);
            equations(document, look, list, lines);
        }
    }
}

pub fn equations(document: &mut Document, look: &Look, equations: &[Equation], lines: usize) {
    let name = |equation: &Equation| look.span(format!("  {}", equation.left), Role::Variable);
    let widest = equations.iter().map(|it| name(it).width()).filter(|&width| width <= NAME_COLUMNS).max().unwrap_or(0);
    for equation in equations {
        let mut lead = look.column(vec![name(equation)], widest.max(name(equation).width()));
        lead.push(look.span(" = ", Role::Quiet));
        document.short_item(lead, vec![look.span(&equation.value, Role::Text)], lines);
    }
}

/// Remarks by the source, such as a branch's condition.
pub fn notes(document: &mut Document, look: &Look, notes: &[Note], lines: usize) {
    for note in notes {
        let label = look.span(format!("{}: ", note.label), Role::Warning);
        for (index, line) in note.text.split('\n').enumerate() {
            let lead = if index == 0 { label.clone() } else { look.span(" ".repeat(label.width()), Role::Text) };
            document.short_item(vec![lead], vec![look.span(line, Role::Text)], lines);
        }
    }
}
