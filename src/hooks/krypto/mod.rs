//! `KRYPTO`, the hooks of blockchain-k-plugin. Where the plugin throws, a hook is undefined.

mod bls12;
#[allow(unsafe_code)]
mod blst;
mod bn128;
mod hashes;
mod octets;
mod points;
mod signatures;
#[cfg(test)]
mod tests;

use super::Implementation;

pub fn lookup(name: &str) -> Option<Implementation> {
    [hashes::lookup, signatures::lookup, bn128::lookup, bls12::lookup].into_iter().find_map(|family| family(name))
}
