//! Reads the tags of a `configuration`, leaving the contents of its leaves as text.

use crate::k::outer::{Attributes, Cursor};
use crate::text::{Diagnostic, Span};

pub const MAX_CELL_DEPTH: usize = 100;

pub struct Outline {
    pub name: String,
    pub properties: Attributes,
    pub body: Body,
    pub span: Span,
}

pub enum Body {
    /// `<name/>`: the cell is declared elsewhere.
    External,
    Value(Span),
    Cells(Vec<Outline>),
}

impl Outline {
    pub fn parse(body: &Span) -> Result<Vec<Outline>, Diagnostic> {
        let mut cursor = Cursor::over(body);
        let cells = cells(&mut cursor, 0)?;
        if cells.is_empty() || !cursor.ahead().is_empty() {
            return Err(cursor.expected("a cell, such as `<k> $PGM </k>`"));
        }
        Ok(cells)
    }

    /// This cell and all that are written inside it, in the order of the text.
    pub fn all(&self) -> Vec<&Outline> {
        let inside = if let Body::Cells(cells) = &self.body { cells.as_slice() } else { &[] };
        [self].into_iter().chain(inside.iter().flat_map(Outline::all)).collect()
    }

    /// What its `parser` attribute says: each configuration variable, without `$`, and the module that reads it.
    pub fn parsers(&self) -> Result<Vec<(&str, &str)>, Diagnostic> {
        let entries = self.properties.get("parser").into_iter().flat_map(|text| text.split(';'));
        let pairs =
            entries.map(|entry| entry.split_once(',').map(|(variable, module)| (variable.trim(), module.trim())));
        let malformed =
            || Diagnostic::at(&self.span, "`parser` takes a variable and a module, as in \"PGM, MY-SYNTAX\"");
        pairs.collect::<Option<_>>().ok_or_else(malformed)
    }

    pub fn value(&self) -> Option<&Span> {
        if let Body::Value(value) = &self.body { Some(value) } else { None }
    }
}

fn cells(cursor: &mut Cursor<'_>, depth: usize) -> Result<Vec<Outline>, Diagnostic> {
    let mut cells = Vec::new();
    loop {
        // Older definitions break lines for their LaTeX output.
        if cursor.eat("<br/>") || cursor.eat("<br />") {
            continue;
        }
        let mut ahead = cursor.clone();
        let Some(mut cell) = opening(&mut ahead) else { return Ok(cells) };
        *cursor = ahead;
        if depth >= MAX_CELL_DEPTH {
            return Err(Diagnostic::at(&cell.span, format!("cells are nested more than {MAX_CELL_DEPTH} deep")));
        } else if !matches!(cell.body, Body::External) {
            cell.body = body(cursor, &cell, depth)?;
        }
        cells.push(cell);
    }
}

fn name<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    let name = cursor.take_while(|character| character.is_ascii_alphanumeric() || character == '-');
    name.starts_with(|first: char| first.is_ascii_alphabetic()).then_some(name)
}

fn opening(cursor: &mut Cursor<'_>) -> Option<Outline> {
    let start = cursor.next_start();
    cursor.eat("<").then_some(())?;
    let cell = name(cursor)?;
    let mut properties = Attributes::default();
    while let Some(key) = name(cursor) {
        cursor.eat("=").then_some(())?;
        properties = properties.with(key, &cursor.string().ok()?);
    }
    let body = if cursor.eat("/>") { Body::External } else { cursor.eat(">").then(|| Body::Cells(Vec::new()))? };
    Some(Outline { name: cell.into(), properties, body, span: cursor.span_from(start) })
}

fn eat_closing(cursor: &mut Cursor<'_>, cell: &str) -> bool {
    let mut ahead = cursor.clone();
    let closes = ahead.eat("</") && name(&mut ahead) == Some(cell) && ahead.eat(">");
    if closes {
        *cursor = ahead;
    }
    closes
}

fn body(cursor: &mut Cursor<'_>, cell: &Outline, depth: usize) -> Result<Body, Diagnostic> {
    let children = cells(cursor, depth + 1)?;
    if !children.is_empty() {
        let closed = eat_closing(cursor, &cell.name);
        return if closed {
            Ok(Body::Cells(children))
        } else {
            Err(cursor.expected(&format!("a cell or `</{}>`", cell.name)))
        };
    }
    let start = cursor.next_start();
    loop {
        let value = cursor.span_from(start);
        if eat_closing(cursor, &cell.name) {
            return Ok(Body::Value(value));
        } else if !cursor.skip_one() {
            return Err(Diagnostic::at(&cell.span, format!("`<{}>` is never closed", cell.name)));
        }
    }
}
