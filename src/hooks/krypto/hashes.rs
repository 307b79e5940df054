//! Each hash gives hexadecimal digits, or bytes if its name ends in `raw`.

use blake2::Blake2b256;
use ripemd::Ripemd160;
use sha2::{Digest, Sha256, Sha512, Sha512_256};
use sha3::{Keccak256, Sha3_256};

use super::octets::{binary, octets};
use crate::hooks::Implementation;
use crate::hooks::value::hexadecimal;

pub fn lookup(name: &str) -> Option<Implementation> {
    let (name, is_raw) = name.strip_suffix("raw").map_or((name, false), |name| (name, true));
    Some(match name {
        "keccak256" => hash::<Keccak256>(is_raw),
        "sha256" => hash::<Sha256>(is_raw),
        "sha512" => hash::<Sha512>(is_raw),
        "sha512_256" => hash::<Sha512_256>(is_raw),
        "sha3" => hash::<Sha3_256>(is_raw),
        "ripemd160" => hash::<Ripemd160>(is_raw),
        "blake2b256" => hash::<Blake2b256>(is_raw),
        _ => return None,
    })
}

fn hash<Hash: Digest>(is_raw: bool) -> Implementation {
    if is_raw {
        hook!(|call, input| binary(call, &Hash::digest(octets(input)?)))
    } else {
        hook!(|_, input| hexadecimal(&Hash::digest(octets(input)?)))
    }
}
