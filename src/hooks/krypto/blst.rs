//! Safe calls to blst, whose crate offers the groups of BLS12-381 only as C functions.
//!
//! Each of them reads and writes just the values that it is pointed to, and any bits are a valid value of their types.

use blst::*;

/// An element of the base field, the most significant byte first. It is reduced when it is read.
pub type Element = [u8; 48];

pub trait Point: Copy + Default {
    /// How many elements a point has: those of `x`, then those of `y`.
    const ELEMENTS: usize;

    fn from_elements(elements: &[Element]) -> Self;
    fn elements(&self) -> Vec<Element>;
    /// The image of a member of the coordinates' field.
    fn map(elements: &[Element]) -> Self;
    fn add(&self, other: &Self) -> Self;
    /// `bits` is the length of the scalar, by which blst picks its method.
    fn times(&self, scalar: &Scalar, bits: u64) -> Self;
    fn sum_of_products(points: &[Self], scalars: &[Scalar]) -> Self;
    fn is_infinity(&self) -> bool;
    fn is_on_curve(&self) -> bool;
    fn is_in_subgroup(&self) -> bool;
}

pub type G1 = blst_p1_affine;
pub type G2 = blst_p2_affine;
pub type Scalar = blst_scalar;

/// Gives `write` a place for its result.
fn result<T: Default>(write: impl FnOnce(&mut T)) -> T {
    let mut value = T::default();
    write(&mut value);
    value
}

pub fn scalar(big_endian: &[u8; 32]) -> Scalar {
    // SAFETY: the length is that of the array.
    result(|out: &mut Scalar| _ = unsafe { blst_scalar_from_be_bytes(out, big_endian.as_ptr(), big_endian.len()) })
}

fn fp(elements: &[Element]) -> blst_fp {
    // SAFETY: it reads 48 bytes.
    result(|out: &mut blst_fp| unsafe { blst_fp_from_bendian(out, elements[0].as_ptr()) })
}

fn fp2(elements: &[Element]) -> blst_fp2 {
    blst_fp2 { fp: [fp(elements), fp(&elements[1..])] }
}

fn from_fp(value: &blst_fp) -> Vec<Element> {
    let mut bytes = [0; 48];
    // SAFETY: it writes 48 bytes.
    unsafe { blst_bendian_from_fp(bytes.as_mut_ptr(), value) };
    vec![bytes]
}

fn from_fp2(value: &blst_fp2) -> Vec<Element> {
    value.fp.iter().flat_map(from_fp).collect()
}

macro_rules! group {
    ($affine:ty, $projective:ty, $elements:literal, $read:ident, $write:ident;
     $lift:ident, $lower:ident, $map:ident, $add:ident, $times:ident, $on_curve:ident, $in_group:ident) => {
        // SAFETY: every pointer comes from a reference, but for the null that `$map` takes for no second element.
        // `$times` reads at most the 256 bits of a scalar.
        impl Point for $affine {
            const ELEMENTS: usize = $elements;

            fn from_elements(elements: &[Element]) -> Self {
                Self { x: $read(elements), y: $read(&elements[$elements / 2..]) }
            }

            fn elements(&self) -> Vec<Element> {
                [$write(&self.x), $write(&self.y)].concat()
            }

            fn map(elements: &[Element]) -> Self {
                let image = result(|out: &mut $projective| unsafe { $map(out, &$read(elements), std::ptr::null()) });
                result(|out: &mut Self| unsafe { $lower(out, &image) })
            }

            fn add(&self, other: &Self) -> Self {
                let [left, right] =
                    [self, other].map(|point| result(|out: &mut $projective| unsafe { $lift(out, point) }));
                let sum = result(|out: &mut $projective| unsafe { $add(out, &left, &right) });
                result(|out: &mut Self| unsafe { $lower(out, &sum) })
            }

            fn times(&self, scalar: &Scalar, bits: u64) -> Self {
                let (point, bits) =
                    (result(|out: &mut $projective| unsafe { $lift(out, self) }), bits.clamp(1, 256) as usize);
                let product = result(|out: &mut $projective| unsafe { $times(out, &point, scalar.b.as_ptr(), bits) });
                result(|out: &mut Self| unsafe { $lower(out, &product) })
            }

            fn sum_of_products(points: &[Self], scalars: &[Scalar]) -> Self {
                let sum = points.mult(&scalars.iter().flat_map(|scalar| scalar.b).collect::<Vec<u8>>(), 256);
                result(|out: &mut Self| unsafe { $lower(out, &sum) })
            }

            fn is_infinity(&self) -> bool {
                *self == Self::default()
            }

            fn is_on_curve(&self) -> bool {
                self.is_infinity() || unsafe { $on_curve(self) }
            }

            fn is_in_subgroup(&self) -> bool {
                self.is_infinity() || unsafe { $in_group(self) }
            }
        }
    };
}

group! {
    G1, blst_p1, 2, fp, from_fp;
    blst_p1_from_affine, blst_p1_to_affine, blst_map_to_g1, blst_p1_add_or_double, blst_p1_mult,
    blst_p1_affine_on_curve, blst_p1_affine_in_g1
}

group! {
    G2, blst_p2, 4, fp2, from_fp2;
    blst_p2_from_affine, blst_p2_to_affine, blst_map_to_g2, blst_p2_add_or_double, blst_p2_mult,
    blst_p2_affine_on_curve, blst_p2_affine_in_g2
}

pub fn pairing_is_one(pairs: &[(G1, G2)]) -> bool {
    let one = blst_fp12::default();
    let finite = pairs.iter().filter(|(left, right)| !left.is_infinity() && !right.is_infinity());
    finite.fold(one, |product, (left, right)| product * blst_fp12::miller_loop(right, left)).final_exp() == one
}
