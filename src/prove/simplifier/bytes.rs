//! `Bytes` for the solver, which knows an array by its length and by the byte at each index.

use super::Simplifier;
use super::axioms::power_of_two;
use crate::hooks::Hook::{self, IntAdd, IntEmod, IntLe, IntLt, IntMul, IntShr, IntSub};
use crate::prove::symbolic::value::{Head, Value};

/// A number read from at most so many bytes is bounded by their count; from fewer still, it is given digit by digit.
const BOUNDED_BYTES: usize = 32;
const SPELLED_BYTES: usize = 4;
/// A constant of at most so many bytes is listed where it is read at an unknown index.
const LISTED_BYTES: usize = 256;

fn known_bytes(array: &Value) -> Option<&[u8]> {
    array.as_literal()?.bytes()
}

impl Simplifier<'_> {
    fn length(&self, array: &Value) -> Option<Value> {
        known_bytes(array)
            .map(|bytes| Value::int(bytes.len() as i64))
            .or_else(|| self.hook_call(Hook::BytesLength, &[array]))
    }

    fn byte(&self, array: &Value, index: &Value) -> Option<Value> {
        let known = || known_bytes(array)?.get(usize::try_from(index.as_small()?).ok()?).copied();
        known().map(|byte| Value::int(byte.into())).or_else(|| self.hook_call(Hook::BytesGet, &[array, index]))
    }

    fn is_byte(&self, number: &Value) -> Value {
        self.is_within(&Value::int(0), number, &Value::int(256))
    }

    fn label_of(&self, constant: &Value) -> Option<&str> {
        if let Head::Constructor(symbol) = constant.head() {
            Some(&self.theory.syntax.signature[*symbol].name)
        } else {
            None
        }
    }

    /// The weight of the byte at `index` in a number of `length` bytes, as a power of 256.
    fn significance(&self, order: &Value, index: &Value, length: &Value) -> Option<Value> {
        match self.label_of(order)? {
            "littleEndianBytes" => Some(index.clone()),
            "bigEndianBytes" => Some(self.arithmetic(IntSub, &self.offset(length, -1), index)),
            _ => None,
        }
    }

    /// That the arguments of a partial builtin are in its domain.
    pub fn bytes_domain(&self, hook: Hook, args: &[Value]) -> Option<Value> {
        let at_most = |low: &Value, high: &Value| self.arithmetic(IntLe, low, high);
        let zero = Value::int(0);
        Some(match (hook, args) {
            (Hook::BytesGet, [array, index]) => self.is_within(&zero, index, &self.length(array)?),
            (Hook::BytesUpdate, [array, index, byte]) => {
                Value::all([self.is_within(&zero, index, &self.length(array)?), self.is_byte(byte)])
            }
            (Hook::BytesSubstr, [array, start, end]) => {
                Value::all([at_most(&zero, start), at_most(start, end), at_most(end, &self.length(array)?)])
            }
            (Hook::BytesReplaceAt, [array, start, new]) => {
                let end = self.arithmetic(IntAdd, start, &self.length(new)?);
                Value::all([at_most(&zero, start), at_most(&end, &self.length(array)?)])
            }
            (Hook::BytesPadLeft | Hook::BytesPadRight, [array, length, byte]) => Value::all([
                at_most(&zero, length),
                Value::any([at_most(length, &self.length(array)?), self.is_byte(byte)]),
            ]),
            (Hook::BytesOfInt, [length, ..]) => at_most(&zero, length),
            _ => return None,
        })
    }

    /// That a call has a value, if its arguments have.
    fn is_in_domain(&self, call: &Value) -> Value {
        self.bytes_domain(self.theory.hook_of(call), call.args()).unwrap_or_else(|| Value::bool(true))
    }

    pub fn bytes_axioms(&self, call: &Value) -> Option<Vec<Value>> {
        Some(match (self.theory.hook_of(call), call.args()) {
            (Hook::BytesGet, [array, index]) => {
                let is_defined = Value::all([self.is_in_domain(call), self.is_in_domain(array)]);
                let read = self.byte_of_result(array, index).map(|byte| is_defined.implies(self.equal(call, &byte)));
                [self.is_byte(call)].into_iter().chain(read).collect()
            }
            (Hook::BytesToInt, [array, order, sign]) if self.label_of(sign) == Some("unsignedBytes") => {
                self.number_axioms(call, array, order)?
            }
            _ => vec![self.is_in_domain(call).implies(self.equal(&self.length_of_result(call)?, &self.length(call)?))],
        })
    }

    fn length_of_result(&self, call: &Value) -> Option<Value> {
        Some(match (self.theory.hook_of(call), call.args()) {
            (Hook::BytesConcat, [front, back]) => self.arithmetic(IntAdd, &self.length(front)?, &self.length(back)?),
            (Hook::BytesSubstr, [_, start, end]) => self.arithmetic(IntSub, end, start),
            (Hook::BytesUpdate | Hook::BytesReplaceAt | Hook::BytesReverse, [array, ..]) => self.length(array)?,
            (Hook::BytesPadLeft | Hook::BytesPadRight, [array, length, _]) => {
                self.arithmetic(Hook::IntMax, &self.length(array)?, length)
            }
            (Hook::BytesOfInt, [length, ..]) => length.clone(),
            _ => return None,
        })
    }

    /// The byte at an index of `array`, in terms of what that is made from.
    fn byte_of_result(&self, array: &Value, index: &Value) -> Option<Value> {
        let op = |hook: Hook, left: &Value, right: &Value| self.arithmetic(hook, left, right);
        let after = |start: &Value, part: &Value| self.byte(part, &op(IntSub, index, start));
        let before = |end: &Value, then: Value, otherwise: Value| self.choose(op(IntLt, index, end), then, otherwise);
        if let Some(bytes) = known_bytes(array).filter(|bytes| bytes.len() <= LISTED_BYTES) {
            let case = |(place, &byte): (i64, &u8)| (self.equal(index, &Value::int(place)), Value::int(byte.into()));
            return self.first_of((0..).zip(bytes).map(case).collect());
        }
        Some(match (self.theory.hook_of(array), array.args()) {
            (Hook::BytesConcat, [front, back]) => {
                let middle = self.length(front)?;
                before(&middle, self.byte(front, index)?, after(&middle, back)?)
            }
            (Hook::BytesSubstr, [whole, start, _]) => self.byte(whole, &op(IntAdd, start, index))?,
            (Hook::BytesUpdate, [old, place, byte]) => {
                self.choose(self.equal(place, index), byte.clone(), self.byte(old, index)?)
            }
            (Hook::BytesReplaceAt, [old, start, new]) => {
                let is_new = self.is_within(start, index, &op(IntAdd, start, &self.length(new)?));
                self.choose(is_new, after(start, new)?, self.byte(old, index)?)
            }
            (Hook::BytesReverse, [old]) => self.byte(old, &op(IntSub, &self.offset(&self.length(old)?, -1), index))?,
            (Hook::BytesPadLeft, [old, _, byte]) => {
                let start = op(IntSub, &self.length_of_result(array)?, &self.length(old)?);
                before(&start, byte.clone(), after(&start, old)?)
            }
            (Hook::BytesPadRight, [old, _, byte]) => before(&self.length(old)?, self.byte(old, index)?, byte.clone()),
            (Hook::BytesOfInt, [length, number, order]) => {
                let bits = op(IntMul, &Value::int(8), &self.significance(order, index, length)?);
                op(IntEmod, &op(IntShr, number, &bits), &Value::int(256))
            }
            _ => return None,
        })
    }

    /// About `call`, which reads `array` as a number without a sign.
    fn number_axioms(&self, call: &Value, array: &Value, order: &Value) -> Option<Vec<Value>> {
        let (length, mut facts) = (self.length(array)?, vec![self.arithmetic(IntLe, &Value::int(0), call)]);
        for count in 0..=BOUNDED_BYTES {
            let is_short = self.arithmetic(IntLe, &length, &Value::int(count as i64));
            facts.push(is_short.implies(self.arithmetic(IntLt, call, &power_of_two(8 * count))));
        }
        for count in (1..=SPELLED_BYTES as i64).map(Value::int) {
            let digit = |index: i64| {
                let weight = self.significance(order, &Value::int(index), &count)?.as_small()?;
                Some(self.arithmetic(
                    IntMul,
                    &power_of_two(8 * weight as usize),
                    &self.byte(array, &Value::int(index))?,
                ))
            };
            let digits: Option<Vec<Value>> = (0..count.as_small()?).map(digit).collect();
            let sum = digits.into_iter().flatten().reduce(|sum, digit| self.arithmetic(IntAdd, &sum, &digit));
            facts.extend(sum.map(|sum| self.equal(&length, &count).implies(self.equal(call, &sum))));
        }
        if let (Hook::BytesOfInt, [count, number, own_order]) = (self.theory.hook_of(array), array.args())
            && let Some(count) =
                count.as_small().and_then(|count| u8::try_from(count).ok()).filter(|_| own_order == order)
        {
            facts.push(self.equal(call, &self.arithmetic(IntEmod, number, &power_of_two(8 * usize::from(count)))));
        }
        Some(facts)
    }
}
