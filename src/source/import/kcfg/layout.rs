//! Reads the files of a proof into a graph, whichever version of pyk wrote them.
//!
//! `proof.json` and `kcfg.json` have moved members between them over the years, and the oldest proofs
//! are one file with the nodes inside. No name ever had two meanings, so one reader takes them all.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::graph::{Graph, Link, Mark, Move, NodeId};
use super::kast::{self, Constrained};
use crate::source::import::kterms::{Configurations, Vocabulary};
use crate::source::import::read_text;
use crate::text::Diagnostic;
use crate::text::fault::{Fault, Parsed, Position};
use crate::text::json::Cursor;

const CONDITION_BYTES: usize = 400;

/// A file's name and text.
pub struct Document {
    pub name: String,
    pub text: String,
}

impl Document {
    pub fn read(path: &Path) -> Result<Document, Diagnostic> {
        Ok(Document { name: path.display().to_string(), text: read_text(path)? })
    }

    fn parse<T>(&self, offset: usize, parse: impl FnOnce(&mut Cursor<'_>) -> Parsed<T>) -> Result<T, Diagnostic> {
        let mut cursor = Cursor::new(self.text.as_bytes());
        cursor.offset = offset;
        parse(&mut cursor).map_err(|fault| fault.in_file(&self.name, self.text.as_bytes(), Position::START))
    }
}

/// A proof without its terms, which are read when a path needs them.
#[derive(Default)]
pub struct Proof {
    pub id: Option<String>,
    pub kind: Option<String>,
    pub admitted: bool,
    pub graph: Graph,
    /// The nodes that are not in files of their own.
    embedded: Vec<(NodeId, Arc<Document>, usize)>,
    pub node_folder: PathBuf,
}

impl Proof {
    pub fn add(&mut self, document: Document) -> Result<(), Diagnostic> {
        let document = Arc::new(document);
        let mut reader = Members { proof: self, document: &document, configurations: Configurations::default() };
        document.parse(0, |cursor| reader.object(cursor, false).and_then(|()| cursor.finish()))
    }

    pub fn node(&self, id: &NodeId, vocabulary: &mut Vocabulary) -> Result<Constrained, Diagnostic> {
        let mut parse = |cursor: &mut Cursor<'_>| {
            let (start, mut found) = (cursor.offset, None);
            cursor.object(|cursor, key| {
                match key {
                    "cterm" => found = Some(kast::constrained(cursor, vocabulary)?),
                    "term" => found = kast::term(cursor, vocabulary).map(|term| kast::split(vocabulary, vec![term]))?,
                    _ => cursor.skip()?,
                }
                Ok(())
            })?;
            found.ok_or_else(|| Fault::at(start, format!("node {id} has no configuration")))
        };
        match self.embedded.iter().find(|(other, ..)| other == id) {
            Some((_, document, offset)) => document.parse(*offset, &mut parse),
            None => Document::read(&self.node_folder.join(format!("{id}.json")))?.parse(0, &mut parse),
        }
    }
}

struct Members<'a> {
    proof: &'a mut Proof,
    document: &'a Arc<Document>,
    configurations: Configurations,
}

