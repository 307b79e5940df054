//! Looks for concrete values that break a claim.
//!
//! A symbolic path that misses the goal may stand for no run at all: the solver knows little of some functions, and
//! a claim used as a lemma may say less than is true. So values count only once the engine has run them and failed.

use super::claim::{Claim, start_state};
use super::search::{Ending, Lemmas, Search};
use crate::hooks::Hook;
use crate::prove::Limits;
use crate::prove::simplifier::Simplifier;
use crate::prove::stepper::state::{State, assume};
use crate::prove::symbolic::value::{Head, Value};
use crate::term::{CollectionKind, Form, Sort, Symbol, Term};
use crate::text::Diagnostic;

/// Small numbers are tried first: they are easier to read, and loops over them end sooner.
const MAGNITUDES: [Option<i64>; 5] = [Some(0), Some(2), Some(16), Some(1024), None];
const MODELS_PER_MAGNITUDE: usize = 2;
/// How many unknowns of other sorts are given a shape, counting those that appear inside shapes.
const MAX_SHAPES: usize = 256;
const MAX_CANDIDATES: usize = 24;

pub struct Witness {
    /// The symbolic state with concrete values put in.
    pub instance: State,
    /// Where the run from those values got stuck.
    pub end: State,
}

fn unknowns(state: &State) -> Vec<Value> {
    let all = Value::entry([state.origin.as_slice(), std::slice::from_ref(&state.term), &state.path].concat());
    all.unknowns().cloned().collect()
}

/// The values must break the claim both as the rules run and if the `trusted` claims are believed.
pub fn find_witness<'p>(
    simplifier: &mut Simplifier<'p>,
    claim: &Claim<'p>,
    trusted: &Lemmas<'_, 'p>,
    state: &State,
    limits: &Limits,
) -> Result<Option<Witness>, Diagnostic> {
    let Some(shaped) = with_shapes(simplifier, state.clone())? else { return Ok(None) };
    let (unknowns, mut untried) = (unknowns(&shaped), shaped.path.clone());
    for magnitude in MAGNITUDES {
        let bounds: Vec<Value> =
            unknowns.iter().filter_map(|unknown| within(simplifier, unknown, magnitude?)).collect();
        for _ in 0..MODELS_PER_MAGNITUDE {
            let question = Value::all(untried.iter().chain(&bounds).cloned());
            let Some(values) = simplifier.model(&question, &unknowns) else { break };
            let choice =
                Value::all(unknowns.iter().zip(&values).map(|(unknown, value)| simplifier.equal(unknown, value)));
            untried.push(choice.negated());
            if let Some(instance) = assume(simplifier, shaped.clone(), &choice)?
                && let Some(end) = replay(simplifier, claim, trusted, &instance, limits)?
                && (trusted.is_empty() || replay(simplifier, claim, &[], &instance, limits)?.is_some())
            {
                return Ok(Some(Witness { instance, end }));
            }
        }
    }
    Ok(None)
}

fn within(simplifier: &Simplifier<'_>, unknown: &Value, magnitude: i64) -> Option<Value> {
    let at_most = |low: &Value, high: &Value| simplifier.arithmetic(Hook::IntLe, low, high);
    (unknown.sort() == Sort::INT)
        .then(|| Value::all([at_most(&Value::int(-magnitude), unknown), at_most(unknown, &Value::int(magnitude))]))
}

/// Where a run from the values of `instance` is stuck without having met the goal.
fn replay<'p>(
    simplifier: &mut Simplifier<'p>,
    claim: &Claim<'p>,
    lemmas: &Lemmas<'_, 'p>,
    instance: &State,
    limits: &Limits,
) -> Result<Option<State>, Diagnostic> {
    let (values, guide) = (&instance.origin, instance.steps());
    if !values.iter().all(Value::is_concrete) {
        return Ok(None);
    }
    let Some(start) = start_state(simplifier, claim, values.to_vec())? else { return Ok(None) };
    let (mut search, mut failure) = (Search::new(claim, lemmas, limits, start), None);
    search.guide = Some(&guide);
    while let Some(leaf) = search.next_leaf(simplifier) {
        let is_stuck = matches!(leaf.ending, Ending::Stuck) && leaf.state.is_exact;
        match (is_stuck && simplifier.is_certainly_satisfiable(&leaf.state.path), claim.is_one_path()) {
            (true, false) => return Ok(Some(leaf.state)),
            (true, true) => failure = failure.or(Some(leaf.state)),
            (false, false) if !matches!(leaf.ending, Ending::Bound(_)) => {}
            (false, _) => return Ok(None),
        }
    }
    Ok(failure.filter(|_| !search.has_succeeded && search.is_finished()))
}

