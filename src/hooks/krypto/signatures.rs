//! ECDSA on secp256k1, and Ed25519. Malformed input gives an empty result, or `false`.

use secp256k1::ecdsa::{RecoverableSignature, RecoveryId};
use secp256k1::{Message, PublicKey, SecretKey};

use super::octets::{binary, octets};
use crate::hooks::Implementation;
use crate::hooks::value::{clamped, hexadecimal};
use crate::term::Term;

pub fn lookup(name: &str) -> Option<Implementation> {
    Some(match name {
        "ecdsaRecover" => hook!(|call, hash, v, r, s| {
            binary(call, &recover(&octets(hash)?, clamped(v)?, &octets(r)?, &octets(s)?).unwrap_or_default())
        }),
        "ecdsaSign" => hook!(|_, hash, key| hexadecimal(&sign(&octets(hash)?, &octets(key)?).unwrap_or_default())),
        "ecdsaPubKey" => hook!(|_, key| {
            let public = secret_key(&octets(key)?).map(|key| coordinates(&PublicKey::from_secret_key(&key)));
            hexadecimal(&public.unwrap_or_default())
        }),
        "ed25519verify" => {
            hook!(|_, key, message, signature| Ok(Term::bool(
                verify_ed25519(&octets(key)?, &octets(message)?, &octets(signature)?).is_ok()
            )))
        }
        _ => return None,
    })
}

fn secret_key(bytes: &[u8]) -> Option<SecretKey> {
    SecretKey::from_secret_bytes(bytes.try_into().ok()?).ok()
}

fn message(hash: &[u8]) -> Option<Message> {
    Some(Message::from_digest(hash.try_into().ok()?))
}

/// The key without the byte that says how it is encoded.
fn coordinates(key: &PublicKey) -> Vec<u8> {
    key.serialize_uncompressed()[1..].to_vec()
}

fn recover(hash: &[u8], v: i64, r: &[u8], s: &[u8]) -> Option<Vec<u8>> {
    let parity = match (v, r.len(), s.len()) {
        (27, 32, 32) => RecoveryId::Zero,
        (28, 32, 32) => RecoveryId::One,
        _ => return None,
    };
    let signature = RecoverableSignature::from_compact(&[r, s].concat(), parity).ok()?;
    Some(coordinates(&signature.recover(message(hash)?).ok()?))
}

/// `r`, `s`, and a byte for the parity.
fn sign(hash: &[u8], key: &[u8]) -> Option<Vec<u8>> {
    let (parity, signature) =
        RecoverableSignature::sign_ecdsa_recoverable(message(hash)?, &secret_key(key)?).serialize_compact();
    Some([&signature[..], &[parity.to_u8()]].concat())
}

fn verify_ed25519(key: &[u8], message: &[u8], signature: &[u8]) -> Result<(), ed25519_compact::Error> {
    ed25519_compact::PublicKey::from_slice(key)?.verify(message, &ed25519_compact::Signature::from_slice(signature)?)
}