impl Members<'_> {
    fn object(&mut self, cursor: &mut Cursor<'_>, nested: bool) -> Parsed<()> {
        cursor.object(|cursor, key| {
            let graph = &mut self.proof.graph;
            match key {
                "id" => self.proof.id = cursor.string_or_skip()?,
                "type" => self.proof.kind = cursor.string_or_skip()?,
                "admitted" => self.proof.admitted = cursor.boolean()?,
                "kcfg" | "cfg" if !nested => self.object(cursor, true)?,
                "init" => graph.init = ids(cursor)?.into_iter().next(),
                "target" => graph.mark(ids(cursor)?, Mark::Target),
                "terminal" | "terminal_nodes" => graph.mark(ids(cursor)?, Mark::Terminal),
                // Once, a node was stuck if it had been expanded and was still a leaf.
                "stuck" | "expanded" => graph.mark(ids(cursor)?, Mark::Stuck),
                "vacuous" => graph.mark(ids(cursor)?, Mark::Vacuous),
                "bounded" | "bounded_nodes" | "bounded_states" => graph.mark(ids(cursor)?, Mark::Bounded),
                "node_refutations" => graph.mark(ids(cursor)?, Mark::Refuted),
                "nodes" => cursor.list(|cursor| self.node(cursor)).map(drop)?,
                "edges" | "merged_edges" | "covers" | "splits" | "ndbranches" => {
                    cursor.list(|cursor| self.successor(cursor, key)).map(drop)?;
                }
                _ => cursor.skip()?,
            }
            Ok(())
        })
    }

    fn node(&mut self, cursor: &mut Cursor<'_>) -> Parsed<()> {
        if cursor.peek() != Some(b'{') {
            return id(cursor).map(|id| self.proof.graph.nodes.push(id));
        }
        let (start, mut found, mut attributes) = (cursor.offset, None, Vec::new());
        cursor.object(|cursor, key| match key {
            "id" => id(cursor).map(|id| found = Some(id)),
            "attrs" => cursor.list(Cursor::string).map(|listed| attributes = listed),
            _ => cursor.skip(),
        })?;
        let id = found.ok_or_else(|| Fault::at(start, "this node has no `id`"))?;
        for (name, mark) in [("stuck", Mark::Stuck), ("vacuous", Mark::Vacuous), ("terminal", Mark::Terminal)] {
            self.proof.graph.mark(attributes.iter().filter(|attribute| **attribute == name).map(|_| id.clone()), mark);
        }
        self.proof.graph.nodes.push(id.clone());
        self.proof.embedded.push((id, self.document.clone(), start));
        Ok(())
    }

    /// One item of the list named `kind`.
    fn successor(&mut self, cursor: &mut Cursor<'_>, kind: &str) -> Parsed<()> {
        cursor.peek();
        let start = cursor.offset;
        let (mut source, mut targets, mut depths, mut rules) = (None, Vec::new(), Vec::new(), Vec::new());
        cursor.object(|cursor, key| match key {
            "source" => id(cursor).map(|id| source = Some(id)),
            "target" => id(cursor).map(|id| targets.push((id, String::new()))),
            "targets" => self.targets(cursor).map(|listed| targets = listed),
            "edges" => cursor.array(|cursor| cursor.object(|cursor, key| cost(cursor, key, &mut depths, &mut rules))),
            _ => cost(cursor, key, &mut depths, &mut rules),
        })?;
        let source = source.filter(|_| !targets.is_empty());
        let source =
            source.ok_or_else(|| Fault::at(start, format!("this item of `{kind}` lacks its source or target")))?;
        // A choice of rules lists one for each target, if it lists any.
        let one_each = rules.len() == targets.len();
        for (index, (target, condition)) in targets.into_iter().enumerate() {
            let by = match kind {
                "covers" => Move::Cover,
                "splits" => Move::Split { condition },
                "ndbranches" => {
                    Move::Choice { rules: if one_each { vec![rules[index].clone()] } else { rules.clone() } }
                }
                _ => Move::Edge { depths: depths.clone(), rules: rules.clone() },
            };
            self.proof.graph.links.entry(source.clone()).or_default().push(Link { target, by });
        }
        Ok(())
    }

    /// Each target with its condition: an object by id, a list of objects, or a list of bare ids.
    fn targets(&mut self, cursor: &mut Cursor<'_>) -> Parsed<Vec<(NodeId, String)>> {
        let mut targets = Vec::new();
        if cursor.peek() == Some(b'{') {
            cursor.object(|cursor, key| {
                targets.push((checked(key, cursor.offset)?, self.condition(cursor)?));
                Ok(())
            })?;
            return Ok(targets);
        }
        cursor.list(|cursor| {
            if cursor.peek() != Some(b'{') {
                return Ok((id(cursor)?, String::new()));
            }
            let (start, mut target, mut condition) = (cursor.offset, None, String::new());
            cursor.object(|cursor, key| match key {
                "target" => id(cursor).map(|id| target = Some(id)),
                "csubst" => self.condition(cursor).map(|text| condition = text),
                _ => cursor.skip(),
            })?;
            Ok((target.ok_or_else(|| Fault::at(start, "this branch has no `target`"))?, condition))
        })
    }

    fn condition(&mut self, cursor: &mut Cursor<'_>) -> Parsed<String> {
        let parts = kast::conditions(cursor, &mut self.configurations.vocabulary)?;
        let texts = parts.iter().map(|part| self.configurations.text(part, CONDITION_BYTES));
        Ok(texts.reduce(|left, right| format!("{left} #And {right}")).unwrap_or("#Top".into()))
    }
}

/// Reads the member `key` of an edge if it gives depths or rules, and passes over any other.
fn cost(cursor: &mut Cursor<'_>, key: &str, depths: &mut Vec<u64>, rules: &mut Vec<String>) -> Parsed<()> {
    let mut names = |cursor: &mut Cursor<'_>| cursor.list(|cursor| cursor.string().map(|rule| rules.push(rule.into())));
    match key {
        "depth" => cursor.count().map(|depth| depths.push(depth)),
        "depths" => cursor.list(Cursor::count).map(|listed| depths.extend(listed)),
        "rules" => names(cursor).map(drop),
        "rules_list" => cursor.list(names).map(drop),
        _ => cursor.skip(),
    }
}

/// A number; at first, a hash.
fn id(cursor: &mut Cursor<'_>) -> Parsed<NodeId> {
    let (is_text, start) = (cursor.peek() == Some(b'"'), cursor.offset);
    if is_text { checked(&cursor.string()?, start) } else { cursor.count().map(|number| number.to_string()) }
}

/// An id becomes part of a path, and must not lead out of the folder.
fn checked(id: &str, offset: usize) -> Parsed<NodeId> {
    let is_plain = !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_alphanumeric());
    if is_plain { Ok(id.into()) } else { Err(Fault::at(offset, format!("`{id}` is not the id of a node"))) }
}

/// One id, a list of them, or the keys of an object.
fn ids(cursor: &mut Cursor<'_>) -> Parsed<Vec<NodeId>> {
    let mut keys = Vec::new();
    match cursor.peek() {
        Some(b'[' | b'n') => cursor.list(id),
        Some(b'{') => {
            cursor.object(|cursor, key| {
                keys.push(checked(key, cursor.offset)?);
                cursor.skip()
            })?;
            Ok(keys)
        }
        _ => id(cursor).map(|id| vec![id]),
    }
}
