//! The numbers behind `randInt`. They are those of GMP's default generator, a Mersenne Twister
//! with its own way of seeding, so that after `srandInt` a program runs as it does under K.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::One;

const WORDS: usize = 624;
const STATE_BITS: u64 = 19937;
const DISCARDED_WORDS: usize = 2000;
const ATTEMPTS: usize = 80;

#[derive(Clone, Debug, Default)]
pub struct Random {
    seed: BigInt,
    /// Empty until a number is asked for, since seeding is slow and most runs never need it.
    state: Vec<u32>,
    next: usize,
}

impl Random {
    pub fn seeded(seed: BigInt) -> Random {
        Random { seed, ..Random::default() }
    }

    /// A number from 0 up to `bound`, which is positive.
    pub fn below(&mut self, bound: &BigUint) -> BigUint {
        let bits = (bound - 1u32).bits();
        let mask = (BigUint::one() << bits) - 1u32;
        let mut candidate = BigUint::ZERO;
        for _ in 0..ATTEMPTS {
            candidate = BigUint::new((0..bits.div_ceil(32)).map(|_| self.word()).collect()) & &mask;
            if candidate < *bound {
                break;
            }
        }
        candidate % bound
    }

    fn start(&mut self) {
        let period = BigInt::one() << STATE_BITS;
        let reduced: BigInt = self.seed.mod_floor(&(&period - 20027)) + 2;
        let scrambled = reduced.modpow(&0x4011_8124.into(), &(period - 20023));
        self.state = vec![u32::from(scrambled.bit(STATE_BITS - 1)) << 31];
        self.state.extend(scrambled.iter_u32_digits());
        self.state.resize(WORDS, 0);
        for _ in 0..DISCARDED_WORDS {
            self.word();
        }
    }

    fn word(&mut self) -> u32 {
        if self.state.is_empty() {
            self.start();
        }
        let at = self.next;
        self.next = (at + 1) % WORDS;
        let mut word = self.state[at];
        let joined = word & 0x8000_0000 | self.state[self.next] & 0x7fff_ffff;
        self.state[at] = self.state[(at + 397) % WORDS] ^ (joined >> 1) ^ ((joined & 1) * 0x9908_b0df);
        word ^= word >> 11;
        word ^= (word << 7) & 0x9d2c_5680;
        word ^= (word << 15) & 0xefc6_0000;
        word ^ (word >> 18)
    }
}

#[cfg(test)]
mod tests {
    use crate::hooks::fixture::check;

    #[test]
    fn a_seed_gives_the_numbers_that_k_gives() {
        check(
            "INT.srand(1) => .K
            INT.rand(1000) => 315
            INT.srand(33452222222222) => .K
            INT.rand(1000) => 231
            INT.rand(1) => 0
            INT.rand(0) => undefined: positive",
        );
    }
}
