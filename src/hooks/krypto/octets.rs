//! Binary data, which older versions of the plugin keep in a `String` with one character for each byte.

use std::borrow::Cow;

use crate::hooks::call::{Call, Outcome};
use crate::hooks::value::{blob, latin1, narrowed, raw, text};
use crate::term::{Symbol, Term};

pub fn octets(term: &Term) -> Outcome<Cow<'_, [u8]>> {
    Ok(if term.symbol() == Symbol::STRING { narrowed(text(term)?).into() } else { raw(term)?.into() })
}

/// As a value of the function's sort.
pub fn binary(call: &Call<'_>, bytes: &[u8]) -> Outcome {
    if call.result == Symbol::STRING { latin1(bytes) } else { blob(Symbol::BYTES, bytes) }
}
