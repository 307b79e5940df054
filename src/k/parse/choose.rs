//! Chooses among the well-sorted readings of one stretch of text, as K does: a rewrite on top first,
//! then the widest sorts for variables, then the narrowest overload, then `prefer` and `avoid`.

use std::cmp::Ordering;
use std::ops::Range;
use std::rc::Rc;

use super::variables::{Bounds, Variables};
use crate::k::expr::{Expr, Kind};
use crate::k::syntax::{SortOrder, Syntax};
use crate::term::with_stack;

#[derive(Clone)]
pub struct Reading {
    pub expr: Expr,
    pub marks: Marks,
    /// How loosely its head binds: 3 for `=>`, 2 for `~>`, 1 for `#let`, otherwise 0.
    pub looseness: u8,
}

impl Reading {
    pub fn new(expr: Expr, marks: Marks) -> Reading {
        Reading { expr, marks, looseness: 0 }
    }
}

/// What a reading inherits from its parts.
#[derive(Clone, Default)]
pub struct Marks {
    pub bounds: Bounds,
    /// How far it leans on what only older K allows. The cheapest reading wins.
    pub cost: u32,
    pub older: bool,
    /// How many of its parentheses only group. With nothing else to go by, `f(X)` is a call and not `f X`.
    pub groupings: u32,
    /// Two readings of a part, with nothing to choose between them.
    pub ambiguity: Option<Rc<[Expr; 2]>>,
}

/// Drops the readings that cannot be chosen whatever surrounds `tokens`.
pub fn prune(
    mut readings: Vec<Reading>,
    tokens: &Range<usize>,
    variables: &Variables<'_>,
    syntax: &Syntax,
) -> Vec<Reading> {
    if readings.len() < 2 {
        return readings;
    }
    let loosest = readings.iter().map(|reading| reading.looseness).max();
    readings.retain(|reading| Some(reading.looseness) == loosest);

    let latitude = |a: &Reading, b: &Reading| variables.compare(&a.marks.bounds, &b.marks.bounds, tokens);
    keep_best(&mut readings, |a, b| {
        let latitude = latitude(a, b);
        let is_wider = a.marks.cost == b.marks.cost && latitude.covers_inside && latitude.wider_inside;
        latitude.covers_outside && (a.marks.cost < b.marks.cost || is_wider)
    });
    let order = |a: &Reading, b: &Reading| preference(&a.expr, &b.expr, syntax, variables.order);
    keep_best(&mut readings, |a, b| latitude(a, b).same_outside && order(a, b) == Some(Ordering::Greater));
    // What allows less and is not preferred could at best tie, which K would refuse.
    keep_best(&mut readings, |a, b| {
        let latitude = latitude(a, b);
        let allows_more = latitude.covers_outside && latitude.covers_inside && !latitude.same_outside;
        allows_more && a.marks.cost == b.marks.cost && a.marks.ambiguity.is_none() && order(a, b).is_none()
    });

    let mut distinct: Vec<Reading> = Vec::new();
    for reading in readings {
        match distinct.iter_mut().find(|kept| latitude(kept, &reading).same_outside) {
            Some(kept) if kept.marks.groupings < reading.marks.groupings => {}
            Some(kept) if kept.marks.groupings > reading.marks.groupings => *kept = reading,
            Some(kept) if kept.marks.ambiguity.is_some() || order(kept, &reading) == Some(Ordering::Equal) => {}
            Some(kept) => kept.marks.ambiguity = Some(Rc::new([kept.expr.clone(), reading.expr])),
            None => distinct.push(reading),
        }
    }
    distinct
}

fn keep_best(readings: &mut Vec<Reading>, beats: impl Fn(&Reading, &Reading) -> bool) {
    let mut best: Vec<Reading> = Vec::new();
    for reading in readings.drain(..) {
        if !best.iter().any(|kept| beats(kept, &reading)) {
            best.retain(|kept| !beats(&reading, kept));
            best.push(reading);
        }
    }
    *readings = best;
}

/// `Greater` if `left` is preferred, by the outermost places where the two differ.
fn preference(left: &Expr, right: &Expr, syntax: &Syntax, order: &SortOrder) -> Option<Ordering> {
    fn bare(expr: &Expr) -> &Expr {
        if matches!(expr.kind(), Kind::Coerce(_)) { bare(&expr.args()[0]) } else { expr }
    }
    let (left, right) = (bare(left), bare(right));
    if left.kind() == right.kind() && left.args().len() == right.args().len() {
        if left.args().as_ptr() == right.args().as_ptr() {
            return Some(Ordering::Equal);
        }
        return left.args().iter().zip(right.args()).try_fold(Ordering::Equal, |so_far, (left, right)| {
            let here = with_stack(|| preference(left, right, syntax, order))?;
            (so_far.is_eq() || here != so_far.reverse()).then_some(so_far.then(here))
        });
    }
    let narrows = |a: &Expr, b: &Expr| a.symbol().zip(b.symbol()).is_some_and(|(a, b)| syntax.narrower(b).contains(&a));
    let rank = |expr: &Expr| match expr.kind() {
        // What fits every sort, like `E[V/X]`, takes as little as it can.
        Kind::Apply(symbol) if syntax.production(*symbol).is_some_and(|production| production.sort.is_none()) => -1,
        Kind::Apply(symbol) | Kind::Token(symbol, _) if syntax.preference(*symbol) < 0 => -2,
        Kind::Apply(symbol) | Kind::Token(symbol, _) => syntax.preference(*symbol),
        Kind::Let => 1,
        Kind::Variable(_) => i8::from([left, right].iter().any(|side| matches!(side.kind(), Kind::Token(..)))),
        Kind::WithConfiguration => -1,
        _ => 0,
    };
    // Of two productions that look alike and are no overloads, the one that takes less is meant.
    let takes_less = |a: &Expr, b: &Expr| {
        let [a, b] = [a, b].map(|side| syntax.production(side.symbol()?));
        a.zip(b).is_some_and(|(a, b)| a.shape() == b.shape() && !left.args().is_empty() && a.is_narrower(b, order))
    };
    let by_overload = narrows(left, right).cmp(&narrows(right, left));
    let by_sorts = || takes_less(left, right).cmp(&takes_less(right, left));
    Some(by_overload.then(rank(left).cmp(&rank(right))).then_with(by_sorts)).filter(|order| order.is_ne())
}
