//! Final states and the matches of a pattern, in the form that `krun` prints.

use super::lowered::{Clause, Op, Template};
use super::machine::{Machine, Query};
use crate::hooks::name_variables;
use crate::k::Rule;
use crate::kore::{Formula, Language};
use crate::term::{CollectionKind, Form, Sort, Term, list, map, print, sequence, with_stack};
use crate::text::Diagnostic;

/// KORE and KAST spell out what a state shares, so they may be far larger than it.
const MOST_WRITTEN_MIB: usize = 2048;

/// The forms of krun's `--output`.
#[derive(Clone, Copy, PartialEq)]
pub enum Output {
    Pretty,
    Program,
    Written(Language),
}

/// Collects what a pattern matches in final states.
pub struct Solutions {
    /// The pattern, and its named variables with their sorts; none when whole states are wanted.
    pattern: Option<(Query, Vec<(String, Sort)>)>,
    /// Whether whole states are given as they are, and not as the values of a variable `Result`.
    pub is_bare: bool,
    pub output: Output,
    /// Each as it is printed, which is what orders them, and as a formula.
    found: Vec<(String, Formula)>,
}

impl Solutions {
    pub fn new(machine: &Machine<'_>, pattern: Option<&Rule>) -> Result<Solutions, Diagnostic> {
        let prepare = |pattern: &Rule| {
            let clauses = machine.lowered().state_pattern(pattern)?;
            let common = |variable: &Template| {
                clauses.iter().all(|clause| named(clause).iter().any(|it| it.source() == variable.source()))
            };
            let wanted = |clause: &Clause| named(clause).into_iter().filter(common).collect::<Vec<Template>>();
            let names = clauses.first().map(wanted).unwrap_or_default();
            let names = names.iter().filter_map(|variable| variable.source().as_variable());
            let names = names.map(|variable| (variable.name.to_string(), variable.sort)).collect();
            Ok::<_, Diagnostic>((Query::new(machine.lowered(), &clauses, 1, wanted), names))
        };
        Ok(Solutions {
            pattern: pattern.map(prepare).transpose()?,
            is_bare: false,
            output: Output::Pretty,
            found: Vec::new(),
        })
    }

    pub fn len(&self) -> usize {
        self.found.len()
    }

    pub fn add(&mut self, machine: &mut Machine<'_>, state: &Term) -> Result<(), Diagnostic> {
        let signature = &machine.definition().syntax.signature;
        let state = name_variables(signature, &machine.lowered().library, state);
        let sort = signature[state.symbol()].sort;
        let all = match &self.pattern {
            None if self.is_bare => {
                self.found.push((machine.printed(&state, sort, self.output)?, Formula::Term(state)));
                return Ok(());
            }
            None => vec![vec![("Result".to_owned(), sort, state)]],
            Some((query, variables)) => {
                machine.runtime.look_at(&state);
                let bindings = |values: Vec<Term>| {
                    variables.iter().zip(values).map(|((name, sort), value)| (name.clone(), *sort, value)).collect()
                };
                machine.query(query, std::slice::from_ref(&state), usize::MAX)?.into_iter().map(bindings).collect()
            }
        };
        for bindings in all {
            let equations =
                bindings.iter().map(|(name, sort, value)| binding(machine, name, *sort, value, self.output));
            let text = conjunction(equations.collect::<Result<_, _>>()?);
            let equations = bindings.into_iter().map(|(name, sort, value)| Formula::Equals(name, sort, value));
            self.found.push((text, Formula::And(equations.collect())));
        }
        Ok(())
    }

    /// The distinct solutions, joined by `#Or`.
    pub fn text(mut self, machine: &Machine<'_>) -> Result<String, Diagnostic> {
        self.found.sort_by(|(one, _), (other, _)| print::natural_order(one, other));
        self.found.dedup_by(|(one, _), (other, _)| one == other);
        let (texts, formulas): (Vec<String>, _) = self.found.into_iter().unzip();
        match self.output {
            Output::Written(language) => machine.written(&Formula::Or(formulas), language),
            _ => Ok(disjunction(texts.into_iter())),
        }
    }
}

/// The variables of a pattern that have names, in the order of those.
fn named(pattern: &Clause) -> Vec<Template> {
    let name = |template: &Template| pattern.variables[template.as_variable()?.0].shown_name();
    let mut variables: Vec<Template> = pattern.left.subterms().filter(|it| name(it).is_some()).cloned().collect();
    variables.sort_by_key(|variable| variable.source().as_variable().map(|written| written.name.clone()));
    variables.dedup();
    variables
}

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("  {line}")).collect::<Vec<_>>().join("\n")
}

fn joined(mut parts: Vec<String>, connective: &str, unit: &str) -> String {
    match parts.len() {
        0 => unit.into(),
        1 => parts.remove(0),
        _ => parts.iter().map(|part| indented(part)).collect::<Vec<_>>().join(&format!("\n{connective}\n")),
    }
}

pub fn conjunction(parts: Vec<String>) -> String {
    joined(parts, "#And", "#Top")
}

/// The distinct parts, in order.
pub fn disjunction(parts: impl Iterator<Item = String>) -> String {
    let mut parts: Vec<String> = parts.collect();
    parts.sort_by(|a, b| print::natural_order(a, b));
    parts.dedup();
    joined(parts, "#Or", "#Bottom")
}

pub fn equation(left: &str, right: &str) -> String {
    format!("{{\n{}\n#Equals\n{}\n}}", indented(left), indented(right))
}

