//! Finds the parts of a pattern that no state has. "Holds" is then true for a reason that the user may not have meant.

use std::collections::BTreeSet;

use crate::engine::lowered::{Clause, Footprint, Lowered, Op, Template};
use crate::engine::{Machine, Query};
use crate::explain::cells_in;
use crate::k::{CellId, Expr, Kind, Rule};
use crate::term::{CollectionKind, Symbol, Term, map};
use crate::text::{did_you_mean, one_line};

/// From the likeliest mistake to the least likely.
enum Part {
    Cell(CellId),
    Key(CellId, Term),
    /// What the pattern says of one cell, and how that is written.
    Contents(CellId, Query, String),
    /// All but the `requires`.
    Left(Query),
}

/// The parts that have not been seen yet.
pub struct Unseen(Vec<Part>);

impl Unseen {
    pub fn new(lowered: &Lowered<'_>, pattern: &Rule, cases: &[Clause]) -> Unseen {
        let configuration = &lowered.definition.configuration;
        let read: BTreeSet<CellId> =
            cases.iter().flat_map(|case| Footprint::of(lowered.definition, case).reads).collect();
        let (mut parts, mut contents) = (Vec::from_iter(read.iter().map(|&cell| Part::Cell(cell))), Vec::new());
        for template in cases.iter().flat_map(|case| case.left.subterms()) {
            let cell = template.constructor().and_then(|symbol| configuration.with_symbol(symbol));
            let cell = cell.filter(|&cell| configuration.children(cell).is_empty() && read.contains(&cell));
            if let (Some(cell), [inside]) = (cell, template.args())
                && inside.as_variable().is_none()
            {
                parts.extend(constant_keys(inside).map(|key| Part::Key(cell, key.clone())));
                let text = lowered.definition.syntax.show(inside.source());
                contents.extend(
                    query_for(lowered, pattern, inside.source()).map(|query| Part::Contents(cell, query, text)),
                );
            }
        }
        // A pattern of one part is the user's very question.
        if contents.len() > 1 {
            parts.extend(contents);
        }
        if !pattern.requires.is_true() {
            let bare = Rule { requires: Expr::bool(true, pattern.requires.span()), ..pattern.clone() };
            parts.extend(Query::of_pattern(lowered, &bare).ok().map(Part::Left));
        }
        Unseen(parts)
    }

    pub fn look_at(&mut self, machine: &mut Machine<'_>, state: &Term) {
        let (configuration, signature) = (&machine.definition().configuration, &machine.definition().syntax.signature);
        let contents =
            |cell: CellId| cells_in(configuration, state, cell).into_iter().filter_map(|cell| cell.args().first());
        let is_map =
            |term: &&Term| signature.collection(term.symbol()).is_some_and(|it| it.kind == CollectionKind::Map);
        self.0.retain(|part| match part {
            Part::Cell(cell) => cells_in(configuration, state, *cell).is_empty(),
            Part::Key(cell, key) => !contents(*cell).filter(is_map).any(|entries| map::get(entries, key).is_some()),
            Part::Contents(cell, query, _) => contents(*cell).all(|inside| {
                machine.query(query, std::slice::from_ref(inside), 1).is_ok_and(|found| found.is_empty())
            }),
            Part::Left(query) => machine.is_matched(query, state).is_ok_and(|is_matched| !is_matched),
        });
    }

    /// The likeliest reason why the pattern has never matched, if a part of it is one. `states` names those tested.
    pub fn doubt(&self, machine: &Machine<'_>, states: &str) -> Option<String> {
        let name = |cell: &CellId| &machine.definition().configuration[*cell].name;
        Some(match self.0.first()? {
            Part::Cell(cell) => format!("no {states} has a <{}> cell", name(cell)),
            Part::Key(cell, key) => {
                format!("no {states} has the key `{}` in <{}>", machine.runtime.show(key), name(cell))
            }
            Part::Contents(cell, _, text) => {
                format!("no {states} matches even its part `<{0}> {text} </{0}>`", name(cell))
            }
            Part::Left(_) => format!("no {states} matches it even without its `requires`"),
        })
    }

    /// Whether the pattern asks for a place that never exists, rather than for a value that the place never has.
    pub fn lacks_place(&self) -> bool {
        matches!(self.0.first(), Some(Part::Cell(_) | Part::Key(..)))
    }
}

fn constant_keys(contents: &Template) -> impl Iterator<Item = &Term> {
    let is_map = matches!(contents.op(), Op::Collection(_, CollectionKind::Map));
    let keys = contents.parts().iter().filter(move |_| is_map).filter_map(|entry| entry.key(CollectionKind::Map));
    keys.filter_map(|key| if let Op::Literal(key) = key.op() { Some(key) } else { None })
}

/// None where the part cannot be matched without the variables of the others.
fn query_for(lowered: &Lowered<'_>, pattern: &Rule, part: &Expr) -> Option<Query> {
    let holds = Expr::bool(true, part.span());
    let rule = Rule { left: part.clone(), right: holds.clone(), requires: holds, ..pattern.clone() };
    Some(Query::new(lowered, &lowered.term_pattern(&rule).ok()?, 1, |_| Vec::new()))
}

/// Why a pattern can match no state of this program, as far as that shows before the search.
pub fn impossibility(lowered: &Lowered<'_>, pattern: &Rule, cases: &[Clause], start: &Term) -> Option<String> {
    let is_false = |case: &Clause| matches!(case.requires.op(), Op::Literal(value) if value.is(&Term::FALSE));
    if cases.iter().all(is_false) {
        return Some(format!("its condition `{}` is false", one_line(pattern.requires.span().text())));
    } else if !cases.iter().any(Clause::can_match) {
        return Some("it has a term that no state can hold".into());
    }
    let definition = lowered.definition;
    let is_name = |(symbol, text): &(Symbol, &str)| {
        definition.syntax.sorts[definition.syntax.signature[*symbol].sort.index()].hook.as_deref()
            != Some("FLOAT.Float")
            && text.starts_with(|first: char| !first.is_ascii_digit())
            && text.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
            && !["true", "false"].contains(text)
    };
    tokens(&pattern.left).chain(tokens(&pattern.requires)).filter(is_name).find_map(|(symbol, name)| {
        let built = definition.rules.iter().chain(&definition.equations).flat_map(|rule| tokens(&rule.right));
        let mut known: BTreeSet<&str> = built.filter(|(own, _)| *own == symbol).map(|(_, text)| text).collect();
        known.extend(texts_in(start, symbol));
        let question = did_you_mean(name, &known).map_or(String::new(), |question| format!("; {question}"));
        (!known.contains(name)).then(|| format!("`{name}` is neither in the program nor in the definition{question}"))
    })
}

fn tokens(term: &Expr) -> impl Iterator<Item = (Symbol, &str)> {
    term.subterms()
        .filter_map(|inner| if let Kind::Token(symbol, text) = inner.kind() { Some((*symbol, &**text)) } else { None })
}

/// The tokens of one sort in a term.
fn texts_in(term: &Term, symbol: Symbol) -> Vec<&str> {
    let (mut pending, mut seen, mut texts) = (vec![term], BTreeSet::new(), Vec::new());
    while let Some(term) = pending.pop() {
        texts.extend(term.text().filter(|_| term.symbol() == symbol));
        pending.extend(term.args().iter().filter(|arg| arg.is_node() && seen.insert(arg.word())));
    }
    texts
}
