//! Walks the decision tree that K's LLVM backend builds, as far as it decides between rules that overlap.
//!
//! The rules are the rows of a matrix, and the places of a term that are still to be tested its columns. The backend
//! tests one column after another, and takes a rule as soon as it has no test left and none of a better priority
//! remains. Each pair of rules is followed down the branch of the most general term that both match.
//! A collection counts only as one test for each entry.

use std::cell::OnceCell;
use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::COOL;
use super::spelling::{self, Spelling};
use crate::engine::lowered::form::{Op, Template};
use crate::engine::lowered::symbols::Symbols;
use crate::k::{Definition, Rule};
use crate::term::{Form, Sort, Symbol, Term};

/// Beyond these, the rules of one priority go as they are written.
const MOST_RULES: usize = 4096;
const MOST_PAIRS: usize = 1 << 18;

pub struct Contender<'t> {
    pub rule: &'t Rule,
    pub priority: u32,
    /// Each with the sort of its place.
    pub patterns: Vec<(&'t Template, Sort)>,
    /// Patterns at places that all contenders have, whose heads tell most of them apart.
    pub telling: &'t [Template],
}

/// What a row asks of one column.
#[derive(Clone, Copy)]
enum Asked<'t> {
    Term(&'t Template),
    Items(&'t [Template]),
    /// So many more tests of a collection, and the instance of a repeated cell that the next one takes.
    Entries(usize, Option<&'t Template>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Test<'t> {
    /// The term is of this sort, which is below that of its place.
    Injection(Sort),
    Constructor(Symbol),
    Literal(&'t Term),
    Item,
    End,
    Entry(Sort),
}

/// An index among the columns. Of two that tie, the backend takes the one that is numbered lower here.
type ColumnId = usize;

#[derive(Clone, Copy)]
struct Column {
    sort: Sort,
    depth: usize,
}

#[derive(Clone)]
struct Row<'t> {
    contender: usize,
    /// Only the columns in which it has a test.
    tests: Vec<(ColumnId, Asked<'t>, Test<'t>)>,
}

type Pair = (usize, usize);

/// The winner and the loser of each pair of one priority that can match one term.
pub fn wins(symbols: &Symbols<'_>, contenders: &[Contender<'_>]) -> Vec<Pair> {
    let spellings = contenders.iter().map(|_| OnceCell::new()).collect();
    let mut walk =
        Walk { definition: symbols.definition, contenders, spellings, columns: Vec::new(), wins: Vec::new() };
    let mut by_priority: Vec<usize> = (0..contenders.len()).collect();
    by_priority.sort_by_key(|&index| contenders[index].priority);
    for group in by_priority.chunk_by(|&one, &next| contenders[one].priority == contenders[next].priority) {
        let (pairs, priority) = (walk.pairs(group), contenders[group[0]].priority);
        // Cooling rules are many, and stay in every branch. They could only break a tie among better ones.
        let matters = |index: &usize| contenders[*index].priority <= priority || contenders[*index].priority != COOL;
        if (1..=MOST_PAIRS).contains(&pairs.len()) {
            let rows = walk.first_rows(by_priority.iter().copied().filter(matters).collect());
            walk.decide(rows, pairs);
        }
    }
    walk.wins
}

struct Walk<'t> {
    definition: &'t Definition,
    contenders: &'t [Contender<'t>],
    spellings: Vec<OnceCell<Spelling>>,
    columns: Vec<Column>,
    wins: Vec<Pair>,
}

impl<'t> Row<'t> {
    fn at(&self, column: ColumnId) -> Option<(Asked<'t>, Test<'t>)> {
        self.tests.iter().find(|(own, ..)| *own == column).map(|&(_, asked, test)| (asked, test))
    }
}

