//! Why a node does not imply the target, and since when.
//!
//! Without the definition no function can be evaluated, so a condition is taken as unmet unless the node assumes it.

use super::kast::Constrained;
use crate::source::import::kterms::{Configurations, Substitution, Vocabulary, substitute};
use crate::term::{Symbol, Term, sequence, with_stack};

const VALUE_BYTES: usize = 120;
const CONSTRAINT_BYTES: usize = 400;

/// The cells that lead to a value, each with its key if it is one of a repeated cell.
pub type CellPath = Vec<(Symbol, Option<Term>)>;

/// Something that the target asks for, and the node is not seen to have.
pub struct Unmet {
    pub text: String,
    /// The cells of the node that it depends on, each with its value there.
    pub reads: Vec<(CellPath, Term)>,
}

/// What is unmet, the surest first: values that differ, then conditions, then values that may differ.
pub fn unmet(configurations: &mut Configurations, node: &Constrained, target: &Constrained) -> Vec<Unmet> {
    let vocabulary = &configurations.vocabulary;
    let (found, wanted) = (cells(vocabulary, &node.configuration), cells(vocabulary, &target.configuration));
    let (mut values, mut sources, mut differing) = (Substitution::default(), Vec::new(), Vec::new());
    for (path, pattern) in wanted {
        let Some((_, value)) = found.iter().find(|(other, _)| *other == path) else { continue };
        let mut pairs = Vec::new();
        compare(vocabulary, &pattern, value, &mut values, &mut pairs);
        let is_sure = pairs.iter().any(|(wanted, found)| clash(vocabulary, wanted, found));
        differing.extend((!pairs.is_empty()).then(|| (is_sure, path.clone(), pattern.clone(), value.clone())));
        sources.push((variables(vocabulary, &pattern), (path, value.clone())));
    }
    let mut unmet = Vec::new();
    for (is_sure, path, wanted, found) in differing {
        let name = cell_name(configurations, &path);
        let [held, wanted] = [&found, &wanted].map(|value| configurations.text(value, VALUE_BYTES));
        let text = format!("<{name}> holds {held}; the target has {wanted}");
        unmet.push((if is_sure { 0 } else { 2 }, Unmet { text, reads: vec![(path, found)] }));
    }
    for constraint in &target.constraints {
        let condition = substitute(constraint, &values);
        if !node.constraints.contains(&condition) && !is_trivial(&configurations.vocabulary, &condition) {
            let used = variables(&configurations.vocabulary, constraint);
            let read = sources.iter().filter(|(bound, _)| bound.iter().any(|variable| used.contains(variable)));
            let text = format!("needs {}", configurations.text(&condition, CONSTRAINT_BYTES));
            unmet.push((1, Unmet { text, reads: read.map(|(_, cell)| cell.clone()).collect() }));
        }
    }
    unmet.sort_by_key(|(rank, _)| *rank);
    unmet.into_iter().map(|(_, unmet)| unmet).collect()
}

pub fn assumptions(configurations: &mut Configurations, node: &Constrained) -> Vec<String> {
    node.constraints.iter().map(|it| format!("assuming {}", configurations.text(it, CONSTRAINT_BYTES))).collect()
}

/// As in `<status> becomes Failed`, for each of `reads` that held something else in the node `before`.
pub fn writes(configurations: &mut Configurations, reads: &[(CellPath, Term)], before: &Constrained) -> Vec<String> {
    let earlier = cells(&configurations.vocabulary, &before.configuration);
    let written = reads.iter().filter(|read| !earlier.contains(read));
    let tell = |(path, value): &(CellPath, Term)| {
        format!("<{}> becomes {}", cell_name(configurations, path), configurations.text(value, VALUE_BYTES))
    };
    written.map(tell).collect()
}

fn cell_name(configurations: &Configurations, path: &CellPath) -> String {
    let label = path.last().map_or("", |(symbol, _)| &configurations.vocabulary.signature[*symbol].name);
    label.trim_matches(['<', '>']).into()
}

/// The value of each cell that holds one.
fn cells(vocabulary: &Vocabulary, configuration: &Term) -> Vec<(CellPath, Term)> {
    let (mut cells, mut pending) = (Vec::new(), vec![(CellPath::new(), configuration)]);
    while let Some((mut path, term)) = pending.pop() {
        if vocabulary.cell_name(term).is_some() {
            path.push((term.symbol(), vocabulary.key_of_instance(term).cloned()));
        } else if !vocabulary.is_structure(term) {
            continue;
        }
        match term.args() {
            [value] if vocabulary.cell_name(term).is_some() && !vocabulary.is_structure(value) => {
                cells.push((path, value.clone()));
            }
            // The key beside an instance is a copy of its first cell.
            [_, instance] if vocabulary.wraps_instance(term) => pending.push((path, instance)),
            inner => pending.extend(inner.iter().rev().map(|cell| (path.clone(), cell))),
        }
    }
    cells
}

/// Binds the variables of `pattern`, and lists the pairs of parts that are not written alike.
fn compare(
    vocabulary: &Vocabulary,
    pattern: &Term,
    value: &Term,
    values: &mut Substitution,
    pairs: &mut Vec<(Term, Term)>,
) {
    let is_computation = |term: &Term| matches!(term.symbol(), Symbol::SEQUENCE | Symbol::DOT_K);
    if vocabulary.is_variable(pattern) {
        let bound = values.entry(pattern.clone()).or_insert_with(|| value.clone());
        pairs.extend((bound != value).then(|| (bound.clone(), value.clone())));
    } else if let ([rest, end], true) = (pattern.args(), is_computation(pattern))
        && vocabulary.is_variable(rest)
        && end.is(&Term::DOT_K)
    {
        // A variable at the end stands for all that is left.
        let only = sequence::iter(value).next().filter(|_| sequence::iter(value).count() == 1);
        compare(vocabulary, rest, only.unwrap_or(value), values, pairs);
    } else if pattern.symbol() == value.symbol()
        && !pattern.args().is_empty()
        && pattern.args().len() == value.args().len()
    {
        for (pattern, value) in pattern.args().iter().zip(value.args()) {
            with_stack(|| compare(vocabulary, pattern, value, values, pairs));
        }
    } else if pattern != value {
        pairs.push((pattern.clone(), value.clone()));
    }
}

/// Whether two terms that are written differently cannot be equal. A label with arguments may be a function's.
fn clash(vocabulary: &Vocabulary, wanted: &Term, found: &Term) -> bool {
    let is_constant = |term: &Term| term.args().is_empty() && !vocabulary.is_variable(term);
    is_constant(wanted) && (is_constant(found) || found.symbol() == Symbol::SEQUENCE)
}

fn is_trivial(vocabulary: &Vocabulary, condition: &Term) -> bool {
    match (vocabulary.head(condition), condition.args()) {
        ("#Equals" | "_==K_" | "_==Int_" | "_<=Int_" | "_>=Int_", [left, right]) if left == right => true,
        (comparison, [left, right]) => {
            left.as_int().zip(right.as_int()).is_some_and(|(left, right)| match comparison {
                "_<Int_" | "_<=Int_" => left < right,
                "_>Int_" | "_>=Int_" => left > right,
                "_=/=Int_" => left != right,
                _ => false,
            })
        }
        _ => condition.as_bool() == Some(true),
    }
}

fn variables(vocabulary: &Vocabulary, term: &Term) -> Vec<Term> {
    let (mut variables, mut pending) = (Vec::new(), vec![term]);
    while let Some(term) = pending.pop() {
        variables.extend(vocabulary.is_variable(term).then(|| term.clone()));
        pending.extend(term.args());
    }
    variables
}
