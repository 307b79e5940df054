//! Opens a trace file: through its index if it has one, and otherwise entry by entry.

use std::fs::File;
use std::io::{BufReader, Read};
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use super::entry::{Body, Ending, Entry, HEADER_BYTES, parse_header};
use super::load::Loader;
use super::{END_MARK, MAGIC, START_BYTES, TRAILER_BYTES, VERSION};
use crate::text::{Diagnostic, Diagnostics, unreadable};
use crate::trace::record::growth::is_being_recorded;
use crate::trace::record::sealer::unstorable;
use crate::trace::store::body::{Spool, Stored};
use crate::trace::store::codec::{Bytes, Fault};
use crate::trace::store::contents::Shared;
use crate::trace::{Growth, Stop, Trace};

/// Up to this size every checksum is tried on opening. In a larger file each waits until its block is read.
const EAGER_CHECK_BYTES: u64 = 32 << 20;

impl Trace {
    /// Reads a `.ktrace` from `bytes`. Given the same as a `file`, blocks stay there until they
    /// are needed. Given its `growth`, a file that has no end yet is followed.
    pub fn read_file(
        name: String,
        bytes: impl Read + Send + 'static,
        file: Option<File>,
        growth: Option<Growth>,
    ) -> Result<Trace, Diagnostics> {
        Trace::fill(name.clone(), move |shared| {
            let (bytes, file) = (BufReader::new(bytes), file.map(Arc::new));
            let (loader, spool) = (Loader::default(), Spool::default());
            Scan { shared, name, bytes, file, growth, offset: 0, loader, spool }.run()
        })
    }
}

struct Scan<'a, R> {
    shared: &'a Shared,
    name: String,
    bytes: R,
    file: Option<Arc<File>>,
    growth: Option<Growth>,
    offset: u64,
    loader: Loader,
    spool: Spool,
}

impl<R: Read> Scan<'_, R> {
    fn run(mut self) -> Result<(), Stop> {
        self.check_start()?;
        if let Some(index) = self.file.as_ref().and_then(Index::of) {
            return self.load_indexed(index);
        }
        loop {
            let (start, steps) = (self.offset, self.steps());
            self.shared.permit(if self.file.is_some() { 0 } else { steps })?;
            let described = match parse_header(&self.take(HEADER_BYTES)?) {
                Ok(description) => self.checked(description)?.and_then(|bytes| Entry::parse(&bytes)),
                Err(fault) => Err(fault),
            };
            let (entry, bodies) = described.map_err(|fault| self.damaged(start, steps, fault))?;
            let bodies: Vec<Stored> = bodies.into_iter().map(|body| self.keep(body)).collect::<Result<_, _>>()?;
            if let Entry::End(ending) = entry {
                self.take(TRAILER_BYTES)?;
                return ending.outcome();
            }
            let held = if self.file.is_some() { 0 } else { bodies.iter().map(Stored::len).sum() };
            let added = self.shared.update(|contents| {
                contents.held_bytes += held;
                if contents.status.is_over() { Ok(()) } else { self.loader.add(contents, entry, bodies) }
            });
            added.map_err(|fault| self.damaged(start, steps, fault))?;
        }
    }

    fn check_start(&mut self) -> Result<(), Stop> {
        let start = self.take(START_BYTES)?;
        let version = start.strip_prefix(MAGIC).and_then(<[u8]>::first_chunk).map(|bytes| u32::from_le_bytes(*bytes));
        let name = &self.name;
        Err(Stop::from(match version {
            Some(VERSION) => return Ok(()),
            Some(newer @ 1..) => Diagnostic::new(format!("{name} is a trace of format version {newer}")).note(format!(
                "this kstep reads version {VERSION}: a newer kstep is needed, unless the file is damaged"
            )),
            _ => Diagnostic::new(format!("{name} is not a kstep trace, or its first bytes are damaged")),
        }))
    }

    /// Readers see the whole trace at once.
    fn load_indexed(&mut self, index: Index) -> Result<(), Stop> {
        let mut entries = index.entries;
        if index.file_len <= EAGER_CHECK_BYTES {
            for body in entries.iter_mut().flat_map(|(_, _, bodies)| bodies) {
                *body = body.packed().map_or_else(Stored::Lost, |_| body.clone());
            }
        }
        self.shared.update(|contents| {
            let outcome = entries.into_iter().try_for_each(|(start, entry, bodies)| {
                self.loader.add(contents, entry, bodies).map_err(|fault| self.damaged(start, contents.steps, fault))
            });
            contents.end(outcome.and_then(|()| index.ending.outcome()));
        });
        Ok(())
    }

    /// The next `len` bytes, once they are there.
    fn take(&mut self, len: usize) -> Result<Vec<u8>, Stop> {
        let mut bytes = Vec::new();
        loop {
            let read = self.bytes.by_ref().take((len - bytes.len()) as u64).read_to_end(&mut bytes);
            read.map_err(|error| unreadable(&self.name, &error))?;
            if bytes.len() == len {
                self.offset += len as u64;
                return Ok(bytes);
            }
            let cut = self.cut_short();
            match &mut self.growth {
                Some(growth) => growth.wait(self.shared, Err(cut))?,
                None => return Err(cut),
            }
        }
    }

    fn checked(&mut self, body: Body) -> Result<Result<Vec<u8>, Fault>, Stop> {
        let bytes = self.take(body.len as usize)?;
        Ok(if crc32fast::hash(&bytes) == body.checksum { Ok(bytes) } else { Err(Fault::CHECKSUM) })
    }

    fn keep(&mut self, body: Body) -> Result<Stored, Stop> {
        let offset = self.offset;
        Ok(match (self.checked(body)?, &self.file) {
            (Err(fault), _) => Stored::Lost(fault),
            (Ok(_), Some(file)) => body.at(file, offset),
            (Ok(bytes), None) => {
                let streaming = self.shared.lock().streaming;
                self.spool.keep(bytes, streaming).map_err(|error| unstorable(&error))?
            }
        })
    }

    fn steps(&self) -> u64 {
        self.shared.lock().steps
    }

    fn cut_short(&self) -> Stop {
        let (name, steps) = (&self.name, self.steps());
        let unfinished = self.growth.is_none() && self.file.as_deref().is_some_and(is_being_recorded);
        Stop::CutShort(if self.shared.lock().blocks.is_empty() {
            format!("{name} is cut short before its first whole block")
        } else if unfinished {
            format!("{name} is cut short at step {steps}, since it is still being recorded")
        } else {
            format!("{name} is cut short: its last whole block ends at step {steps}")
        })
    }

    fn damaged(&self, start: u64, steps: u64, fault: Fault) -> Stop {
        let place = if steps == 0 { String::new() } else { format!(", after step {steps},") };
        Diagnostic::new(format!("the block at byte {start} of {}{place} is damaged: {}", self.name, fault.0)).into()
    }
}

