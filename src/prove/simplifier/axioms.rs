//! What the solver is told about one call of a builtin that it has no theory of.

use num_bigint::BigInt;

use super::Simplifier;
use crate::hooks::Hook::{self, IntAdd, IntAnd, IntEdiv, IntLe, IntLt, IntMul, IntPow, IntSub};
use crate::prove::symbolic::value::{End, Head, Value};
use crate::term::{Sort, Term};

/// The widths of machine words. Bit operations on two numbers that fit one give a number that fits it.
const WORD_BITS: [usize; 7] = [1, 8, 16, 32, 64, 128, 256];

pub fn power_of_two(exponent: usize) -> Value {
    Value::literal(Term::big(&(BigInt::from(1) << exponent)), Sort::INT)
}

impl Simplifier<'_> {
    pub fn axioms(&self, call: &Value) -> Vec<Value> {
        let op = |hook: Hook, left: &Value, right: &Value| self.arithmetic(hook, left, right);
        let is = |value: &Value| self.equal(call, value);
        let (zero, two) = (Value::int(0), Value::int(2));
        match (self.theory.hook_of(call), call.args()) {
            (IntPow, [base, exponent]) if !exponent.is_concrete() => vec![
                self.equal(exponent, &zero).implies(is(&Value::int(1))),
                op(IntLt, &zero, exponent).implies(is(&op(
                    IntMul,
                    base,
                    &op(IntPow, base, &self.offset(exponent, -1)),
                ))),
                Value::all([op(IntLt, &zero, base), op(IntLe, &zero, exponent)]).implies(op(IntLt, &zero, call)),
            ],
            (hook @ (Hook::IntShl | Hook::IntShr), [number, count]) if !count.is_concrete() => {
                let scaled = op(if hook == Hook::IntShl { IntMul } else { IntEdiv }, number, &op(IntPow, &two, count));
                vec![op(IntLe, &zero, count).implies(is(&scaled))]
            }
            (IntAnd, [left, right]) if !left.is_concrete() && !right.is_concrete() => {
                self.and_axioms(call, left, right)
            }
            (hook @ (Hook::IntOr | Hook::IntXor), [left, right]) => {
                let common = op(IntAnd, left, right);
                let lost = if hook == Hook::IntOr { common } else { op(IntMul, &two, &common) };
                vec![is(&op(IntSub, &op(IntAdd, left, right), &lost))]
            }
            (hook @ (Hook::MapSize | Hook::SetSize | Hook::ListSize), [whole]) => {
                let is_empty = match hook {
                    Hook::ListSize => self.has_item(whole, End::Front).negated(),
                    _ => self.equal(whole, &self.collect(whole.sort(), Vec::new())),
                };
                let mut facts = vec![self.equal(&is(&zero), &is_empty)];
                if let (&Head::OtherItems(end), [list]) = (whole.head(), whole.args()) {
                    facts.push(
                        self.has_item(list, end).implies(is(&self.offset(&call.with_args(vec![list.clone()]), -1))),
                    );
                }
                facts
            }
            _ => self.bytes_axioms(call).unwrap_or_default(),
        }
    }

    /// With a constant, `&Int` is written out for the solver. Of two unknowns, it is told bounds.
    fn and_axioms(&self, call: &Value, left: &Value, right: &Value) -> Vec<Value> {
        let at_most = |low: &Value, high: &Value| self.arithmetic(IntLe, low, high);
        let zero = Value::int(0);
        let either = self.arithmetic(IntSub, &self.arithmetic(IntAdd, left, right), call);
        let mut facts = vec![
            self.equal(call, &call.with_args(vec![right.clone(), left.clone()])),
            self.equal(left, right).implies(self.equal(call, left)),
            self.equal(&at_most(&zero, call), &Value::any([at_most(&zero, left), at_most(&zero, right)])),
            self.equal(&at_most(&zero, &either), &Value::all([at_most(&zero, left), at_most(&zero, right)])),
        ];
        for [one, other] in [[left, right], [right, left]] {
            facts.push(Value::any([at_most(&zero, one), at_most(&zero, other).negated()]).implies(at_most(call, one)));
            facts.push(self.equal(one, &Value::int(-1)).implies(self.equal(call, other)));
        }
        for limit in WORD_BITS.map(power_of_two) {
            let fits = |number: &Value| self.is_within(&zero, number, &limit);
            facts.push(Value::all([fits(left), fits(right)]).implies(fits(&either)));
        }
        facts
    }
}
