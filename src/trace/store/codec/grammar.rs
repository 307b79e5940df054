//! What the encoder and the decoder agree on: tags, limits, and the cost of reading.

use crate::term::{CollectionKind, Form, Signature};

/// Why stored bytes make no sense, to follow "is damaged: ".
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fault(pub &'static str);

impl Fault {
    pub const CHECKSUM: Fault = Fault("its checksum does not match");
    pub const TOO_LARGE: Fault = Fault("it is larger than any that kstep writes");
}

/// A term or a change starts with a number whose low bits are one of the tags below.
pub const TAG_BITS: u32 = 3;

pub mod term_tag {
    pub const INT: u64 = 0;
    pub const CONSTANT: u64 = 1;
    pub const RECENT: u64 = 2;
    pub const NUMBERED: u64 = 3;
    pub const NODE: u64 = 4;
    pub const BLOB: u64 = 5;
    pub const MAP: u64 = 6;
    pub const LIST: u64 = 7;
}

pub mod change_tag {
    pub const END: u64 = 0;
    pub const REPLACE: u64 = 1;
    pub const ARGUMENT: u64 = 2;
    pub const INSTANCE: u64 = 3;
    pub const ADD: u64 = 4;
    pub const REMOVE: u64 = 5;
}

/// Integers below this size are written inline; the difference of any two then fits too.
pub const INLINE_INT: i64 = 1 << 58;
/// Cells nested deeper than this are replaced whole.
pub const MAX_CHANGE_DEPTH: usize = 200;
/// Work is counted in nodes, and stands for the time and memory that decoding takes.
/// This is the most that any state may take, from the whole keyframe before it.
pub const MAX_WORK: usize = 1 << 24;

pub fn node_work(arity: usize) -> usize {
    1 + arity / 4
}

/// Entering a cell copies it now and then.
pub fn entry_work(arity: usize) -> usize {
    arity / 8
}

pub fn blob_work(len: usize) -> usize {
    1 + len / 32
}

/// Each edit of a map copies a path, which is longer the larger the map and the fewer the edits.
pub fn edit_work(edits: usize, len: usize) -> usize {
    edits.saturating_mul(2 + ((len / edits.max(1)) | 1).ilog2() as usize / 2)
}

/// What it takes to fetch a keyframe that builds on another, however little it holds.
pub const FRAME_WORK: usize = 400;

/// What terms with some head must look like.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Constructor { arity: u32 },
    Token,
    Cell { min_arity: u32, max_arity: u32 },
    Map,
    Set,
    List,
    Instances,
}

/// Extends `shapes`, which is indexed by symbol, to all of `signature`.
pub fn learn_shapes(shapes: &mut Vec<Shape>, signature: &Signature) {
    let added = (shapes.len()..signature.symbols().len()).map(|index| &signature[crate::term::Symbol(index as u32)]);
    shapes.extend(added.map(|info| match &info.form {
        Form::Constructor => Shape::Constructor { arity: info.notation.argument_sorts().count() as u32 },
        Form::Token => Shape::Token,
        Form::Cell { holds_cells: false, .. } => Shape::Cell { min_arity: 1, max_arity: 1 },
        Form::Cell { holds_cells: true, .. } => Shape::Cell { min_arity: 0, max_arity: u32::MAX },
        Form::Root { visible } => {
            Shape::Cell { min_arity: u32::try_from(*visible).unwrap_or(u32::MAX), max_arity: u32::MAX }
        }
        Form::Collection(collection) => match collection.kind {
            CollectionKind::Map => Shape::Map,
            CollectionKind::Set => Shape::Set,
            CollectionKind::List => Shape::List,
            CollectionKind::Cells { .. } => Shape::Instances,
        },
    }));
}
