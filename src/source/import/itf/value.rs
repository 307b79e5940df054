//! ITF's values, each read beside the one that stood in its place in the state before.
//!
//! A step changes little of a state. A value whose text is unchanged costs one comparison of bytes,
//! and is the very same term as before, which later lets the recorder and the diff skip it too.

use std::borrow::Cow;

use crate::source::import::values::{NESTING_LIMIT, Values, integer};
use crate::source::symbols::set_of;
use crate::term::{Symbol, Term, list, map, with_stack};
use crate::text::fault::{Fault, Parsed};
use crate::text::json::Cursor;

/// A value that was read, and where its text was.
pub struct Seen {
    /// From the start of the value around it.
    start: usize,
    len: usize,
    pub term: Term,
    /// The items of a list or a set; the keys and values, in turn, of a record or a map.
    parts: Vec<Seen>,
    /// A field's name and a string are written alike, so parts do not carry over to the other kind.
    is_record: bool,
}

impl Default for Seen {
    fn default() -> Seen {
        Seen { start: 0, len: 0, term: Term::DOT_K, parts: Vec::new(), is_record: false }
    }
}

impl Seen {
    fn text<'a>(&self, around: &'a [u8]) -> &'a [u8] {
        around.get(self.start..self.start + self.len).unwrap_or_default()
    }

    /// The names and values of a record, in the order written.
    pub fn fields(&self) -> impl Iterator<Item = (&Term, &Term)> {
        self.parts.chunks_exact(2).map(|pair| (&pair[0].term, &pair[1].term))
    }
}

/// A collection being read over the one that was in its place.
struct Overlay<'s> {
    parts: &'s mut Vec<Seen>,
    earlier_text: &'s [u8],
    /// Where the collection's own text starts.
    base: usize,
    count: usize,
    /// Which parts are not the terms that they were, each with the earlier term.
    replaced: Vec<(usize, Term)>,
    earlier_count: usize,
}

pub struct ValueReader<'v> {
    values: &'v mut Values,
    depth: usize,
}

