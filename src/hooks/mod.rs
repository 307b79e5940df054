//! The builtin functions, by the names that `hook` attributes give them.
//!
//! A definition can put any hook on any production, so hooks trust neither the number nor the
//! sorts of their arguments. Only `world` reaches outside the run.

/// An [`Implementation`] from a closure over the call and one `&mut Term` for each argument.
macro_rules! hook {
    (|$call:pat_param $(, $argument:pat_param)*| $body:expr) => {
        |call: &mut $crate::hooks::Call<'_>, arguments: &mut [$crate::term::Term]| {
            let [$($argument),*] = arguments else {
                return Err($crate::hooks::call::wrong_arity(arguments.len()));
            };
            let $call = call;
            $body
        }
    };
}

mod array;
mod bytes;
mod call;
#[cfg(test)]
mod fixture;
mod float;
mod int;
mod io;
mod json;
mod known;
mod kore;
mod krypto;
mod library;
mod list;
mod logic;
mod map;
mod mint;
mod random;
mod rangemap;
mod rat;
mod string;
mod substitution;
mod value;
mod world;

pub use call::{Call, HookError};
pub use known::Hook;
pub use library::{Library, Reflection};
pub use substitution::name_variables;
pub use world::World;

use crate::term::{Symbol, Term, literal::unquote, literal::unquote_bytes};
use call::{Outcome, refused};

/// The caller drops the arguments afterwards, so a hook may take one and change it in place.
/// After an error they may have been taken too.
pub type Implementation = fn(&mut Call<'_>, &mut [Term]) -> Result<Term, HookError>;

/// The hook called `name`, such as `INT.add`. Those of K's that kstep lacks are found too, and
/// refuse when they are called, so that a definition that only mentions one still runs.
pub fn lookup(name: &str) -> Option<Implementation> {
    let (family, name) = name.split_once('.')?;
    match family {
        "ARRAY" => array::lookup(name),
        "BOOL" => logic::lookup_bool(name),
        "BUFFER" => string::lookup_buffer(name),
        "BYTES" => bytes::lookup(name),
        "FLOAT" => float::lookup(name),
        "INT" => int::lookup(name),
        "IO" => io::lookup(name),
        "JSON" => json::lookup(name),
        "KEQUAL" => logic::lookup_equality(name),
        "KREFLECTION" => kore::lookup(name).or(Some(unsupported)),
        "KRYPTO" => krypto::lookup(name),
        "LIST" => list::lookup(name),
        "MAP" => map::lookup_map(name),
        "MINT" => mint::lookup(name),
        "RANGEMAP" => rangemap::lookup(name),
        "RAT" => rat::lookup(name),
        "SET" => map::lookup_set(name),
        "STRING" => string::lookup(name),
        "SUBSTITUTION" => substitution::lookup(name),
        // The timer only feeds K's own statistics, which a definition cannot read.
        "TIMER" => Some(hook!(|_| Ok(Term::DOT_K))),
        "FFI" | "UNIFICATION" => Some(unsupported),
        _ => None,
    }
}

fn unsupported(call: &mut Call<'_>, _: &mut [Term]) -> Outcome {
    Err(refused(format!("kstep does not support `{}`", call.name())))
}

/// The value of a token written `text`, in a sort with the hook `sort_hook` (empty if it has
/// none) and the token symbol `symbol`.
pub fn literal(sort_hook: &str, symbol: Symbol, text: &str) -> Result<Term, String> {
    let value = match sort_hook {
        "INT.Int" => int::parse(text, 10).map(|number| Term::big(&number)),
        "BOOL.Bool" => logic::parse(text),
        "STRING.String" => value::blob(Symbol::STRING, unquote(text)?.as_bytes()),
        "BYTES.Bytes" => value::blob(Symbol::BYTES, &unquote_bytes(text)?),
        "FLOAT.Float" => float::parse(symbol, text),
        "MINT.MInt" => mint::parse(symbol, text),
        _ => value::blob(symbol, text.as_bytes()),
    };
    value.map_err(|error| error.to_string())
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::fixture::Fixture;
    use super::*;

    fn declared_hooks() -> BTreeSet<String> {
        let text = crate::k::prelude::all_text();
        let names = text.split("hook(").skip(1).map(|rest| rest.split(')').next().unwrap());
        let is_function = |name: &&str| match name.split_once('.') {
            Some((_, name)) => name.starts_with(char::is_lowercase) || name.contains('2'),
            None => false,
        };
        names.filter(is_function).map(String::from).collect()
    }

    #[test]
    fn every_hook_of_the_prelude_exists() {
        let hooks = declared_hooks();
        assert!(hooks.contains("MAP.lookup"));
        assert_eq!(hooks.iter().filter(|name| lookup(name).is_none()).collect::<Vec<_>>(), [""; 0]);
    }

    #[test]
    fn any_arguments_give_a_value_or_a_message() {
        let mut k = Fixture::new();
        let mut values = k.terms("0; -1; 3; 4611686018427387903; 99999999999999999999; \"\"; \"é酒\"; b\"ab\"; true");
        values.extend(k.terms("1.5; -0.0f; NaN; 200p8; .List; List(1, 2); Map(1, 2); Set(1); 'x; Range(1, 3)"));
        values.push(k.call("ARRAY.make", &mut [Term::int(2), Term::int(0)]).unwrap());
        let count = values.len();
        for name in declared_hooks() {
            for arity in 0..=4 {
                // Four arguments have too many combinations to try them all.
                for code in (0..count.pow(arity)).step_by(if arity == 4 { 41 } else { 1 }) {
                    let pick = |place| values[code / count.pow(place) % count].clone();
                    if let Err(error) = k.call(&name, &mut (0..arity).map(pick).collect::<Vec<_>>()) {
                        assert!(!error.to_string().is_empty(), "{name}");
                        if error == call::wrong_arity(arity as usize) {
                            break;
                        }
                    }
                }
            }
        }
    }

    #[test]
    fn literals_have_one_form() {
        let token = Symbol(50);
        assert_eq!(literal("INT.Int", token, "+007"), Ok(Term::int(7)));
        assert_eq!(literal("BOOL.Bool", token, "false"), Ok(Term::FALSE));
        assert_eq!(literal("STRING.String", token, r#""\x41\n""#), Ok(Term::string("A\n")));
        assert_eq!(literal("FLOAT.Float", token, "15e-1d"), literal("FLOAT.Float", token, "1.5p53x11"));
        assert_eq!(literal("MINT.MInt", token, "-1P8"), Ok(Term::blob(token, b"255p8")));
        assert_eq!(literal("", token, "x"), Ok(Term::blob(token, b"x")));
        assert!(literal("INT.Int", token, "1_0").unwrap_err().contains("1_0"));
    }
}
