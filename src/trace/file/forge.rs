//! Damage that checksums do not catch, for testing the checks behind them.

use super::entry::{Entry, HEADER_BYTES, header, parse_header};
use super::{START_BYTES, TRAILER_BYTES};
use crate::trace::store::body::{pack, unpack};

/// A copy of a sound file in which `alter` has had each unpacked body and each description, numbered from 1.
pub fn forge(file: &[u8], mut alter: impl FnMut(usize, &mut Vec<u8>)) -> Vec<u8> {
    let (mut forged, mut rest) = (file[..START_BYTES].to_vec(), &file[START_BYTES..file.len() - TRAILER_BYTES]);
    let mut take = |len: usize| rest.split_off(..len);
    let mut part = 0;
    let mut altered = |mut bytes: Vec<u8>| {
        part += 1;
        alter(part, &mut bytes);
        bytes
    };
    while let Some(head) = take(HEADER_BYTES) {
        let (entry, bodies) = Entry::parse(take(parse_header(head).unwrap().len as usize).unwrap()).unwrap();
        let bodies = bodies.iter().map(|body| unpack(take(body.len as usize).unwrap()).unwrap());
        let bodies: Vec<Vec<u8>> = bodies.map(|body| pack(&altered(body)).unwrap()).collect();
        let description = altered(entry.describe(&bodies.iter().map(Vec::as_slice).collect::<Vec<_>>()));
        forged.extend([header(&description), description, bodies.concat()].concat());
    }
    forged
}
