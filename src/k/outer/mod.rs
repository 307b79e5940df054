//! The outer syntax of K: files, modules and sentences.
//!
//! Rules and configurations stay text here, since reading them needs the grammar that the
//! `syntax` sentences declare.

mod attributes;
mod cursor;
pub mod markdown;
mod module;
mod production;

pub use attributes::Attributes;
pub use cursor::{Cursor, string_len};
pub use module::parse_file;

use crate::text::Span;

#[derive(Debug, Default)]
pub struct File {
    /// The name in each `requires`, and where it stands.
    pub requires: Vec<(String, Span)>,
    pub modules: Vec<Module>,
    /// Whether the file uses a spelling that only older versions of K accept.
    pub older: bool,
}

#[derive(Clone, Debug)]
pub struct Module {
    pub name: String,
    pub span: Span,
    pub attributes: Attributes,
    pub imports: Vec<Import>,
    pub declarations: Vec<Declaration>,
    /// The place of each of those.
    pub declaration_spans: Vec<Span>,
    pub sentences: Vec<Sentence>,
}

#[derive(Clone, Debug)]
pub struct Import {
    pub module: String,
    pub public: bool,
    pub span: Span,
}

/// A `syntax` sentence.
#[derive(Clone, Debug)]
pub enum Declaration {
    /// A sort and its productions, in blocks from the highest priority to the lowest.
    Sort {
        parameters: Vec<String>,
        sort: SortName,
        attributes: Attributes,
        blocks: Vec<Block>,
    },
    Synonym {
        name: SortName,
        sort: SortName,
    },
    Priority(Vec<Vec<String>>),
    Associativity(Associativity, Vec<String>),
    Lexical {
        name: String,
        regex: String,
    },
}

/// A sort as written, such as `Exp` or `MInt{8}`.
#[derive(Clone, Debug)]
pub struct SortName {
    pub name: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub associativity: Option<Associativity>,
    pub productions: Vec<Production>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Associativity {
    Left,
    Right,
    Neither,
}

impl Associativity {
    pub const KEYWORDS: [(&str, Associativity); 3] =
        [("left", Associativity::Left), ("right", Associativity::Right), ("non-assoc", Associativity::Neither)];
}

#[derive(Clone, Debug)]
pub struct Production {
    pub body: ProductionBody,
    pub attributes: Attributes,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ProductionBody {
    Items(Vec<Item>),
    List { element: SortName, separator: String, may_be_empty: bool },
}

#[derive(Clone, Debug)]
pub enum Item {
    Terminal(String),
    Regex(String),
    Sort { field: Option<String>, sort: SortName },
}

/// A sentence whose body is in the definition's own syntax.
#[derive(Clone, Debug)]
pub struct Sentence {
    pub kind: SentenceKind,
    pub label: Option<String>,
    pub body: Span,
    pub attributes: Attributes,
    /// From the keyword to the end of the attributes.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SentenceKind {
    Rule,
    Claim,
    Context,
    ContextAlias,
    Configuration,
}