impl<'v> ValueReader<'v> {
    pub fn new(values: &'v mut Values) -> ValueReader<'v> {
        ValueReader { values, depth: 0 }
    }

    /// Reads the variables of a state into `seen`, which was last read from `earlier_text`.
    /// After a fault, `seen` must not be used again.
    pub fn state(&mut self, cursor: &mut Cursor<'_>, seen: &mut Seen, earlier_text: &[u8]) -> Parsed<()> {
        cursor.peek();
        let mut overlay = Overlay::new(&mut seen.parts, earlier_text, cursor.offset);
        cursor.expect(b'{')?;
        let mut first = true;
        while cursor.more(b'}', std::mem::take(&mut first))? {
            if cursor.peek().is_some() && cursor.rest().starts_with(b"\"#meta\"") {
                cursor.key()?;
                cursor.skip()?;
            } else {
                self.field(cursor, &mut overlay)?;
            }
        }
        overlay.parts.truncate(overlay.count);
        Ok(())
    }

    fn field(&mut self, cursor: &mut Cursor<'_>, overlay: &mut Overlay<'_>) -> Parsed<()> {
        overlay.next(cursor, |cursor, _, _| Ok(self.values.word(&cursor.string()?)))?;
        cursor.expect(b':')?;
        self.item(cursor, overlay)
    }

    #[inline]
    fn item(&mut self, cursor: &mut Cursor<'_>, overlay: &mut Overlay<'_>) -> Parsed<()> {
        overlay.next(cursor, |cursor, seen, earlier_text| self.value(cursor, seen, earlier_text))
    }

    fn value(&mut self, cursor: &mut Cursor<'_>, seen: &mut Seen, earlier_text: &[u8]) -> Parsed<Term> {
        let first = cursor.peek();
        if !matches!(first, Some(b'[' | b'{')) {
            seen.parts.clear();
        }
        match first {
            Some(b'"') => Ok(self.values.string(&cursor.string()?)),
            Some(b't' | b'f') => Ok(self.values.boolean(cursor.boolean()?)),
            Some(b'n') => cursor.null().map(|_| self.values.word("null")),
            Some(b'[' | b'{') if self.depth == NESTING_LIMIT => {
                Err(Fault::at(cursor.offset, format!("values nest more than {NESTING_LIMIT} deep")))
            }
            Some(b'[' | b'{') => {
                self.depth += 1;
                let term = with_stack(|| self.compound(cursor, seen, earlier_text));
                self.depth -= 1;
                term
            }
            _ => cursor.number().map(|written| integer(written).unwrap_or_else(|| self.values.word(written))),
        }
    }

    fn compound(&mut self, cursor: &mut Cursor<'_>, seen: &mut Seen, earlier_text: &[u8]) -> Parsed<Term> {
        let (base, braced) = (cursor.offset, cursor.eat(b'{'));
        let is_record = braced && (cursor.peek().is_none() || !cursor.rest().starts_with(b"\"#"));
        if std::mem::replace(&mut seen.is_record, is_record) != is_record {
            seen.parts.clear();
        }
        let (earlier, overlay) = (&seen.term, &mut Overlay::new(&mut seen.parts, earlier_text, base));
        if !braced {
            cursor.array(|cursor| self.item(cursor, overlay))?;
            return Ok(overlay.list(self.values.sequence, earlier));
        } else if is_record {
            return self.record(cursor, overlay, earlier);
        }
        let start = cursor.offset;
        let term = match &*cursor.key()? {
            "#bigint" => {
                let digits = if cursor.peek() == Some(b'"') { cursor.string()? } else { Cow::from(cursor.number()?) };
                integer(&digits).ok_or_else(|| Fault::at(start, format!("`{digits}` is not an integer")))?
            }
            "#tup" => {
                cursor.array(|cursor| self.item(cursor, overlay))?;
                overlay.list(self.values.tuple, earlier)
            }
            "#set" => {
                cursor.array(|cursor| self.item(cursor, overlay))?;
                overlay.set(self.values.set, earlier)
            }
            "#map" => {
                cursor.array(|cursor| self.pair(cursor, overlay))?;
                overlay.map(self.values.function, earlier)?
            }
            "#unserializable" => self.values.word(&cursor.string()?),
            other => {
                let known = "`#bigint`, `#tup`, `#set`, `#map` and `#unserializable`";
                return Err(Fault::at(start, format!("`{other}` is not one of ITF's forms, which are {known}")));
            }
        };
        overlay.parts.truncate(overlay.count);
        cursor.expect(b'}').map(|()| term)
    }

    fn pair(&mut self, cursor: &mut Cursor<'_>, overlay: &mut Overlay<'_>) -> Parsed<()> {
        cursor.expect(b'[')?;
        self.item(cursor, overlay)?;
        cursor.expect(b',')?;
        self.item(cursor, overlay)?;
        cursor.expect(b']')
    }

    /// A record or a variant, after its opening brace.
    fn record(&mut self, cursor: &mut Cursor<'_>, overlay: &mut Overlay<'_>, earlier: &Term) -> Parsed<Term> {
        let mut first = true;
        while cursor.more(b'}', std::mem::take(&mut first))? {
            self.field(cursor, overlay)?;
        }
        let named = |part: &Seen, name: &[u8]| part.term.bytes() == Some(name);
        overlay.parts.truncate(overlay.count);
        let (tag, payload) = match overlay.parts.as_slice() {
            [first, tag, second, payload] if named(first, b"tag") && named(second, b"value") => (tag, payload),
            [first, payload, second, tag] if named(first, b"value") && named(second, b"tag") => (tag, payload),
            _ => return overlay.map(self.values.record, earlier),
        };
        match self.values.as_string(&tag.term) {
            Some(tag) => Ok(self.values.variant(self.values.word(&tag), payload.term.clone())),
            None => overlay.map(self.values.record, earlier),
        }
    }
}

impl<'s> Overlay<'s> {
    fn new(parts: &'s mut Vec<Seen>, earlier_text: &'s [u8], base: usize) -> Overlay<'s> {
        Overlay { earlier_count: parts.len(), parts, earlier_text, base, count: 0, replaced: Vec::new() }
    }

