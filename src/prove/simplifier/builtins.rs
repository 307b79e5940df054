//! K's builtin functions, on arguments that are not all concrete.

use super::{CeilKind, Simplifier};
use crate::hooks::Hook;
use crate::prove::symbolic::value::{Head, Value};
use crate::term::{Sort, Term};
use crate::text::Diagnostic;

impl Simplifier<'_> {
    /// A call of a builtin, left as it is; none if the definition does not have it.
    pub fn hook_call(&self, hook: Hook, args: &[&Value]) -> Option<Value> {
        let symbol = self.theory.hooked(hook)?;
        Some(Value::new(Head::Call(symbol), args.iter().copied().cloned().collect(), self.theory.sort_of(symbol)))
    }

    /// An operation on integers, left as it is unless it is a plain one on small numbers.
    pub fn arithmetic(&self, hook: Hook, left: &Value, right: &Value) -> Value {
        let known = left.as_small().zip(right.as_small()).and_then(|(left, right)| match hook {
            Hook::IntAdd => left.checked_add(right).map(Value::int),
            Hook::IntSub => left.checked_sub(right).map(Value::int),
            Hook::IntMul => left.checked_mul(right).map(Value::int),
            Hook::IntLe => Some(Value::bool(left <= right)),
            Hook::IntLt => Some(Value::bool(left < right)),
            _ => None,
        });
        known
            .or_else(|| self.hook_call(hook, &[left, right]))
            .unwrap_or_else(|| panic!("the library declares `{hook:?}`"))
    }

    /// `low <= number < high`.
    pub fn is_within(&self, low: &Value, number: &Value, high: &Value) -> Value {
        Value::all([self.arithmetic(Hook::IntLe, low, number), self.arithmetic(Hook::IntLt, number, high)])
    }

    /// The number that the path gives for a length, so that rules for concrete arguments can apply.
    pub fn size_on_path(&self, hook: Hook, call: &Value) -> Option<Value> {
        let size = |condition: &Value| match (condition.head(), condition.args()) {
            (Head::Equal, [own, size]) if own == call && size.is_concrete() => Some(size.clone()),
            _ => None,
        };
        self.path.iter().filter(|_| matches!(hook, Hook::BytesLength | Hook::StringLength)).find_map(size)
    }

    /// Whether `X modInt N` is `X`. The bounds are asked as a rule would ask them, so that simplification rules count.
    pub fn is_own_remainder(&mut self, hook: Hook, args: &[Value]) -> Result<bool, Diagnostic> {
        let (Hook::IntEmod | Hook::IntTmod, [number, divisor]) = (hook, args) else { return Ok(false) };
        for (hook, sides) in [(Hook::IntLe, [&Value::int(0), number]), (Hook::IntLt, [number, divisor])] {
            let Some(symbol) = self.theory.hooked(hook) else { return Ok(false) };
            let (is_met, _) = self.with_ceils(|this| this.call(symbol, sides.map(Value::clone).into(), Sort::BOOL))?;
            if !self.holds(&is_met) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `number + offset`, with the constants gathered, so that counting does not build ever longer sums.
    pub fn offset(&self, number: &Value, offset: i64) -> Value {
        let (base, own) = match (self.theory.hook_of(number), number.args()) {
            (Hook::IntAdd, [base, own]) => (base, own.as_small()),
            (Hook::IntSub, [base, own]) => (base, own.as_small().map(|own| -own)),
            _ => (number, None),
        };
        let sum = own.and_then(|own| own.checked_add(offset)).filter(|&sum| Term::small(sum).is_some());
        match (number.as_literal().and_then(Term::as_int), sum.map_or((number, offset), |sum| (base, sum))) {
            (Some(known), _) => Value::literal(Term::big(&(known + offset)), Sort::INT),
            (_, (base, 0)) => base.clone(),
            (_, (base, sum @ 1..)) => self.arithmetic(Hook::IntAdd, base, &Value::int(sum)),
            (_, (base, sum)) => self.arithmetic(Hook::IntSub, base, &Value::int(-sum)),
        }
    }

    /// For a partial builtin whose domain is known, that the arguments are in it.
    pub fn domain(&self, hook: Hook, args: &[Value]) -> Option<Value> {
        let zero = Value::int(0);
        match (hook, args) {
            (Hook::IntTdiv | Hook::IntTmod | Hook::IntEdiv | Hook::IntEmod, [_, divisor])
            | (Hook::IntDivides, [divisor, _]) => Some(self.equal(divisor, &zero).negated()),
            (Hook::IntPow | Hook::IntShl | Hook::IntShr, [_, count]) => Some(match count.as_small() {
                Some(count) => Value::bool(count >= 0),
                None => self.arithmetic(Hook::IntGe, count, &zero),
            }),
            (Hook::ListGet, [list, index]) if list.is_opaque() || !list.parts().iter().all(Value::is_entry) => {
                let size = self.size(list, &self.hook_call(Hook::ListSize, &[list])?);
                let is_known = index.as_small().is_some_and(|index| known_place(list.parts(), index).is_some());
                let lowest = self.arithmetic(Hook::IntSub, &zero, &size);
                Some(if is_known { Value::bool(true) } else { self.is_within(&lowest, index, &size) })
            }
            _ => self.bytes_domain(hook, args),
        }
    }

    /// The size of a collection, in terms of the sizes of its unknown parts. `call` is one of the builtin for it.
    fn size(&self, whole: &Value, call: &Value) -> Value {
        let (entries, others): (Vec<&Value>, Vec<&Value>) = whole.parts().iter().partition(|it| it.is_entry());
        let sizes = others.into_iter().map(|other| call.with_args(vec![other.clone()]));
        let unknown = sizes.reduce(|sum, size| self.arithmetic(Hook::IntAdd, &sum, &size));
        self.offset(&unknown.unwrap_or_else(|| Value::int(0)), entries.len() as i64)
    }

    /// The value of a call, if the known parts of its arguments settle it.
    pub fn builtin(&mut self, hook: Hook, call: &Value) -> Option<Value> {
        let is_closed = |collection: &Value| collection.parts().iter().all(Value::is_entry);
        let (args, sort) = (call.args(), call.sort());
        Some(match (hook, args) {
            (Hook::IntFresh, [number]) => number.clone(),
            (Hook::IntAdd, [number, known] | [known, number]) if known.as_small().is_some() => {
                self.offset(number, known.as_small()?)
            }
            (Hook::IntSub, [number, known]) => self.offset(number, -known.as_small()?),
            (Hook::IntMul, [number, one] | [one, number]) if one.as_small() == Some(1) => number.clone(),
            (Hook::IntShl | Hook::IntShr, [number, count])
                if [number, count].iter().any(|it| it.as_small() == Some(0)) =>
            {
                number.clone()
            }
            (Hook::MapUpdate, [map, key, value]) => {
                self.overwrite(map, &[Value::entry(vec![key.clone(), value.clone()])])
            }
            (Hook::MapUpdateAll, [map, changes]) if is_closed(changes) => self.overwrite(map, changes.parts()),
            (Hook::MapLookupOrDefault, [map, key, default]) => {
                let is_there = self.contains(key, map);
                let is_there = self.decide(&is_there).map_or(is_there, Value::bool);
                let found = self.lookup(map, key);
                self.choose(is_there, found, default.clone())
            }
            (Hook::MapKeys, [map]) if is_closed(map) => {
                self.collect(sort, map.parts().iter().map(|entry| Value::entry(entry.args()[..1].to_vec())).collect())
            }
            (Hook::MapRemoveAll | Hook::SetDifference, [table, keys]) if is_closed(keys) => {
                keys.parts().iter().fold(table.clone(), |rest, entry| self.without(&rest, &entry.args()[0]))
            }
            (Hook::SetUnion, [first, second]) if is_closed(first) || is_closed(second) => {
                self.union(first, second, &self.disjoint(first, second))
            }
            (Hook::SetInclusion, [few, all]) if is_closed(few) => {
                Value::all(few.parts().iter().map(|entry| self.contains(&entry.args()[0], all)))
            }
            (Hook::MapSize | Hook::SetSize | Hook::ListSize, [whole]) if !whole.is_opaque() => self.size(whole, call),
            (Hook::ListPush, [item, list]) => self.collect(sort, vec![Value::entry(vec![item.clone()]), list.clone()]),
            (Hook::ListIn, [item, list]) if !list.is_opaque() => Value::any(list.parts().iter().map(|part| {
                if part.is_entry() {
                    self.contains(item, part)
                } else {
                    call.with_args(vec![item.clone(), part.clone()])
                }
            })),
            (Hook::ListGet, [list, index]) => match index.as_small() {
                Some(index) => list.parts()[known_place(list.parts(), index)?].args()[0].clone(),
                None if is_closed(list) => self.item_at(list.parts(), index)?,
                None => return None,
            },
            (Hook::ListUpdate, [list, index, item]) => {
                let mut parts = list.parts().to_vec();
                parts[known_place(list.parts(), index.as_small().filter(|&index| index >= 0)?)?] =
                    Value::entry(vec![item.clone()]);
                self.collect(sort, parts)
            }
            _ => return None,
        })
    }

    /// An item of a list of known length, at an unknown index.
    fn item_at(&mut self, entries: &[Value], index: &Value) -> Option<Value> {
        let case = |(place, entry): (i64, &Value)| {
            let spellings = [place, place - entries.len() as i64];
            (Value::any(spellings.map(|place| self.equal(index, &Value::int(place)))), entry.args()[0].clone())
        };
        let cases: Vec<(Value, Value)> = (0..).zip(entries).map(case).collect();
        self.add_ceil(Value::any(cases.iter().map(|(is_there, _)| is_there.clone())), CeilKind::Defined);
        self.first_of(cases)
    }
}

/// Which part is the item at `index`, if only single items lie between it and the end that it counts from.
fn known_place(parts: &[Value], index: i64) -> Option<usize> {
    let distance = usize::try_from(index.unsigned_abs()).ok()?;
    let place = if index < 0 { parts.len().checked_sub(distance)? } else { distance };
    let passed = if index < 0 { parts.get(place..) } else { parts.get(..=place) };
    passed?.iter().all(Value::is_entry).then_some(place)
}
