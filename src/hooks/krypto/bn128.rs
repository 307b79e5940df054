//! The curve BN128. As in the plugin, only `isValidPoint` asks whether a point is on it.

use num_bigint::BigInt;
use num_traits::Signed;
use substrate_bn::{AffineG1, AffineG2, Fq, Fq2, Fr, G1, G2, Group, Gt, miller_loop_batch};

use super::points::{coordinate, coordinates, magnitude, zipped};
use crate::hooks::Implementation;
use crate::hooks::call::{Call, HookError, Outcome, undefined};
use crate::hooks::value::integer;
use crate::term::Term;

pub fn lookup(name: &str) -> Option<Implementation> {
    Some(match name {
        "bn128add" => hook!(|_, left, right| Ok(like(left, g1(left)? + g1(right)?))),
        "bn128mul" => hook!(|_, point, scalar| Ok(like(point, times(g1(point)?, &integer(scalar)?)?))),
        "bn128ate" => hook!(|call, left, right| pairing_is_one(call, left, right).map(Term::bool)),
        "bn128valid" => hook!(|_, point| is_valid(g1(point), |point| AffineG1::new(point.x(), point.y()).is_ok())),
        "bn128g2valid" => hook!(|_, point| is_valid(g2(point), |point| AffineG2::new(point.x(), point.y()).is_ok())),
        _ => return None,
    })
}

fn word(number: &BigInt) -> Option<[u8; 32]> {
    magnitude(number).filter(|_| !number.is_negative())
}

fn elements(point: &Term, count: usize) -> Outcome<Vec<Fq>> {
    let element = |number: &BigInt| word(number).and_then(|bytes| Fq::from_slice(&bytes).ok());
    let elements = coordinates(point, count)?.iter().map(element).collect::<Option<_>>();
    elements.ok_or_else(|| undefined("a coordinate is not a member of the field"))
}

fn g1(point: &Term) -> Outcome<G1> {
    let parts = elements(point, 2)?;
    Ok(if parts.iter().all(Fq::is_zero) { G1::zero() } else { G1::new(parts[0], parts[1], Fq::one()) })
}

fn g2(point: &Term) -> Outcome<G2> {
    let parts = elements(point, 4)?;
    let (x, y) = (Fq2::new(parts[0], parts[1]), Fq2::new(parts[2], parts[3]));
    Ok(if x.is_zero() && y.is_zero() { G2::zero() } else { G2::new(x, y, Fq2::one()) })
}

/// `point`, with the constructor of `model`.
fn like(model: &Term, point: G1) -> Term {
    let parts = AffineG1::from_jacobian(point).map_or([Fq::zero(); 2], |point| [point.x(), point.y()]);
    let bytes = |part: Fq| part.into_u256().0.iter().rev().flat_map(|half| half.to_be_bytes()).collect::<Vec<u8>>();
    Term::apply(model.symbol(), parts.map(|part| coordinate(&bytes(part))))
}

fn is_valid<Point: Group>(point: Outcome<Point>, is_in_group: impl Fn(Point) -> bool) -> Outcome {
    match point {
        Ok(point) => Ok(Term::bool(point.is_zero() || is_in_group(point))),
        Err(HookError::Undefined(_)) => Ok(Term::FALSE),
        Err(error) => Err(error),
    }
}

/// In two halves, since a whole scalar would be reduced by the group's order, which a point off the curve does not have.
fn times(point: G1, scalar: &BigInt) -> Outcome<G1> {
    let small = |number: BigInt| word(&number).and_then(|bytes| Fr::from_slice(&bytes).ok());
    let base = BigInt::from(1) << 128u32;
    match (word(scalar), small(scalar / &base), small(scalar % &base), small(base)) {
        (Some(_), Some(high), Some(low), Some(base)) => Ok(point * high * base + point * low),
        _ => Err(undefined("the scalar is negative or has more than 256 bits")),
    }
}

fn pairing_is_one(call: &Call<'_>, left: &Term, right: &Term) -> Outcome<bool> {
    let mut pairs =
        zipped(call, left, right)?.map(|(left, right)| Ok((g2(right)?, g1(left)?))).collect::<Outcome<Vec<_>>>()?;
    pairs.retain(|(right, left)| !left.is_zero() && !right.is_zero());
    Ok(pairs.is_empty()
        || miller_loop_batch(&pairs).ok().and_then(|product| product.final_exponentiation()) == Some(Gt::one()))
}
