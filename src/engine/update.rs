//! Makes a step's edits to a state, and puts the instances of a repeated cell together.

use super::lowered::{Change, Edit, Lowered, Turn};
use super::runtime::show;
use crate::k::CellType;
use crate::term::{CollectionKind, Symbol, Term, map};
use crate::text::Diagnostic;

/// What a collection of repeated cells is built from.
pub enum Instances {
    /// One that the rule matched under this key.
    Kept {
        key: Term,
        instance: Term,
    },
    New(Term),
    /// A collection of them, or else one more.
    Several(Term),
}

/// The edits take what they need of `inputs`. After an error, `state` may be changed in part.
#[inline(always)]
pub fn edit(lowered: &Lowered<'_>, state: &mut Term, edits: &[Edit], inputs: &mut [Term]) -> Result<(), Diagnostic> {
    for Edit { path, change } in edits {
        match *change {
            Change::Set { value } => {
                let value = take(inputs, value);
                *follow(state, path, inputs) = value;
            }
            Change::Put { key, value } => {
                map::insert(follow(state, path, inputs), take(inputs, key), take(inputs, value));
            }
            Change::Remove { key } => drop(map::remove(follow(state, path, inputs), &inputs[key])),
            Change::Join { entries } => join(lowered, follow(state, path, inputs), &inputs[entries])?,
            Change::Merge { key } => merge(follow(state, path, inputs), &inputs[key]),
            Change::AddInstance { value } => add_numbered(lowered, state, path, inputs, value)?,
        }
    }
    Ok(())
}

#[inline(always)]
fn take(inputs: &mut [Term], input: usize) -> Term {
    inputs[input].take()
}

#[inline(always)]
fn follow<'t>(mut place: &'t mut Term, path: &[Turn], inputs: &[Term]) -> &'t mut Term {
    for turn in path {
        place = match *turn {
            Turn::Argument(index) => &mut place.args_mut()[index],
            Turn::Key(key) => map::get_mut(place, &inputs[key]).expect("the rule matched this key"),
        };
    }
    place
}

#[inline(never)]
fn join(lowered: &Lowered<'_>, into: &mut Term, entries: &Term) -> Result<(), Diagnostic> {
    let collection = lowered.definition.syntax.signature.collection(into.symbol());
    let is_map = collection.is_some_and(|collection| collection.kind == CollectionKind::Map);
    if entries.symbol() != into.symbol() {
        return Err(Diagnostic::new(format!("`{}` cannot be joined to a map or set", show(lowered, entries))));
    } else if let Some(entry) = map::iter(entries).find(|entry| is_map && map::get(into, entry.key()).is_some()) {
        return Err(Diagnostic::new(format!("the map already has the key `{}`", show(lowered, entry.key()))));
    }
    map::extend(into, entries);
    Ok(())
}

/// The key of an instance equal to `instance`, other than the one under `own_key`.
fn twin<'t>(instances: &'t Term, instance: &Term, own_key: Option<&Term>) -> Option<&'t Term> {
    // A number or a constant in one of their cells tells most instances apart at once.
    let is_plainly_other = |(one, other): (&Term, &Term)| match (one.args(), other.args()) {
        ([one], [other]) => !(one.is(other) || (one.is_node() && other.is_node())),
        _ => false,
    };
    let is_twin = |entry: &map::Entry<'_>| {
        Some(entry.key()) != own_key
            && !entry.value().args().iter().zip(instance.args()).any(is_plainly_other)
            && entry.value() == instance
    };
    map::iter(instances).find(is_twin).map(map::Entry::key)
}

/// Of two equal instances, the older stays.
#[inline(never)]
fn merge(instances: &mut Term, key: &Term) {
    while map::len(instances) > 1
        && let Some(other) = map::get(instances, key).and_then(|changed| twin(instances, changed, Some(key))).cloned()
    {
        map::remove(instances, if other.as_small() > key.as_small() { &other } else { key });
    }
}

/// An instance without a key of its own takes the next number from its counter, so no number names two in a run.
#[inline(never)]
fn add_numbered(
    lowered: &Lowered<'_>,
    state: &mut Term,
    path: &[Turn],
    inputs: &mut [Term],
    value: usize,
) -> Result<(), Diagnostic> {
    let repeated = lowered.symbols.repeated(follow(state, path, inputs).symbol());
    let serial = repeated.and_then(|repeated| {
        let count = &mut state.args_mut()[repeated.counter?].args_mut()[0];
        let serial = count.as_small()?;
        Some(std::mem::replace(count, Term::int(serial + 1)))
    });
    let instance = take(inputs, value);
    add_instance(lowered, follow(state, path, inputs), instance, serial)
}

/// Adds an instance under its key cell's value; or else under `serial` if that is free, or the next number.
fn add_instance(
    lowered: &Lowered<'_>,
    instances: &mut Term,
    instance: Term,
    serial: Option<Term>,
) -> Result<(), Diagnostic> {
    let kind = lowered.symbols.repeated(instances.symbol()).map(|repeated| repeated.kind);
    if kind == Some(CellType::Set) && twin(instances, &instance, None).is_some() {
        return Ok(());
    }
    let own_key = instance.args().first().and_then(|cell| cell.args().first()).filter(|_| kind == Some(CellType::Map));
    let key = own_key.cloned().or(serial.filter(|serial| map::get(instances, serial).is_none())).unwrap_or_else(|| {
        let last = map::nth(instances, map::len(instances).wrapping_sub(1)).and_then(|entry| entry.key().as_small());
        Term::int(last.map_or(0, |last| last + 1))
    });
    let name = &lowered.definition.syntax.signature[instance.symbol()].name;
    match map::insert(instances, key.clone(), instance) {
        true => Ok(()),
        false => Err(Diagnostic::new(format!("two `<{name}>` cells have the key `{}`", show(lowered, &key)))),
    }
}

/// The collection with the head `symbol` that holds all of `parts`.
pub fn instances(lowered: &Lowered<'_>, symbol: Symbol, mut parts: Vec<Instances>) -> Result<Term, Diagnostic> {
    let mut all = map::empty(symbol);
    // New ones come last, so that they take no key that a kept one has.
    parts.sort_by_key(|part| matches!(part, Instances::New(_)));
    for part in parts {
        match part {
            Instances::Several(several) if several.symbol() == symbol && !all.is_node() => all = several,
            Instances::Several(several) if several.symbol() == symbol => {
                for entry in map::iter(&several) {
                    add_instance(lowered, &mut all, entry.value().clone(), Some(entry.key().clone()))?;
                }
            }
            Instances::Kept { key, instance } => add_instance(lowered, &mut all, instance, Some(key))?,
            Instances::New(instance) | Instances::Several(instance) => add_instance(lowered, &mut all, instance, None)?,
        }
    }
    Ok(all)
}
