//! Compressed, checksummed bytes, wherever they are kept.

use std::cell::RefCell;
use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use zstd::bulk::{Compressor, Decompressor};

use super::codec::Fault;

/// The most that one run of bytes may hold, packed or not.
pub const MAX_BYTES: usize = 256 << 20;
/// A trace moves on to a temporary file once it holds this much in memory.
const MEMORY_BUDGET: u64 = 16 << 20;
const COMPRESSION_LEVEL: i32 = 1;

#[derive(Clone)]
pub enum Stored {
    Memory(Arc<[u8]>),
    File { file: Arc<File>, offset: u64, len: u32, checksum: u32 },
    Lost(Fault),
}

impl Default for Stored {
    fn default() -> Stored {
        Stored::Lost(Fault("it was not kept"))
    }
}

impl Stored {
    pub fn len(&self) -> u64 {
        match self {
            Stored::Memory(bytes) => bytes.len() as u64,
            Stored::File { len, .. } => u64::from(*len),
            Stored::Lost(_) => 0,
        }
    }

    pub fn packed(&self) -> Result<Arc<[u8]>, Fault> {
        match self {
            Stored::Memory(bytes) => Ok(bytes.clone()),
            Stored::File { file, offset, len, checksum } => {
                let mut bytes = vec![0; *len as usize];
                file.read_exact_at(&mut bytes, *offset).map_err(|_| Fault("its bytes can no longer be read"))?;
                (crc32fast::hash(&bytes) == *checksum).then(|| bytes.into()).ok_or(Fault::CHECKSUM)
            }
            Stored::Lost(fault) => Err(*fault),
        }
    }

    pub fn unpacked(&self) -> Result<Vec<u8>, Fault> {
        unpack(&self.packed()?)
    }
}

thread_local! {
    // Making a context takes longer than a small block does.
    static PACKER: RefCell<Option<Compressor<'static>>> = const { RefCell::new(None) };
    static UNPACKER: RefCell<Decompressor<'static>> = RefCell::default();
}

pub fn pack(bytes: &[u8]) -> io::Result<Vec<u8>> {
    if bytes.len() > MAX_BYTES {
        return Err(io::Error::other(format!("one block would exceed the limit of {} MiB", MAX_BYTES >> 20)));
    }
    PACKER.with_borrow_mut(|packer| match packer {
        Some(packer) => packer.compress(bytes),
        None => packer.insert(Compressor::new(COMPRESSION_LEVEL)?).compress(bytes),
    })
}

pub fn unpack(packed: &[u8]) -> Result<Vec<u8>, Fault> {
    const MALFORMED: Fault = Fault("it does not decompress");
    let size = zstd::zstd_safe::get_frame_content_size(packed).ok().flatten().ok_or(MALFORMED)?;
    if size > MAX_BYTES as u64 {
        return Err(Fault::TOO_LARGE);
    }
    UNPACKER.with_borrow_mut(|unpacker| unpacker.decompress(packed, size as usize)).map_err(|_| MALFORMED)
}

/// Where the bytes of a trace that has no file of its own go.
#[derive(Default)]
pub struct Spool {
    in_memory: u64,
    /// It has no name, so nothing is left behind however the process ends.
    file: Option<Arc<File>>,
    file_len: u64,
}

impl Spool {
    /// Keeps packed bytes. `briefly` says that they will soon be dropped.
    pub fn keep(&mut self, packed: Vec<u8>, briefly: bool) -> io::Result<Stored> {
        let len = packed.len() as u64;
        if briefly || self.in_memory + len <= MEMORY_BUDGET {
            self.in_memory += len;
            return Ok(Stored::Memory(packed.into()));
        }
        let file = match &self.file {
            Some(file) => file,
            None => self.file.insert(Arc::new(tempfile::tempfile()?)),
        };
        let offset = self.file_len;
        file.write_all_at(&packed, offset)?;
        self.file_len += len;
        Ok(Stored::File { file: file.clone(), offset, len: len as u32, checksum: crc32fast::hash(&packed) })
    }
}
