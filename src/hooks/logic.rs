//! `BOOL` and `KEQUAL`. The arguments are values already: laziness is the engine's business.

use super::Implementation;
use super::call::{Outcome, excerpt, undefined};
use super::value::{boolean, take};
use crate::term::Term;

pub fn lookup_bool(name: &str) -> Option<Implementation> {
    Some(match name {
        "not" => hook!(|_, a| Ok(Term::bool(!boolean(a)?))),
        "and" | "andThen" => hook!(|_, a, b| Ok(Term::bool(boolean(a)? && boolean(b)?))),
        "or" | "orElse" => hook!(|_, a, b| Ok(Term::bool(boolean(a)? || boolean(b)?))),
        "implies" => hook!(|_, a, b| Ok(Term::bool(!boolean(a)? || boolean(b)?))),
        "eq" => hook!(|_, a, b| Ok(Term::bool(boolean(a)? == boolean(b)?))),
        "ne" | "xor" => hook!(|_, a, b| Ok(Term::bool(boolean(a)? != boolean(b)?))),
        _ => return None,
    })
}

pub fn lookup_equality(name: &str) -> Option<Implementation> {
    Some(match name {
        "eq" => hook!(|call, a, b| Ok(Term::bool(call.library.are_equal(a, b)))),
        "ne" | "neq" => hook!(|call, a, b| Ok(Term::bool(!call.library.are_equal(a, b)))),
        "ite" => hook!(|_, condition, yes, no| Ok(take(if boolean(condition)? { yes } else { no }))),
        _ => return None,
    })
}

pub fn parse(text: &str) -> Outcome {
    text.parse().map(Term::bool).map_err(|_| undefined(format!("{} is neither true nor false", excerpt(text))))
}

#[cfg(test)]
mod tests {
    use crate::hooks::fixture::check;

    #[test]
    fn connectives_and_equality() {
        check(
            r#"BOOL.implies(false, false) => true
            BOOL.xor(true, true) => false
            BOOL.orElse(false, true) => true
            BOOL.and(true, 1) => refused: a Bool
            BOOL.not(true, true) => refused: 2 arguments
            KEQUAL.eq(Set(1, 2), Set(2, 1)) => true
            KEQUAL.ne("x", 'x) => true
            KEQUAL.ite(false, 1, 2) => 2"#,
        );
    }
}
