//! The curve BLS12-381, and the KZG proofs of EIP-4844 that are made on it. As in the plugin, a number's sign is ignored.

use c_kzg::{Bytes32, Bytes48, KzgProof, ethereum_kzg_settings};
use num_bigint::BigInt;

use super::blst::{self, Element, G1, G2, Point, Scalar};
use super::octets::octets;
use super::points::{coordinate, coordinates, magnitude, zipped};
use crate::hooks::Implementation;
use crate::hooks::call::{Call, Outcome, undefined};
use crate::hooks::value::integer;
use crate::term::Term;

pub fn lookup(name: &str) -> Option<Implementation> {
    Some(match name {
        "bls12MapFpToG1" => hook!(|call, element| build(call, G1::map(&elements(&[integer(element)?])?))),
        "bls12MapFp2ToG2" => {
            hook!(|call, real, imaginary| build(call, G2::map(&elements(&[integer(real)?, integer(imaginary)?])?)))
        }
        "bls12PairingCheck" => hook!(|call, left, right| {
            let pairs = zipped(call, left, right)?.map(|(left, right)| Ok((read(left)?, read(right)?)));
            Ok(Term::bool(blst::pairing_is_one(&pairs.collect::<Outcome<Vec<_>>>()?)))
        }),
        "verifyKZGProof" => hook!(|_, commitment, z, y, proof| {
            Ok(Term::bool(verify_kzg(&octets(commitment)?, &octets(z)?, &octets(y)?, &octets(proof)?).unwrap_or(false)))
        }),
        _ => match name.split_at_checked("bls12G1".len())? {
            ("bls12G1", operation) => group_operation::<G1>(operation)?,
            ("bls12G2", operation) => group_operation::<G2>(operation)?,
            _ => return None,
        },
    })
}

fn group_operation<P: Point>(name: &str) -> Option<Implementation> {
    Some(match name {
        "Add" => hook!(|call, left, right| build(call, read::<P>(left)?.add(&read(right)?))),
        "Mul" => hook!(|call, point, factor| build(call, times(read::<P>(point)?, factor)?)),
        "Msm" => hook!(|call, factors, points| build(call, sum_of_products::<P>(call, factors, points)?)),
        "OnCurve" => hook!(|_, point| holds(point, P::is_on_curve)),
        "InSubgroup" => hook!(|_, point| holds(point, P::is_in_subgroup)),
        _ => return None,
    })
}

fn elements(numbers: &[BigInt]) -> Outcome<Vec<Element>> {
    numbers
        .iter()
        .map(magnitude)
        .collect::<Option<_>>()
        .ok_or_else(|| undefined("a field element has more than 384 bits"))
}

fn read<P: Point>(point: &Term) -> Outcome<P> {
    Ok(P::from_elements(&elements(&coordinates(point, P::ELEMENTS)?)?))
}

fn build<P: Point>(call: &Call<'_>, point: P) -> Outcome {
    let symbol = call.library.constructor(if P::ELEMENTS == 2 { "g1Point" } else { "g2Point" }, P::ELEMENTS)?;
    Ok(Term::apply(symbol, point.elements().iter().map(|element| coordinate(element))))
}

/// No property holds of a point whose coordinates are too long.
fn holds<P: Point>(point: &Term, property: fn(&P) -> bool) -> Outcome {
    let elements = elements(&coordinates(point, P::ELEMENTS)?);
    Ok(Term::bool(elements.is_ok_and(|elements| property(&P::from_elements(&elements)))))
}

fn scalar(factor: &Term) -> Outcome<Scalar> {
    Ok(blst::scalar(&magnitude(&integer(factor)?).ok_or_else(|| undefined("the scalar has more than 256 bits"))?))
}

fn times<P: Point>(point: P, factor: &Term) -> Outcome<P> {
    Ok(point.times(&scalar(factor)?, integer(factor)?.bits()))
}

fn sum_of_products<P: Point>(call: &Call<'_>, factors: &Term, points: &Term) -> Outcome<P> {
    let mut products = zipped(call, factors, points)?
        .map(|(factor, point)| Ok((factor, read::<P>(point)?)))
        .collect::<Outcome<Vec<_>>>()?;
    products.retain(|(_, point)| !point.is_infinity());
    match products[..] {
        [] => Ok(P::default()),
        [(factor, point)] => times(point, factor),
        _ => {
            let scalars = products.iter().map(|(factor, _)| scalar(factor)).collect::<Outcome<Vec<_>>>()?;
            Ok(P::sum_of_products(&products.iter().map(|(_, point)| *point).collect::<Vec<_>>(), &scalars))
        }
    }
}

fn verify_kzg(commitment: &[u8], z: &[u8], y: &[u8], proof: &[u8]) -> Result<bool, c_kzg::Error> {
    let (commitment, proof) = (Bytes48::from_bytes(commitment)?, Bytes48::from_bytes(proof)?);
    KzgProof::verify_kzg_proof(
        &commitment,
        &Bytes32::from_bytes(z)?,
        &Bytes32::from_bytes(y)?,
        &proof,
        ethereum_kzg_settings(),
    )
}
