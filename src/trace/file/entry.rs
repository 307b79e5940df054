//! The entries that a file is made of: a header, a description, and the bodies that it describes.

use crate::trace::store::block::{self, Block, Depths, ThreadSpan};
use crate::trace::store::body::MAX_BYTES;
use crate::trace::store::codec::{Bytes, Fault, Keyframe, put_bytes, put_number};
use crate::trace::{RuleId, Step, ThreadId};

/// The description's length, its checksum, and the checksum of those two.
pub const HEADER_BYTES: usize = 12;
const MAX_DESCRIPTION_BYTES: usize = 4 << 20;
const INCONSISTENT: Fault = Fault("its summary contradicts itself");

pub enum Entry {
    Tables,
    Attachment,
    Steps(Box<Block>),
    Output {
        first_step: u64,
        last_step: u64,
    },
    /// Its body is the index.
    End(Ending),
}

pub enum Ending {
    Finished,
    CutShort(String),
    Failed(String),
}

/// The length and checksum of a run of packed bytes.
#[derive(Clone, Copy)]
pub struct Body {
    pub len: u32,
    pub checksum: u32,
}

pub fn header(description: &[u8]) -> Vec<u8> {
    let mut header = [description.len() as u32, crc32fast::hash(description)].map(u32::to_le_bytes).concat();
    header.extend(crc32fast::hash(&header).to_le_bytes());
    header
}

/// What a header says of the description after it.
pub fn parse_header(header: &[u8]) -> Result<Body, Fault> {
    match header.as_chunks::<4>().0 {
        &[len, checksum, own] if u32::from_le_bytes(own) == crc32fast::hash(&header[..8]) => {
            let body = Body { len: u32::from_le_bytes(len), checksum: u32::from_le_bytes(checksum) };
            if body.len as usize <= MAX_DESCRIPTION_BYTES { Ok(body) } else { Err(Fault::TOO_LARGE) }
        }
        _ => Err(Fault::CHECKSUM),
    }
}

impl Entry {
    pub fn describe(&self, bodies: &[&[u8]]) -> Vec<u8> {
        let mut out = Vec::new();
        let mut put = |numbers: &[u64]| numbers.iter().for_each(|&number| put_number(&mut out, number));
        match self {
            Entry::Tables => put(&[1]),
            Entry::Attachment => put(&[2]),
            Entry::Steps(block) => {
                let keyframe = block.keyframe.as_ref().map_or(0, |keyframe| if keyframe.whole { 1 } else { 2 });
                put(&[3, block.base, block.count.into(), keyframe, block.tally.len() as u64]);
                for (step, count) in &block.tally {
                    let thread = step.thread.map_or(0, |thread| u64::from(thread.0) + 1);
                    put(&[step.rule.0.into(), thread, u64::from(*count)]);
                }
                put(&[block.spans.len() as u64]);
                block.spans.iter().for_each(|span| put(&[span.thread.0, span.first, span.last].map(u64::from)));
            }
            Entry::Output { first_step, last_step } => put(&[4, *first_step, *last_step]),
            Entry::End(ending) => {
                let (code, text) = match ending {
                    Ending::Finished => (0, ""),
                    Ending::CutShort(reason) => (1, reason.as_str()),
                    Ending::Failed(message) => (2, message.as_str()),
                };
                put(&[5, code]);
                put_bytes(&mut out, &text.as_bytes()[..text.floor_char_boundary(MAX_DESCRIPTION_BYTES / 2)]);
            }
        }
        for body in bodies {
            put_number(&mut out, body.len() as u64);
            put_number(&mut out, crc32fast::hash(body).into());
        }
        // These come last, where a reader that does not know them never looks.
        if let Entry::Steps(block) = self {
            for depths in &block.depths {
                let thread = depths.thread.map_or(0, |thread| thread.0 + 1);
                [thread, depths.least, depths.most].into_iter().for_each(|number| put_number(&mut out, number.into()));
            }
        }
        out
    }

    pub fn parse(description: &[u8]) -> Result<(Entry, Vec<Body>), Fault> {
        let input = &mut Bytes::new(description);
        let mut entry = match input.number()? {
            1 => Entry::Tables,
            2 => Entry::Attachment,
            3 => Entry::Steps(Box::new(parse_block(input)?)),
            4 => match (input.number()?, input.number()?) {
                (first_step, last_step) if first_step <= last_step => Entry::Output { first_step, last_step },
                _ => return Err(INCONSISTENT),
            },
            5 => Entry::End(match (input.number()?, String::from_utf8_lossy(input.bytes()?).into_owned()) {
                (0, _) => Ending::Finished,
                (1, reason) => Ending::CutShort(reason),
                (_, message) => Ending::Failed(message),
            }),
            _ => return Err(Fault("it is of no known kind")),
        };
        let body = |_| match (input.small()?, input.small()?) {
            (len, _) if len as usize > MAX_BYTES => Err(Fault::TOO_LARGE),
            (len, checksum) => Ok(Body { len, checksum }),
        };
        let bodies = if let Entry::Steps(block) = &entry { block.bodies().count() } else { 1 };
        let bodies = (0..bodies).map(body).collect::<Result<_, _>>()?;
        while let (Entry::Steps(block), false) = (&mut entry, input.is_empty()) {
            let thread = input.small()?.checked_sub(1).map(ThreadId);
            block.depths.push(Depths { thread, least: input.small()?, most: input.small()? });
        }
        Ok((entry, bodies))
    }
}

fn parse_block(input: &mut Bytes<'_>) -> Result<Block, Fault> {
    let (base, count) = (input.number()?, input.small()?);
    let keyframe = match input.number()? {
        0 => None,
        kind @ (1 | 2) => Some(Keyframe { whole: kind == 1, ..Keyframe::default() }),
        _ => return Err(INCONSISTENT),
    };
    let distinct = input.count()?;
    let mut tally = Vec::with_capacity(distinct);
    for _ in 0..distinct {
        let step = Step { rule: RuleId(input.small()?), thread: input.small()?.checked_sub(1).map(ThreadId) };
        tally.push((step, input.small()?));
    }
    let spans = (0..input.count()?)
        .map(|_| Ok(ThreadSpan { thread: ThreadId(input.small()?), first: input.small()?, last: input.small()? }));
    let spans: Vec<ThreadSpan> = spans.collect::<Result<_, Fault>>()?;
    let sound = count <= block::MAX_STEPS
        && tally.iter().map(|&(_, count)| u64::from(count)).sum::<u64>() == u64::from(count)
        && spans.iter().all(|span| 1 <= span.first && span.first <= span.last && span.last <= count);
    let block = Block { base, count, keyframe, tally, spans, ..Block::default() };
    if sound { Ok(block) } else { Err(INCONSISTENT) }
}