fn binding(
    machine: &mut Machine<'_>,
    name: &str,
    sort: Sort,
    value: &Term,
    output: Output,
) -> Result<String, Diagnostic> {
    let signature = &machine.definition().syntax.signature;
    let value = machine.printed(value, sort, output)?;
    Ok(equation(&format!("{name}:{}", signature.sort_name(sort)), &value))
}

impl Machine<'_> {
    /// A state as `krun` prints it.
    pub fn print_state(&mut self, state: &Term) -> Result<String, Diagnostic> {
        self.write_state(state, Output::Pretty)
    }

    pub fn write_state(&mut self, state: &Term, output: Output) -> Result<String, Diagnostic> {
        let named = name_variables(&self.definition().syntax.signature, &self.lowered().library, state);
        match output {
            Output::Written(language) => self.written(&Formula::Term(named), language),
            _ => self.printed(&named, Sort::ITEM, output),
        }
    }

    fn printed(&mut self, term: &Term, sort: Sort, output: Output) -> Result<String, Diagnostic> {
        let print = if output == Output::Program { print::program } else { print::krun };
        Ok(print(&self.definition().syntax.signature, &self.with_aliases(term)?, sort))
    }

    fn written(&self, formula: &Formula, language: Language) -> Result<String, Diagnostic> {
        let (configuration, signature) = (&self.definition().configuration, &self.definition().syntax.signature);
        let too_large = || Diagnostic::new(format!("the result takes more than {MOST_WRITTEN_MIB} MiB in this form"));
        language
            .write(signature, formula, configuration[configuration.root()].sort, MOST_WRITTEN_MIB << 20)
            .ok_or_else(too_large)
    }

    /// The value of the cell with the attribute `exit`, if the state has one.
    pub fn exit_code(&self, state: &Term) -> Option<u8> {
        let configuration = &self.definition().configuration;
        let cell = configuration.in_use().find(|&id| {
            configuration[id].is_exit && !configuration.ancestry(id).any(|outer| configuration.is_repeated(outer))
        })?;
        let way: Vec<_> = configuration.ancestry(cell).collect();
        let cell = way
            .into_iter()
            .rev()
            .skip(1)
            .try_fold(state, |outer, inner| outer.args().get(configuration.place(inner)))?;
        cell.args().first()?.as_int()?.to_signed_bytes_le().first().copied()
    }

    /// Turns what aliases were expanded into back into the aliases.
    fn with_aliases(&mut self, term: &Term) -> Result<Term, Diagnostic> {
        let lowered = self.lowered();
        let variables =
            |clause: &Clause| clause.right.subterms().filter(|it| it.as_variable().is_some()).cloned().collect();
        let prepare = |clause: Clause| (Query::new(lowered, std::slice::from_ref(&clause), 1, variables), clause.right);
        // An alias that cannot be matched in reverse is left expanded.
        let clauses = self.definition().aliases.iter().filter_map(|alias| lowered.term_pattern(alias).ok());
        let aliases: Vec<(Query, Template)> = clauses.flatten().map(prepare).collect();
        if aliases.is_empty() { Ok(term.clone()) } else { self.unexpand(term, Sort::K, &aliases) }
    }

    /// An alias of a wider sort than `place` cannot stand there.
    fn unexpand(&mut self, term: &Term, place: Sort, aliases: &[(Query, Template)]) -> Result<Term, Diagnostic> {
        let (definition, symbol) = (self.definition(), term.symbol());
        let signature = &definition.syntax.signature;
        let mut places = (0..).map(|place| definition.argument_sort(symbol, place));
        let mut inner = |term: &Term| with_stack(|| self.unexpand(term, places.next().unwrap_or(Sort::K), aliases));
        let mut term = match &signature[symbol].form {
            Form::Collection(collection) if collection.kind == CollectionKind::List => {
                list::from_items(symbol, &list::iter(term).map(inner).collect::<Result<Vec<_>, _>>()?)
            }
            Form::Collection(_) => {
                let entry = |entry: map::Entry<'_>| {
                    Ok(Term::apply(
                        symbol,
                        entry.as_map().args().iter().map(&mut inner).collect::<Result<Vec<_>, Diagnostic>>()?,
                    ))
                };
                map::from_entries(symbol, map::iter(term).map(entry).collect::<Result<_, Diagnostic>>()?)
            }
            _ if term.args().is_empty() => term.clone(),
            _ => Term::apply(symbol, term.args().iter().map(inner).collect::<Result<Vec<_>, _>>()?),
        };
        for (query, alias) in aliases.iter().filter(|(_, alias)| signature.is_subsort(alias.sort(), place)) {
            if let Some(values) = self.query(query, std::slice::from_ref(&term), 1)?.pop() {
                term = fill(alias, &mut values.into_iter());
            }
        }
        Ok(term)
    }
}

/// Builds `template` without evaluating it, taking a value for each variable in turn.
fn fill(template: &Template, values: &mut impl Iterator<Item = Term>) -> Term {
    let args: Vec<Term> = template.args().iter().map(|arg| with_stack(|| fill(arg, values))).collect();
    match (template.op(), template.source().symbol()) {
        (Op::Literal(value), _) => value.clone(),
        (Op::Variable(_), _) => values.next().unwrap_or(Term::DOT_K),
        (_, Some(symbol)) => Term::apply(symbol, args),
        _ => sequence::join(args),
    }
}
