//! Adds the entries of a file to a trace, refusing any that would make it unsound.

use std::sync::Arc;

use super::entry::{Ending, Entry};
use super::tables::Additions;
use crate::text::Diagnostic;
use crate::trace::Stop;
use crate::trace::store::block::{Block, OutputChunk};
use crate::trace::store::body::Stored;
use crate::trace::store::codec::Fault;
use crate::trace::store::contents::Contents;

/// The most that all of a file's tables may hold, unpacked.
const MAX_TABLE_BYTES: usize = 128 << 20;
const MISPLACED: Fault = Fault("it does not follow from what comes before it");

#[derive(Default)]
pub struct Loader {
    table_bytes: usize,
}

impl Loader {
    /// Takes an entry and its bodies. A damaged body that the rest can do without is only noted.
    pub fn add(&mut self, contents: &mut Contents, entry: Entry, bodies: Vec<Stored>) -> Result<(), Fault> {
        let lost = bodies.iter().find_map(|body| if let Stored::Lost(fault) = body { Some(*fault) } else { None });
        let mut bodies = bodies.into_iter();
        let mut body = || bodies.next().unwrap_or_default();
        match entry {
            Entry::Tables => {
                let json = body().unpacked()?;
                self.table_bytes += json.len();
                if self.table_bytes > MAX_TABLE_BYTES {
                    return Err(Fault::TOO_LARGE);
                }
                let additions: Additions = serde_json::from_slice(&json).map_err(|_| Fault("its JSON is malformed"))?;
                additions.add_to(&mut contents.tables)?;
            }
            Entry::Attachment if contents.tables.attachment.is_some() => return Err(MISPLACED),
            Entry::Attachment => match body().unpacked() {
                Ok(bytes) => contents.tables.attachment = Some(bytes.into()),
                Err(fault) => {
                    contents.note_damage(format!("the block of the stored definition is damaged: {}", fault.0))
                }
            },
            Entry::Steps(block) => {
                let mut block = Block { order: body(), changes: body(), extent: contents.tables.extent(), ..*block };
                block.keyframe.iter_mut().for_each(|keyframe| keyframe.bytes = body());
                if !follows(contents, &block) {
                    return Err(MISPLACED);
                }
                lost.into_iter().for_each(|fault| contents.note_damage(block.damage(contents.blocks.len(), fault)));
                contents.add_block(Arc::new(block));
            }
            Entry::Output { first_step, last_step } => {
                if contents.output.last().is_some_and(|earlier| earlier.last_step > first_step) {
                    return Err(MISPLACED);
                }
                let chunk = OutputChunk { first_step, last_step, pieces: body() };
                lost.into_iter().for_each(|fault| contents.note_damage(chunk.damage(fault)));
                contents.output.push(Arc::new(chunk));
            }
            Entry::End(_) => return Err(MISPLACED),
        }
        Ok(())
    }
}

fn follows(contents: &Contents, block: &Block) -> bool {
    let (rules, threads) = (block.extent.rules, block.extent.threads);
    block.base == contents.steps
        && (block.keyframe.as_ref().is_some_and(|keyframe| keyframe.whole) || !contents.blocks.is_empty())
        && block.spans.iter().all(|span| span.thread.index() < threads)
        && block.tally.iter().all(|(step, _)| step.rule.index() < rules)
        && block.tally.iter().all(|(step, _)| step.thread.is_none_or(|thread| thread.index() < threads))
}

impl Ending {
    pub fn outcome(self) -> Result<(), Stop> {
        match self {
            Ending::Finished => Ok(()),
            Ending::CutShort(reason) => Err(Stop::CutShort(reason)),
            Ending::Failed(message) => {
                let mut lines = message.lines().map(|line| line.strip_prefix("error: ").unwrap_or(line));
                let headline =
                    Diagnostic::new(format!("the recorded run failed: {}", lines.next().unwrap_or_default()));
                let rest = lines.collect::<Vec<_>>().join("\n");
                Err(if rest.is_empty() { headline } else { headline.note(rest) }.into())
            }
        }
    }
}
