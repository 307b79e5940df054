//! Final states and the matches of a pattern, in the form that `krun` prints.

use super::hooks::name_variables;
use super::machine::{Machine, Prepared, Query};
use crate::k::{Expr, Rule, written_name};
use crate::term::{Form, Sort, Symbol, Term, list, map, print, sequence, with_stack};
use crate::text::Diagnostic;

/// Collects what a pattern matches in final states.
pub struct Solutions {
    /// The pattern and its named variables; none when whole states are wanted.
    pattern: Option<(Prepared, Vec<Expr>)>,
    /// Each is its equations, as text.
    found: Vec<Vec<String>>,
}

impl Solutions {
    pub fn new(machine: &Machine<'_>, pattern: Option<&Rule>) -> Result<Solutions, Diagnostic> {
        let prepare = |pattern: &Rule| {
            let is_named = |expr: &&Expr| {
                expr.as_variable().is_some_and(|variable| !written_name(&variable.name).starts_with('_'))
            };
            let mut wanted: Vec<Expr> = pattern.left.subterms().filter(is_named).cloned().collect();
            wanted.sort_by_key(|expr| expr.as_variable().map(|variable| variable.name.clone()));
            wanted.dedup();
            let query = Query { pattern: &pattern.left, condition: &pattern.requires, wanted: &wanted, given: &[] };
            machine.prepare(&query).map(|prepared| (prepared, wanted.clone()))
        };
        Ok(Solutions { pattern: pattern.map(prepare).transpose()?, found: Vec::new() })
    }

    pub fn len(&self) -> usize {
        self.found.len()
    }

    pub fn add(&mut self, machine: &mut Machine<'_>, state: &Term) -> Result<(), Diagnostic> {
        let signature = &machine.program.definition.syntax.signature;
        let state = name_variables(signature, &machine.program.library, state);
        let Some((query, variables)) = &self.pattern else {
            let sort = signature[state.symbol()].sort;
            self.found.push(vec![equation(machine, "Result", sort, &state)?]);
            return Ok(());
        };
        machine.look_at(&state);
        for values in machine.run_query(query, &state, usize::MAX)? {
            let pairs = variables.iter().filter_map(Expr::as_variable).zip(&values);
            self.found.push(
                pairs
                    .map(|(variable, value)| equation(machine, &variable.name, variable.sort, value))
                    .collect::<Result<_, _>>()?,
            );
        }
        Ok(())
    }

    /// The distinct solutions, joined by `#Or`.
    pub fn text(&self) -> String {
        let mut solutions: Vec<String> =
            self.found.iter().map(|equations| joined(equations.clone(), "#And", "#Top")).collect();
        solutions.sort_by(|a, b| print::natural_order(a, b));
        solutions.dedup();
        joined(solutions, "#Or", "#Bottom")
    }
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

fn equation(machine: &mut Machine<'_>, name: &str, sort: Sort, value: &Term) -> Result<String, Diagnostic> {
    let signature = &machine.program.definition.syntax.signature;
    let value = print::krun(signature, &machine.with_aliases(value)?, sort);
    Ok(format!("{{\n  {name}:{}\n#Equals\n{}\n}}", signature.sort_name(sort), indented(&value)))
}

impl Machine<'_> {
    /// A state as `krun` prints it.
    pub fn print_state(&mut self, state: &Term) -> Result<String, Diagnostic> {
        let signature = &self.program.definition.syntax.signature;
        let named = name_variables(signature, &self.program.library, state);
        Ok(print::krun(signature, &self.with_aliases(&named)?, Sort::ITEM))
    }

    /// The value of the cell with the attribute `exit`, if the state has one.
    pub fn exit_code(&self, state: &Term) -> Option<u8> {
        let configuration = &self.program.definition.configuration;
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
        let aliases = &self.program.definition.aliases;
        let prepare = |alias: &Rule| {
            let variables: Vec<Expr> =
                alias.right.subterms().filter(|expr| expr.as_variable().is_some()).cloned().collect();
            self.prepare(&Query { pattern: &alias.left, condition: &alias.requires, wanted: &variables, given: &[] })
        };
        // An alias that cannot be matched in reverse is left expanded.
        let prepared: Vec<(Prepared, &Rule)> =
            aliases.iter().filter_map(|alias| Some((prepare(alias).ok()?, alias))).collect();
        if prepared.is_empty() { Ok(term.clone()) } else { self.unexpand(term, &prepared) }
    }

    fn unexpand(&mut self, term: &Term, aliases: &[(Prepared, &Rule)]) -> Result<Term, Diagnostic> {
        let signature = &self.program.definition.syntax.signature;
        let mut inner = |term: &Term| with_stack(|| self.unexpand(term, aliases));
        let symbol = term.symbol();
        let mut term = match &signature[symbol].form {
            Form::Collection(collection) if collection.kind == crate::term::CollectionKind::List => {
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
        for (query, alias) in aliases {
            if let Some(values) = self.run_query(query, &term, 1)?.pop() {
                term = self.fill(&alias.right, &mut values.into_iter())?;
            }
        }
        Ok(term)
    }

    /// Builds `template` without evaluating it, taking a value for each variable in turn.
    fn fill(&self, template: &Expr, values: &mut impl Iterator<Item = Term>) -> Result<Term, Diagnostic> {
        use crate::k::Kind;
        let args =
            template.args().iter().map(|arg| with_stack(|| self.fill(arg, values))).collect::<Result<Vec<_>, _>>()?;
        Ok(match template.kind() {
            Kind::Token(symbol, text) => self.program.symbols.literal(*symbol, text, template)?,
            Kind::Variable(_) => values.next().unwrap_or(Term::constant(Symbol::DOT_K)),
            Kind::Apply(symbol) => Term::apply(*symbol, args),
            _ => args.into_iter().rfold(Term::DOT_K, |rest, item| sequence::concat(item, rest)),
        })
    }
}