/// Gives every unknown that is not arithmetic the simplest shape that the path allows.
fn with_shapes(simplifier: &mut Simplifier<'_>, mut state: State) -> Result<Option<State>, Diagnostic> {
    'unknowns: for serial in 0..MAX_SHAPES {
        // Collections go first, so that the keys that they must hold are still free to go into them.
        let shapeless = unknowns(&state).into_iter().filter(|it| !it.is_arithmetic());
        let Some(unknown) = shapeless.min_by_key(|it| simplifier.kind(it).is_none()) else { return Ok(Some(state)) };
        for candidate in candidates(simplifier, unknown.sort(), &state, serial).into_iter().take(MAX_CANDIDATES) {
            let [candidate, is_defined] = simplifier.evaluate_partial(&candidate, &Default::default())?;
            let is_it = Value::condition(Head::Equal, vec![unknown.clone(), candidate]);
            let shaped = assume(simplifier, state.clone(), &Value::all([is_it, is_defined]))?;
            if let Some(shaped) = shaped.filter(|_| simplifier.is_consistent()) {
                state = shaped;
                continue 'unknowns;
            }
        }
        break;
    }
    Ok(None)
}

fn candidates(simplifier: &mut Simplifier<'_>, sort: Sort, state: &State, serial: usize) -> Vec<Value> {
    let theory = simplifier.theory;
    if let Some((symbol, kind)) = theory.collection(sort) {
        let empty = simplifier.collect(sort, Vec::new());
        let element = theory.syntax.signature.collection(symbol).map(|collection| collection.element);
        let sorts = element.into_iter().flat_map(|element| theory.argument_sorts(element));
        let entry = Value::entry(sorts.map(|sort| simplifier.unknowns.named("_", sort)).collect());
        let longer = Value::new(Head::Join(symbol), vec![entry, simplifier.unknowns.named("_", sort)], sort);
        return if matches!(kind, CollectionKind::Cells { .. }) { vec![empty] } else { vec![empty, longer] };
    }
    let mut candidates = Vec::from_iter((sort == Sort::K).then(|| Value::sequence(&[])));
    let arithmetic = [Sort::INT, Sort::BOOL].into_iter().filter(|&own| theory.is_subsort(own, sort));
    candidates.extend(arithmetic.map(|own| simplifier.unknowns.named("_", own)));
    let mut heads: Vec<Symbol> = theory.heads(sort).filter(|&head| !theory.is_function(head)).collect();
    heads.retain(|&head| !matches!(theory.sort_of(head), Sort::INT | Sort::BOOL | Sort::K));
    heads.sort_by_key(|&head| theory.argument_sorts(head).count());
    let (mut simple, mut compound) = (Vec::new(), Vec::new());
    for head in heads {
        let own = theory.sort_of(head);
        match &theory.syntax.signature[head].form {
            Form::Token => simple.extend(tokens(simplifier, head, serial)),
            Form::Collection(_) => simple.push(simplifier.collect(own, Vec::new())),
            // What is only notation has no sort of its own.
            _ if theory
                .syntax
                .production(head)
                .is_none_or(|it| it.sort.is_none() || it.attributes.has("construct")) => {}
            _ => {
                let args: Vec<Value> = theory
                    .argument_sorts(head)
                    .map(|sort| simplifier.unknowns.shaped(simplifier.theory, "_", sort))
                    .collect();
                let list = if args.is_empty() { &mut simple } else { &mut compound };
                list.push(Value::new(Head::Call(head), args, own));
            }
        }
    }
    let whole = Value::all(state.path.iter().cloned());
    let mentioned = whole.open_subterms().flat_map(Value::args);
    let mentioned = mentioned.filter(|it| it.is_concrete() && !it.is_entry() && theory.is_subsort(it.sort(), sort));
    simple.truncate(MAX_CANDIDATES / 2);
    [candidates, simple, mentioned.cloned().collect(), compound].concat()
}

/// Tokens that are certainly of a sort: those that the definition names, or any word if it takes any.
fn tokens(simplifier: &Simplifier<'_>, symbol: Symbol, serial: usize) -> Vec<Value> {
    let (syntax, sort) = (simplifier.theory.syntax, simplifier.theory.sort_of(symbol));
    let texts: Vec<String> = match (syntax.sorts[sort.index()].hook.as_deref(), syntax.signature.sort_name(sort)) {
        (Some("STRING.String" | "BYTES.Bytes"), _) => vec![String::new(), format!("s{serial}")],
        (Some("KVAR.KVar"), _) | (_, "Id") => vec![format!("v{serial}")],
        (Some(_), _) => Vec::new(),
        (None, _) => {
            let own = syntax.productions.iter().filter(|production| production.symbol == symbol);
            own.filter_map(|it| if let [only] = &it.items[..] { only.text().map(Into::into) } else { None }).collect()
        }
    };
    texts.iter().map(|text| Value::literal(Term::blob(symbol, text.as_bytes()), sort)).collect()
}