impl<'t> Walk<'t> {
    /// The pairs that no head tells apart at a glance.
    fn pairs(&self, group: &[usize]) -> Vec<Pair> {
        let head = |template: &'t Template| match *template.op() {
            Op::Literal(ref value) => Some(Test::Literal(value)),
            Op::Construct(symbol) => Some(Test::Constructor(symbol)),
            _ => None,
        };
        let heads = |&index: &usize| [0, 1].map(|place| self.contenders[index].telling.get(place).and_then(head));
        let heads: Vec<[Option<Test<'t>>; 2]> = group.iter().filter(|_| group.len() <= MOST_RULES).map(heads).collect();
        let differ = |one: usize, other: usize| {
            heads[one].iter().zip(&heads[other]).any(|(a, b)| a.is_some() && b.is_some() && a != b)
        };
        let all = (0..heads.len()).flat_map(|other| (0..other).map(move |one| (one, other)));
        all.filter(|&(one, other)| !differ(one, other))
            .map(|(one, other)| (group[one], group[other]))
            .take(MOST_PAIRS + 1)
            .collect()
    }

    fn first_rows(&mut self, indexes: Vec<usize>) -> Vec<Row<'t>> {
        let contenders = self.contenders;
        let widest = indexes.iter().map(|&index| &contenders[index].patterns).max_by_key(|patterns| patterns.len());
        let columns = self.add_columns(widest.into_iter().flatten().map(|&(_, sort)| sort).collect(), 0);
        let row = |contender: usize| {
            let asked = contenders[contender].patterns.iter().map(|&(pattern, _)| Asked::Term(pattern));
            Row { contender, tests: self.tests(&columns, asked) }
        };
        indexes.into_iter().map(row).collect()
    }

    fn add_columns(&mut self, sorts: Vec<Sort>, depth: usize) -> Vec<ColumnId> {
        let first = self.columns.len();
        self.columns.extend(sorts.into_iter().rev().map(|sort| Column { sort, depth }));
        (first..self.columns.len()).rev().collect()
    }

    fn tests(
        &self,
        columns: &[ColumnId],
        asked: impl IntoIterator<Item = Asked<'t>>,
    ) -> Vec<(ColumnId, Asked<'t>, Test<'t>)> {
        let test = |(&column, asked): (&ColumnId, Asked<'t>)| {
            self.first_test(asked, self.columns[column].sort).map(|(asked, test)| (column, asked, test))
        };
        columns.iter().zip(asked).filter_map(test).collect()
    }

    /// None if any term of sort `place` will do. A call is compared afterwards, with the side condition.
    fn first_test(&self, asked: Asked<'t>, place: Sort) -> Option<(Asked<'t>, Test<'t>)> {
        let template = match asked {
            Asked::Items([]) => return Some((asked, Test::End)),
            Asked::Items([rest]) if rest.sort() == Sort::K => rest.unnamed(),
            Asked::Items(_) => return Some((asked, Test::Item)),
            Asked::Entries(0, _) => return None,
            Asked::Entries(_, instance) => {
                return Some((asked, Test::Entry(instance.map_or(Sort::ITEM, Template::sort))));
            }
            Asked::Term(template) => template.unnamed(),
        };
        let is_pattern = matches!(template.op(), Op::Variable(_) | Op::Literal(_) | Op::Collection(..))
            || template.constructor().is_some();
        let test = match template.op() {
            Op::Sequence => return self.first_test(Asked::Items(template.args()), place),
            _ if !is_pattern
                || self.definition.syntax.signature.is_subsort(place, template.sort())
                    && template.as_variable().is_some() =>
            {
                return None;
            }
            _ if place == Sort::K => return Some((Asked::Items(std::slice::from_ref(template)), Test::Item)),
            _ if !self.definition.syntax.signature.is_subsort(place, template.sort()) => {
                Test::Injection(template.sort())
            }
            Op::Literal(value) => Test::Literal(value),
            Op::Collection(..) => return self.first_test(self.entries(template), place),
            _ => Test::Constructor(template.constructor()?),
        };
        Some((Asked::Term(template), test))
    }

    fn entries(&self, collection: &'t Template) -> Asked<'t> {
        let entries = collection.args().iter().filter(|part| part.is_entry());
        let is_closed = entries.clone().count() == collection.args().len();
        let instance =
            entries.clone().find(|entry| matches!(entry.op(), Op::Instance(_))).and_then(|it| it.args().first());
        Asked::Entries(entries.count() + usize::from(is_closed), instance)
    }

    fn sorts_below(&self, test: Test<'t>, place: Sort) -> Vec<Sort> {
        match test {
            Test::Injection(sort) => vec![sort],
            Test::Constructor(symbol) => {
                let arity = self.definition.syntax.signature[symbol].notation.argument_sorts().count();
                (0..arity).map(|place| self.definition.argument_sort(symbol, place)).collect()
            }
            Test::Item => vec![Sort::ITEM, Sort::K],
            Test::Entry(sort) => vec![sort, place],
            Test::Literal(_) | Test::End => Vec::new(),
        }
    }

    /// What a row asks below a place whose term passes `branch`; none if that rules it out.
    fn below(&self, (asked, own): (Asked<'t>, Test<'t>), branch: Test<'t>) -> Option<Vec<Asked<'t>>> {
        let (syntax, signature) = (&self.definition.syntax, &self.definition.syntax.signature);
        match (asked, branch) {
            (Asked::Term(template), Test::Injection(sort)) => {
                let narrower = template.constructor().map_or(&[][..], |symbol| syntax.narrower(symbol));
                let fits = own == branch
                    || (template.as_variable().is_some() && signature.is_subsort(sort, template.sort()))
                    || narrower.iter().any(|&symbol| signature[symbol].sort == sort);
                fits.then(|| vec![asked])
            }
            (Asked::Term(template), Test::Constructor(symbol)) => {
                let fits =
                    matches!(own, Test::Constructor(own) if own == symbol || syntax.narrower(own).contains(&symbol));
                fits.then(|| template.args().iter().map(Asked::Term).collect())
            }
            (Asked::Items([first, rest @ ..]), Test::Item) => Some(vec![Asked::Term(first), Asked::Items(rest)]),
            (Asked::Entries(count, instance), Test::Entry(_)) => {
                let inside = instance.filter(|_| own == branch).map_or(Asked::Entries(0, None), Asked::Term);
                Some(vec![inside, Asked::Entries(count - 1, None)])
            }
            _ => (own == branch).then(Vec::new),
        }
    }

    fn decide(&mut self, rows: Vec<Row<'t>>, pairs: Vec<Pair>) {
        let mut pending = vec![(rows, pairs)];
        while let Some((mut rows, mut pairs)) = pending.pop() {
            self.take_finished(&mut rows, &mut pairs);
            let Some(column) = self.best_column(&rows).filter(|_| !pairs.is_empty()) else { continue };
            let tests: FxHashMap<usize, _> =
                rows.iter().filter_map(|row| Some((row.contender, row.at(column)?))).collect();
            // A cell is always there, whether or not a rule looks into it.
            let certain = tests.values().map(|&(_, test)| test).find(|&test| self.is_cell(test));
            let mut branches: FxHashMap<Option<Test<'t>>, Vec<Pair>> = FxHashMap::default();
            for (one, other) in pairs {
                let branch = match [one, other].map(|index| tests.get(&index).copied()) {
                    [None, None] => Some(certain),
                    [Some((_, only)), None] | [None, Some((_, only))] => Some(Some(only)),
                    [Some(one), Some(other)] => self.common_branch(one, other).map(Some),
                };
                branch.into_iter().for_each(|branch| branches.entry(branch).or_default().push((one, other)));
            }
            pending.extend(branches.into_iter().map(|(branch, pairs)| (self.specialise(&rows, column, branch), pairs)));
        }
    }

    fn is_cell(&self, test: Test<'t>) -> bool {
        let form = |symbol: Symbol| &self.definition.syntax.signature[symbol].form;
        matches!(test, Test::Constructor(symbol) if matches!(form(symbol), Form::Cell { .. } | Form::Root { .. }))
    }

    fn common_branch(&self, one: (Asked<'t>, Test<'t>), other: (Asked<'t>, Test<'t>)) -> Option<Test<'t>> {
        let signature = &self.definition.syntax.signature;
        let below_both = || match (one.1, other.1) {
            (Test::Injection(one), Test::Injection(other)) => {
                signature.sorts().find(|&sort| signature.is_subsort(sort, one) && signature.is_subsort(sort, other))
            }
            _ => None,
        };
        let suits_both = |&branch: &Test<'t>| self.below(one, branch).is_some() && self.below(other, branch).is_some();
        let is_variable = |asked: Asked<'t>| matches!(asked, Asked::Term(template) if template.as_variable().is_some());
        let narrower =
            || (is_variable(one.0) && is_variable(other.0)).then(below_both)?.map(Test::Injection).filter(suits_both);
        [one.1, other.1].into_iter().find(suits_both).or_else(narrower)
    }

    /// The rows that are left when the term in `column` passes `branch`, or else none of its tests.
    fn specialise(&mut self, rows: &[Row<'t>], column: ColumnId, branch: Option<Test<'t>>) -> Vec<Row<'t>> {
        let Column { sort, depth } = self.columns[column];
        let inner = self.add_columns(branch.map_or(Vec::new(), |test| self.sorts_below(test, sort)), depth + 1);
        let specialised = |row: &Row<'t>| {
            let Some(own) = row.at(column) else { return Some(row.clone()) };
            let mut tests = self.tests(&inner, self.below(own, branch?)?);
            tests.extend(row.tests.iter().filter(|(own, ..)| *own != column));
            Some(Row { contender: row.contender, tests })
        };
        rows.iter().filter_map(specialised).collect()
    }

    fn groups<'r>(&self, rows: &'r [Row<'t>]) -> impl Iterator<Item = &'r [Row<'t>]> {
        rows.chunk_by(|one, next| self.contenders[one.contender].priority == self.contenders[next.contender].priority)
    }

    /// A rule with no test left beats all that have one. The walk goes on as if its side condition had failed.
    fn take_finished(&mut self, rows: &mut Vec<Row<'t>>, pairs: &mut Vec<Pair>) {
        loop {
            let best = self.groups(rows).next().unwrap_or_default();
            let finished: FxHashSet<usize> =
                best.iter().filter(|row| row.tests.is_empty()).map(|row| row.contender).collect();
            if finished.is_empty() {
                return;
            }
            rows.retain(|row| !finished.contains(&row.contender));
            for (one, other) in pairs.extract_if(.., |(one, other)| finished.contains(one) || finished.contains(other))
            {
                let is_first = !finished.contains(&other)
                    || (finished.contains(&one) && self.spelling(one) <= self.spelling(other));
                self.wins.push(if is_first { (one, other) } else { (other, one) });
            }
        }
    }

    fn spelling(&self, index: usize) -> &Spelling {
        self.spellings[index].get_or_init(|| spelling::of(self.contenders[index].rule, &self.definition.syntax))
    }

    /// The column that most of the best rules test; then that with the fewest branches, the fewest new columns, and
    /// the least depth.
    fn best_column(&self, rows: &[Row<'t>]) -> Option<ColumnId> {
        let mut tested: FxHashMap<ColumnId, usize> = FxHashMap::default();
        let mut rows_so_far = 0;
        for group in self.groups(rows) {
            // A later priority counts only in the columns that every earlier rule tests.
            let counts: FxHashSet<ColumnId> =
                tested.iter().filter(|&(_, &count)| count == rows_so_far).map(|(&id, _)| id).collect();
            let columns = group.iter().flat_map(|row| &row.tests).map(|&(column, ..)| column);
            columns
                .filter(|column| rows_so_far == 0 || counts.contains(column))
                .for_each(|column| *tested.entry(column).or_default() += 1);
            rows_so_far += group.len();
        }
        let most = tested.values().copied().max()?;
        let best: Vec<ColumnId> =
            tested.into_iter().filter(|&(_, count)| count == most).map(|(column, _)| column).collect();
        if let [only] = best[..] {
            return Some(only);
        }
        best.into_iter().max_by_key(|&column| {
            let tests: FxHashSet<Test<'t>> = rows.iter().filter_map(|row| Some(row.at(column)?.1)).collect();
            let Column { sort, depth } = self.columns[column];
            let is_complete = tests.iter().any(|&test| self.is_cell(test))
                || (tests.len() == 2 && [Sort::K, Sort::BOOL].contains(&sort));
            let inner: usize = tests.iter().map(|&test| self.sorts_below(test, sort).len()).sum();
            Reverse((tests.len() + usize::from(!is_complete), inner, depth, column))
        })
    }
}
