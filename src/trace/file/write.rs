//! Writes a trace as it grows. Each flush leaves a file that opens.

use std::io::Write;

use super::entry::{self, Ending, Entry};
use super::tables::Additions;
use super::{END_MARK, MAGIC, VERSION};
use crate::text::Diagnostic;
use crate::trace::store::block::Block;
use crate::trace::store::body::{MAX_BYTES, Stored, pack};
use crate::trace::store::codec::put_bytes;
use crate::trace::tables::{Extent, Tables};
use crate::trace::{ExportError, Pace, Status, Trace};

impl Trace {
    /// Writes the trace as a `.ktrace`, following it to its end.
    pub fn write_file(&self, out: &mut dyn Write) -> Result<(), ExportError> {
        // Every signature starts with the same symbols, but says for itself what lies above their sorts.
        let extent = Extent { sorts: 0, ..Tables::default().extent() };
        let mut writer =
            Writer { trace: self, out, offset: 0, index: Vec::new(), extent, blocks: 0, chunks: 0, state: 0 };
        writer.put(&[MAGIC.as_slice(), &VERSION.to_le_bytes()].concat())?;
        let mut pace = Pace::Flowing;
        while pace != Pace::Over {
            pace = self.pace_after(writer.state);
            writer.catch_up(pace)?;
        }
        writer.finish()
    }
}

struct Writer<'a> {
    trace: &'a Trace,
    out: &'a mut dyn Write,
    offset: u64,
    /// The description of every entry so far.
    index: Vec<u8>,
    // How much of the trace has been written.
    extent: Extent,
    blocks: usize,
    chunks: usize,
    state: u64,
}

impl Writer<'_> {
    /// While steps flow, entries follow from the blocks alone, so one run always gives the same bytes.
    fn catch_up(&mut self, pace: Pace) -> Result<(), ExportError> {
        let blocks = self.trace.shared().lock().blocks[self.blocks..].to_vec();
        for block in blocks {
            self.block(&block)?;
        }
        if pace != Pace::Flowing {
            let extent = self.trace.shared().lock().tables.extent();
            self.tables(extent)?;
            self.output_before(u64::MAX)?;
        }
        self.out.flush()?;
        self.trace.shared().update(|contents| contents.release(self.state, self.blocks, self.chunks));
        Ok(())
    }

    fn block(&mut self, block: &Block) -> Result<(), ExportError> {
        let bodies: Result<Vec<_>, _> = block.bodies().map(Stored::packed).collect();
        let bodies = bodies.map_err(|fault| block.error(self.blocks, fault))?;
        self.tables(block.extent)?;
        self.output_before(block.last())?;
        self.entry(&Entry::Steps(Box::new(block.clone())), &bodies.iter().map(AsRef::as_ref).collect::<Vec<_>>())?;
        (self.blocks, self.state) = (self.blocks + 1, block.last());
        Ok(())
    }

    fn tables(&mut self, needed: Extent) -> Result<(), ExportError> {
        let (written, extent) = (self.extent, self.extent.or(needed));
        if extent == written {
            return Ok(());
        }
        let contents = self.trace.shared().lock();
        let additions = Additions::between(&contents.tables, written, extent);
        let attachment = contents.tables.attachment.clone().filter(|_| extent.attachment && !written.attachment);
        drop(contents);
        self.extent = extent;
        self.entry(&Entry::Tables, &[&pack(&serde_json::to_vec(&additions).map_err(std::io::Error::from)?)?])?;
        attachment.map_or(Ok(()), |bytes| self.entry(&Entry::Attachment, &[&pack(&bytes)?]))
    }

    fn output_before(&mut self, step: u64) -> Result<(), ExportError> {
        loop {
            let chunk = self.trace.shared().lock().output.get(self.chunks).cloned();
            let Some(chunk) = chunk.filter(|chunk| chunk.last_step < step) else { return Ok(()) };
            let pieces = chunk.pieces.packed().map_err(|fault| Diagnostic::new(chunk.damage(fault)))?;
            self.entry(&Entry::Output { first_step: chunk.first_step, last_step: chunk.last_step }, &[&pieces])?;
            self.chunks += 1;
        }
    }

    fn finish(mut self) -> Result<(), ExportError> {
        let ending = match self.trace.status() {
            Status::CutShort(reason) => Ending::CutShort(reason),
            Status::Failed(faults) => Ending::Failed(faults.to_string()),
            _ => Ending::Finished,
        };
        let index = pack(if self.index.len() <= MAX_BYTES { &self.index } else { &[] })?;
        let offset = self.offset;
        self.entry(&Entry::End(ending), &[&index])?;
        self.put(&[offset.to_le_bytes().as_slice(), END_MARK].concat())?;
        Ok(self.out.flush()?)
    }

    fn entry(&mut self, entry: &Entry, bodies: &[&[u8]]) -> Result<(), ExportError> {
        let description = entry.describe(bodies);
        if self.index.len() <= MAX_BYTES {
            put_bytes(&mut self.index, &description);
        }
        self.put(&entry::header(&description))?;
        self.put(&description)?;
        bodies.iter().try_for_each(|body| self.put(body))
    }

    fn put(&mut self, bytes: &[u8]) -> Result<(), ExportError> {
        self.offset += bytes.len() as u64;
        Ok(self.out.write_all(bytes)?)
    }
}
