//! Names for the nodes of a state that hold in other states, and on other threads.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::text::{styled_text, text_of};
use crate::term::print::{Style, hexadecimal};
use crate::term::{Signature, Term, map};
use crate::text::sanitize;

const KEY_BYTES: usize = 120;
/// A key from a run of another definition has another digest; maps this small are searched for its text.
const SEARCH_LIMIT: usize = 1024;

/// The way from the top of a state to one of its nodes. The empty path is the whole state.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Path(pub Vec<Segment>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Segment {
    Cell(Arc<str>),
    /// One of a repeated cell.
    Instance {
        cell: Arc<str>,
        key: Key,
        name: Caption,
    },
    /// An entry of a map, or an element of a set.
    Entry(Key),
    /// A place in a list or a computation.
    Item(usize),
    /// An operand of a constructor.
    Argument(usize),
}

/// Text for people, which plays no part in comparing paths.
#[derive(Clone, Debug)]
pub struct Caption(pub Arc<str>);

impl PartialEq for Caption {
    fn eq(&self, _: &Caption) -> bool {
        true
    }
}

impl Eq for Caption {}

impl Ord for Caption {
    fn cmp(&self, _: &Caption) -> Ordering {
        Ordering::Equal
    }
}

impl PartialOrd for Caption {
    fn partial_cmp(&self, other: &Caption) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Caption {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// Enough of a map's key to find it again, whatever its size.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Key {
    Int(i64),
    Other {
        text: Arc<str>,
        digest: u32,
        /// As people write it.
        plain: Caption,
    },
}

impl Key {
    pub fn of(signature: &Signature, key: &Term) -> Key {
        match key.as_small() {
            Some(number) => Key::Int(number),
            None => {
                let text: Arc<str> = text_of(signature, key, KEY_BYTES).into();
                let plain = || styled_text(signature, key, KEY_BYTES, Style::default()).into();
                let plain = Caption(if key.args().is_empty() { text.clone() } else { plain() });
                Key::Other { text, digest: key.digest(), plain }
            }
        }
    }

    pub fn styled(&self, style: Style) -> String {
        let text = match self {
            Key::Other { plain, .. } if !style.exact => plain.0.to_string(),
            _ => self.to_string(),
        };
        restyled(text, style)
    }

    /// The value under this key; in a set, the element.
    pub fn get<'t>(&self, signature: &Signature, entries: &'t Term) -> Option<&'t Term> {
        match self {
            Key::Int(number) => map::get(entries, &Term::int(*number)),
            Key::Other { text, digest, .. } => {
                let reads_alike = |entry: &map::Entry<'_>| text_of(signature, entry.key(), KEY_BYTES) == **text;
                let searchable = map::len(entries) <= SEARCH_LIMIT && !text.ends_with('…');
                let search = || searchable.then(|| map::iter(entries).find(reads_alike))?;
                map::with_digest(entries, *digest).find(reads_alike).or_else(search).map(map::Entry::value)
            }
        }
    }
}

/// `text` in hexadecimal, if it is a number and the style asks for that.
fn restyled(text: String, style: Style) -> String {
    style.hex.then(|| text.parse().ok()).flatten().map_or(text, |number| hexadecimal(&number))
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Key::Int(number) => write!(out, "{number}"),
            Key::Other { text, .. } => out.write_str(text),
        }
    }
}

impl Segment {
    /// `store`, `thread 1`, a key, or an index.
    pub fn label(&self) -> String {
        match self {
            Segment::Cell(name) => sanitize(name).into_owned(),
            Segment::Instance { cell, name, .. } => format!("{} {}", sanitize(cell), name.0),
            Segment::Entry(key) => key.to_string(),
            Segment::Item(index) | Segment::Argument(index) => index.to_string(),
        }
    }

    /// With an instance's name as `style` writes it.
    pub fn styled(&self, style: Style) -> Segment {
        let mut segment = self.clone();
        if let Segment::Instance { name, .. } = &mut segment {
            name.0 = restyled(name.0.to_string(), style).into();
        }
        segment
    }

    pub fn cell_name(&self) -> Option<&str> {
        match self {
            Segment::Cell(name) | Segment::Instance { cell: name, .. } => Some(name),
            _ => None,
        }
    }

    pub fn is_cell(&self) -> bool {
        matches!(self, Segment::Cell(_) | Segment::Instance { .. })
    }
}

impl Path {
    /// A cell by its name alone.
    pub fn of_cell(name: &str) -> Path {
        Path(vec![Segment::Cell(name.into())])
    }

    /// The name of the cell that it ends at.
    pub fn cell_name(&self) -> Option<&str> {
        self.last()?.cell_name()
    }

    pub fn child(&self, segment: Segment) -> Path {
        Path(self.0.iter().cloned().chain([segment]).collect())
    }

    pub fn parent(&self) -> Option<Path> {
        self.0.split_last().map(|(_, above)| Path(above.to_vec()))
    }

    pub fn last(&self) -> Option<&Segment> {
        self.0.last()
    }

    /// Whether this is `other` or lies inside it.
    pub fn starts_with(&self, other: &Path) -> bool {
        self.0.starts_with(&other.0)
    }

    /// The innermost cell and what follows it, as in `store[0]`: a heading for a narrow column.
    pub fn short(&self) -> String {
        Path(self.0[self.0.iter().rposition(Segment::is_cell).unwrap_or(0)..].to_vec()).to_string()
    }
}

/// `threads/thread[1]/env[x]`
impl fmt::Display for Path {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(index, segment)| {
            let slash = if index == 0 { "" } else { "/" };
            match segment {
                Segment::Cell(name) => write!(out, "{slash}{}", sanitize(name)),
                Segment::Instance { cell, name, .. } => write!(out, "{slash}{}[{}]", sanitize(cell), name.0),
                Segment::Entry(key) => write!(out, "[{key}]"),
                Segment::Item(index) => write!(out, "[{index}]"),
                Segment::Argument(index) => write!(out, ".{index}"),
            }
        })
    }
}