impl Body {
    fn at(self, file: &Arc<File>, offset: u64) -> Stored {
        Stored::File { file: file.clone(), offset, len: self.len, checksum: self.checksum }
    }
}

/// What the end of a whole file says of the rest.
struct Index {
    /// Each with where it starts, and its bodies.
    entries: Vec<(u64, Entry, Vec<Stored>)>,
    ending: Ending,
    file_len: u64,
}

impl Index {
    /// None if the index is missing or unsound; reading from the start then finds out why.
    fn of(file: &Arc<File>) -> Option<Index> {
        let read = |offset: u64, len: usize| {
            let mut bytes = vec![0; len];
            file.read_exact_at(&mut bytes, offset).ok().map(|()| bytes)
        };
        let file_len = file.metadata().ok()?.len();
        let trailer = read(file_len.checked_sub(TRAILER_BYTES as u64)?, TRAILER_BYTES)?;
        let end = u64::from_le_bytes(trailer.strip_suffix(END_MARK)?.try_into().ok()?).min(file_len);
        let description = parse_header(&read(end, HEADER_BYTES)?).ok()?;
        let description = description.at(file, end + HEADER_BYTES as u64).packed().ok()?;
        let (Entry::End(ending), bodies) = Entry::parse(&description).ok()? else { return None };
        let body = bodies.first().filter(|body| u64::from(body.len) <= file_len)?;
        let descriptions = body.at(file, end + (HEADER_BYTES + description.len()) as u64).unpacked().ok()?;

        let (mut descriptions, mut entries, mut offset) = (Bytes::new(&descriptions), Vec::new(), START_BYTES as u64);
        while !descriptions.is_empty() && offset < end {
            let (start, description) = (offset, descriptions.bytes().ok()?);
            let (entry, bodies) = Entry::parse(description).ok()?;
            offset += (HEADER_BYTES + description.len()) as u64;
            let place = |body: Body| {
                offset += u64::from(body.len);
                body.at(file, offset - u64::from(body.len))
            };
            entries.push((start, entry, bodies.into_iter().map(place).collect()));
        }
        (offset == end).then_some(Index { entries, ending, file_len })
    }
}
