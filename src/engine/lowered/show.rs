//! Prints the lowered form, a goal or an edit to a line.

use std::fmt::Write;

use super::Lowered;
use super::form::{Change, Clause, Edit, Equation, Find, Goal, Path, Pattern, Shape, Step, Template, Test, Turn};
use super::form::{Op, VariableId};
use crate::k::{CellId, Rule, written_name};
use crate::term::with_stack;

struct Printer<'a> {
    lowered: &'a Lowered<'a>,
    clause: &'a Clause,
    text: String,
}

impl Lowered<'_> {
    pub fn show_step(&self, step: &Step<'_>) -> String {
        let mut printer = Printer::new(self, "rule", step.rule, &step.clause);
        step.edits.iter().for_each(|edit| printer.edit(edit, &step.inputs));
        let footprint = self.footprint(step.id);
        for (verb, cells) in [("reads", &footprint.reads), ("writes", &footprint.writes)] {
            let names: Vec<String> = cells.iter().map(|&cell| printer.cell(cell)).collect();
            printer.line(verb, &names.join(" "));
        }
        printer.text
    }

    pub fn show_equation(&self, equation: &Equation<'_>) -> String {
        let mut printer = Printer::new(self, "equation", equation.rule, &equation.clause);
        printer.line("give", &printer.template(&equation.clause.right));
        printer.text
    }
}

impl<'a> Printer<'a> {
    fn new(lowered: &'a Lowered<'a>, noun: &str, rule: &Rule, clause: &'a Clause) -> Printer<'a> {
        let text = format!("{noun} {}, priority {}\n", rule.heading.name, rule.priority);
        let mut printer = Printer { lowered, clause, text };
        clause.plan.iter().for_each(|goal| printer.goal(goal));
        printer
    }

    fn line(&mut self, verb: &str, what: &str) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "  {verb:<7} {what}");
    }

    fn cell(&self, cell: CellId) -> String {
        format!("<{}>", self.lowered.definition.configuration[cell].name)
    }

    fn variable(&self, variable: VariableId) -> String {
        let name = self.clause.variables[variable.0].name.as_deref();
        match name.map(written_name) {
            None => format!("${}", variable.0),
            Some("_") => format!("_{}", variable.0),
            Some(name) => name.into(),
        }
    }

    fn template(&self, template: &Template) -> String {
        match *template.op() {
            Op::Variable(variable) => self.variable(variable),
            Op::Sequence if template.args().len() == 1 => self.template(&template.args()[0]),
            _ => self.lowered.definition.syntax.show(template.source()),
        }
    }

    fn path(&self, path: &Path, cell: Option<CellId>) -> String {
        cell.filter(|_| !path.arguments.is_empty()).map_or_else(|| self.variable(path.variable), |cell| self.cell(cell))
    }

    fn pattern(&self, pattern: &Pattern) -> String {
        let syntax = &self.lowered.definition.syntax;
        let inner: Vec<String> = pattern.inner().map(|inner| with_stack(|| self.pattern(inner))).collect();
        match &pattern.shape {
            Shape::Bind(variable, None) => self.variable(*variable),
            Shape::Bind(variable, Some(_)) => {
                let sort = self.clause.variables[variable.0].sort;
                format!("{}:{}", self.variable(*variable), syntax.signature.sort_name(sort))
            }
            Shape::Same(variable) => format!("={}", self.variable(*variable)),
            Shape::Literal(_) => syntax.show(&pattern.source),
            Shape::Constructor(..) => {
                let production = pattern.source.symbol().and_then(|symbol| syntax.production(symbol));
                let name = production.map_or_else(|| syntax.show(&pattern.source), |production| production.shape());
                if inner.is_empty() { format!("`{name}`") } else { format!("`{name}`({})", inner.join(", ")) }
            }
            Shape::Sequence(_, Some(_)) => inner.join(" ~> "),
            Shape::Sequence(_, None) => inner.into_iter().chain([".K".into()]).collect::<Vec<_>>().join(" ~> "),
            Shape::List { front, rest, .. } => {
                let part = |(place, part): (usize, &String)| match rest {
                    Some(_) if place == front.len() => format!("{part}.."),
                    _ => part.clone(),
                };
                format!("[{}]", inner.iter().enumerate().map(part).collect::<Vec<_>>().join(", "))
            }
            Shape::Map { symbol, size } => {
                let name = &syntax.signature[*symbol].name;
                size.map_or_else(|| format!("a {name}"), |size| format!("a {name} of {size}"))
            }
            Shape::Nothing(_) => "nothing".into(),
            Shape::And(_) => inner.join(" as "),
        }
    }

    fn goal(&mut self, goal: &Goal) {
        let without = |map: &VariableId, taken: &[VariableId]| {
            taken.iter().fold(self.variable(*map), |map, &key| format!("{map} - {}", self.variable(key)))
        };
        let (verb, what) = match &goal.test {
            Test::Match { subject, pattern } => {
                ("match", format!("{} with {}", self.path(subject, goal.cell), self.pattern(pattern)))
            }
            Test::Entry { map, find, taken, key, value, .. } => {
                let entry = format!("{} |-> {} in {}", self.variable(*key), self.variable(*value), without(map, taken));
                match find {
                    Find::Site(_) => ("thread", entry),
                    Find::Key(known) => ("lookup", format!("{entry}, under {}", self.template(known))),
                    Find::Search => ("search", entry),
                }
            }
            Test::Rest { map, taken, rest } => ("rest", format!("{} = {}", self.variable(*rest), without(map, taken))),
            Test::Item { list, index, item, .. } => {
                ("item", format!("{} = {}[{}]", self.variable(*item), self.variable(*list), self.template(index)))
            }
            Test::Equal { subject, value } => {
                ("equal", format!("{} = {}", self.variable(*subject), self.template(value)))
            }
            Test::State(variable) => ("state", self.variable(*variable)),
            Test::Require(condition) => ("require", self.template(condition)),
            Test::Fresh { variable, .. } => ("fresh", self.variable(*variable)),
            Test::Refuse(message) => ("refuse", message.to_string()),
        };
        self.line(verb, &what);
    }

    fn edit(&mut self, edit: &Edit, inputs: &[Template]) {
        let configuration = &self.lowered.definition.configuration;
        let input = |index: usize| self.template(&inputs[index]);
        let (mut cell, mut keys) = (configuration.root(), String::new());
        for turn in &edit.path {
            match *turn {
                Turn::Argument(index) => cell = configuration.children(cell).get(index).copied().unwrap_or(cell),
                Turn::Key(key) => keys += &format!("[{}]", input(key)),
            }
        }
        let place = self.cell(cell) + &keys;
        let (verb, what) = match edit.change {
            Change::Set { value } => ("set", format!("{place} to {}", input(value))),
            Change::Put { key, value } => ("put", format!("{} |-> {} in {place}", input(key), input(value))),
            Change::Remove { key } => ("remove", format!("{} from {place}", input(key))),
            Change::Join { entries } => ("join", format!("{} to {place}", input(entries))),
            Change::AddInstance { value } => ("add", input(value)),
            Change::Merge { key } => ("merge", format!("{} with any equal {place}", input(key))),
        };
        self.line(verb, &what);
    }
}
