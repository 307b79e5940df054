//! What tells a computation from other values, and how the front of one has changed.

use crate::term::{CollectionKind, Form, Signature, Symbol, Term, print, sequence};

/// How far into two computations a shared rest is looked for before both are read to the end.
const NEAR_FRONT: usize = 8;
/// No more items than this are hashed in order to tell them apart.
const HASHED_ITEMS: usize = 200;

/// What a symbol means to someone who follows a computation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    /// `<k>`
    MainCell,
    Sequence,
    Freezer,
    List,
    Map,
    /// A number, a string, a Boolean or a set.
    Data,
    Other,
}

impl Head {
    pub fn of(signature: &Signature, symbol: Symbol) -> Head {
        let info = &signature[symbol];
        match (&info.form, symbol) {
            (_, Symbol::SEQUENCE | Symbol::DOT_K) => Head::Sequence,
            (_, Symbol::INT | Symbol::TRUE | Symbol::FALSE | Symbol::STRING | Symbol::BYTES) => Head::Data,
            (Form::Cell { .. }, _) if info.name == "k" => Head::MainCell,
            (Form::Collection(collection), _) => match collection.kind {
                CollectionKind::List => Head::List,
                CollectionKind::Map => Head::Map,
                _ => Head::Data,
            },
            _ if print::is_freezer(info) => Head::Freezer,
            _ => Head::Other,
        }
    }

    /// Whether a cell whose value had and has these heads holds a computation. Some definitions keep theirs in
    /// another cell than `<k>`, and some traces have a plain variable of that name.
    #[inline]
    pub fn is_computation(cell: Head, values: [Head; 2]) -> bool {
        let is_data = |head: &Head| matches!(head, Head::Data | Head::List | Head::Map);
        if cell == Head::MainCell { !values.iter().all(is_data) } else { values.contains(&Head::Sequence) }
    }
}

/// Whether `pushed` are just the arguments of `item`, as in `S1 S2 => S1 ~> S2`.
#[inline]
pub fn is_split<'t>(item: &Term, pushed: impl ExactSizeIterator<Item = &'t Term>) -> bool {
    pushed.len() > 1 && pushed.len() == item.args().len() && pushed.zip(item.args()).all(|(new, arg)| new == arg)
}

/// The items of two computations, without those at the end that are the same in both.
pub fn fronts<'t>(before: &'t Term, after: &'t Term) -> [Vec<&'t Term>; 2] {
    let rests = |computation: &'t Term| {
        let next = |rest: &&'t Term| rest.args().get(1).filter(|_| rest.symbol() == Symbol::SEQUENCE);
        std::iter::successors(Some(computation), next).take(NEAR_FRONT)
    };
    let shared = rests(before)
        .enumerate()
        .find_map(|(old_len, rest)| Some((old_len, rests(after).position(|other| other.is(rest))?)));
    let (old_len, new_len) = shared.unwrap_or((usize::MAX, usize::MAX));
    without_common_end([sequence::iter(before).take(old_len).collect(), sequence::iter(after).take(new_len).collect()])
}

pub fn without_common_end([mut old, mut new]: [Vec<&Term>; 2]) -> [Vec<&Term>; 2] {
    // Heating brings out a part of an item. Without cached hashes the two may look alike all the way down.
    old.iter().chain(&new).take(HASHED_ITEMS).for_each(|item| _ = item.digest());
    let common = old.iter().rev().zip(new.iter().rev()).take_while(|(old, new)| old == new).count();
    old.truncate(old.len() - common);
    new.truncate(new.len() - common);
    [old, new]
}
