//! `KREFLECTION`: terms to and from text in KORE, the language of K's backends, and the definition's folder.

use super::Implementation;
use super::call::{Call, HookError, Outcome, excerpt, refused, undefined};
use super::value::{MAX_BYTES, check_bytes, string, text};
use crate::kore::{Formula, Head, Labels, Language, Pattern};
use crate::term::{CollectionKind, Form, Sort, Symbol, Term, list, map, sequence, with_stack};
use crate::text::fault::Fault;

pub fn lookup(name: &str) -> Option<Implementation> {
    Some(match name {
        "printKORE" => hook!(|call, term| unparse(call, term)),
        "parseKORE" => hook!(|call, written| parse(call, text(written)?)),
        "kompiledDir" => hook!(|call| string(&call.library.reflection.kompiled_directory)),
        _ => return None,
    })
}

fn unparse(call: &Call<'_>, term: &Term) -> Outcome {
    let sort = call.signature[term.symbol()].sort;
    match Language::Kore.write(call.signature, &Formula::Term(term.clone()), sort, MAX_BYTES) {
        Some(written) => string(&written),
        None => check_bytes(MAX_BYTES + 1).map(|_| Term::DOT_K),
    }
}

fn parse(call: &Call<'_>, written: &str) -> Outcome {
    let malformed = |fault: Fault| {
        undefined(format!("{} is not KORE: {}, at byte {}", excerpt(written), fault.message(), fault.offset()))
    };
    build(call, &Labels::new(call.signature), &Pattern::parse(written).map_err(malformed)?)
}

fn build(call: &Call<'_>, labels: &Labels<'_>, pattern: &Pattern<'_>) -> Outcome {
    let all = |parts: Vec<&Pattern<'_>>| -> Outcome<Vec<Term>> {
        parts.into_iter().map(|part| with_stack(|| build(call, labels, part))).collect()
    };
    match &pattern.head {
        Head::Sequence => Ok(sequence::join(all(pattern.operands())?)),
        Head::Symbol(label) => {
            let args = all(pattern.args.iter().collect())?;
            let given: Vec<Sort> = args.iter().map(|arg| call.signature[arg.symbol()].sort).collect();
            let symbol = labels.symbol(label, pattern.sorts.first().map(AsRef::as_ref), &given).map_err(undefined)?;
            let declared: Vec<Sort> = call.signature[symbol].notation.argument_sorts().collect();
            labels
                .misfit(symbol, &declared, &given)
                .map_or_else(|| apply(call, symbol, args), |cause| Err(undefined(cause)))
        }
        Head::Value(_) | Head::Token(_) => {
            let sort = labels.sort(pattern.sort()).map_err(undefined)?;
            let tokenless = || undefined(format!("the sort {} has no tokens", pattern.sort()));
            let (symbol, hook) = call.library.reflection.tokens.get(&sort).ok_or_else(tokenless)?;
            super::literal(hook, *symbol, &pattern.literal(hook).unwrap_or_default()).map_err(undefined)
        }
        Head::Variable(name) | Head::Connective(name) => Err(undefined(format!("`{name}` cannot stand in a value"))),
    }
}

/// A constructor, or one of the three symbols of a map, a set or a list.
fn apply(call: &Call<'_>, symbol: Symbol, mut args: Vec<Term>) -> Outcome {
    let info = &call.signature[symbol];
    let unsupported =
        || -> HookError { refused(format!("kstep builds only values from KORE, and `{}` is none", info.name)) };
    if matches!(info.form, Form::Root { .. }) {
        return Err(unsupported());
    } else if !call.library.reflection.functions.contains(&symbol) {
        return Ok(Term::apply(symbol, args));
    }
    let made_by = |head: Symbol| {
        let collection = call.signature.collection(head)?;
        [collection.unit, collection.element, collection.concat].contains(&symbol).then_some((head, collection))
    };
    let (head, collection) = call.signature.symbols().find_map(|(head, _)| made_by(head)).ok_or_else(unsupported)?;
    match (collection.kind, args.as_mut_slice()) {
        (_, []) => Ok(Term::constant(head)),
        (CollectionKind::Cells { .. }, _) => Err(unsupported()),
        (CollectionKind::List, [item]) => Ok(list::single(head, item.clone())),
        (CollectionKind::Set, [item]) => Ok(map::element(head, item.clone())),
        (CollectionKind::Map, [key, value]) if symbol == collection.element => {
            Ok(map::single(head, key.clone(), value.clone()))
        }
        (kind, [first, second]) if first.symbol() == head && second.symbol() == head => {
            if kind == CollectionKind::List {
                return Ok(list::concat(first, second));
            }
            let sizes = map::len(first) + map::len(second);
            map::extend(first, second);
            let has_key_twice = kind == CollectionKind::Map && map::len(first) < sizes;
            if has_key_twice { Err(undefined("a map has one key twice")) } else { Ok(first.clone()) }
        }
        _ => Err(unsupported()),
    }
}

#[cfg(test)]
mod tests {
    use crate::hooks::fixture::Fixture;

    #[test]
    fn arguments_are_injected() {
        let written = Fixture::new().terms("KREFLECTION.printKORE(app(1, .List))").remove(0);
        let number = r#"inj{SortInt{}, SortKItem{}}(\dv{SortInt{}}("1"))"#;
        let list = "inj{SortList{}, SortKItem{}}(Lbl'Stop'List{}())";
        assert_eq!(written.text().unwrap(), format!("Lblapp{{}}({number},{list})"));
    }
}
