//! Numbers of variable length, seven bits a byte and the lowest first, and runs of bytes.

use super::Fault;

#[inline(always)]
pub fn put_number(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

pub fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    put_number(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// What is left to read of bytes that nothing vouches for.
pub struct Bytes<'a>(&'a [u8]);

const ENDS_EARLY: Fault = Fault("it ends too early");

impl<'a> Bytes<'a> {
    pub fn new(bytes: &'a [u8]) -> Bytes<'a> {
        Bytes(bytes)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline(always)]
    pub fn number(&mut self) -> Result<u64, Fault> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let (&byte, rest) = self.0.split_first().ok_or(ENDS_EARLY)?;
            self.0 = rest;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(Fault("a number is too long"))
    }

    #[inline]
    pub fn small(&mut self) -> Result<u32, Fault> {
        u32::try_from(self.number()?).map_err(|_| Fault("a number is out of range"))
    }

    /// A number of things that are still to come, each taking at least a byte.
    #[inline]
    pub fn count(&mut self) -> Result<usize, Fault> {
        usize::try_from(self.number()?).ok().filter(|&count| count <= self.len()).ok_or(ENDS_EARLY)
    }

    pub fn bytes(&mut self) -> Result<&'a [u8], Fault> {
        let len = self.count()?;
        let (bytes, rest) = self.0.split_at(len);
        self.0 = rest;
        Ok(bytes)
    }
}