    /// Takes the next part from before if its text is the same, and otherwise from `read`.
    #[inline]
    fn next(
        &mut self,
        cursor: &mut Cursor<'_>,
        read: impl FnOnce(&mut Cursor<'_>, &mut Seen, &[u8]) -> Parsed<Term>,
    ) -> Parsed<()> {
        if self.count == self.parts.len() {
            self.parts.push(Seen::default());
        }
        let part = &mut self.parts[self.count];
        let earlier_text = part.text(self.earlier_text);
        cursor.peek();
        let start = cursor.offset;
        // A number may go on where it ended before; these values show their own end.
        if matches!(earlier_text.last(), Some(b'"' | b']' | b'}')) && cursor.rest().starts_with(earlier_text) {
            cursor.offset += earlier_text.len();
        } else {
            let term = read(cursor, part, earlier_text)?;
            if !term.is(&part.term) {
                let earlier = std::mem::replace(&mut part.term, term);
                self.replaced.extend((self.count < self.earlier_count).then_some((self.count, earlier)));
            }
        }
        (part.start, part.len) = (start - self.base, cursor.offset - start);
        self.count += 1;
        Ok(())
    }

    /// Whether it is quicker to alter `earlier` than to start anew. Drops the parts that are gone.
    fn follows(&mut self, symbol: Symbol, earlier: &Term) -> bool {
        self.parts.truncate(self.count);
        earlier.symbol() == symbol && self.earlier_count <= self.count && 2 * self.replaced.len() <= self.count
    }

    fn list(&mut self, symbol: Symbol, earlier: &Term) -> Term {
        let terms = |parts: &[Seen]| parts.iter().map(|part| part.term.clone()).collect::<Vec<_>>();
        if !self.follows(symbol, earlier) {
            return list::from_items(symbol, &terms(self.parts));
        }
        let mut items = earlier.clone();
        for &(index, _) in &self.replaced {
            if let Some(item) = list::get_mut(&mut items, index) {
                *item = self.parts[index].term.clone();
            }
        }
        list::concat(&items, &list::from_items(symbol, &terms(&self.parts[self.earlier_count..])))
    }

    fn set(&mut self, symbol: Symbol, earlier: &Term) -> Term {
        if !self.follows(symbol, earlier) || map::len(earlier) != self.earlier_count {
            return set_of(symbol, self.parts.iter().map(|part| part.term.clone()));
        }
        let mut set = earlier.clone();
        for (_, gone) in &self.replaced {
            map::remove(&mut set, gone);
        }
        for index in self.replaced.iter().map(|(index, _)| *index).chain(self.earlier_count..self.count) {
            map::add(&mut set, self.parts[index].term.clone());
        }
        set
    }

    fn map(&mut self, symbol: Symbol, earlier: &Term) -> Parsed<Term> {
        let same_keys = self.follows(symbol, earlier) && self.replaced.iter().all(|(index, _)| index % 2 == 1);
        let (mut entries, kept) =
            if same_keys { (earlier.clone(), self.earlier_count) } else { (map::empty(symbol), 0) };
        for &(index, _) in self.replaced.iter().filter(|_| same_keys) {
            map::insert(&mut entries, self.parts[index - 1].term.clone(), self.parts[index].term.clone());
        }
        for pair in self.parts[kept..].chunks_exact(2) {
            if !map::insert(&mut entries, pair[0].term.clone(), pair[1].term.clone()) {
                return Err(Fault::at(self.base + pair[0].start, "this key has a value already"));
            }
        }
        Ok(entries)
    }
}
