//! The text of one state: `/\ name = value`, where a value may be wrapped over many lines.

use rustc_hash::FxHashMap;

use super::value::ValueParser;
use crate::source::import::lines::Lines;
use crate::source::import::values::Values;
use crate::term::Term;
use crate::text::Diagnostic;
use crate::text::fault::{Fault, Parsed, Position};

const AND: &str = "/\\";

#[derive(Default)]
pub struct Assignments {
    /// Names and values.
    pub finished: Vec<(Term, Term)>,
    /// The text of the assignment under way, and where it starts.
    text: String,
    start: Position,
    in_string: bool,
    /// The first line that goes on with a string. Whether a space was lost before it can only be guessed.
    pub wrapped_string: Option<u64>,
    /// For each variable, its latest text and value. Most are the same in the next state.
    latest: FxHashMap<Term, (String, Term)>,
}

impl Assignments {
    pub fn is_empty(&self) -> bool {
        self.text.is_empty() && self.finished.is_empty()
    }

    /// How many there are, with the one under way.
    pub fn len(&self) -> usize {
        self.finished.len() + usize::from(!self.text.is_empty())
    }

    /// Whether the assignment under way needs more text.
    pub fn is_open(&mut self, values: &mut Values) -> bool {
        !self.text.is_empty() && self.parse(values).is_err_and(|fault| fault.ran_out())
    }

    /// Whether the text ends in a number or a name, which may be only the start of one.
    pub fn ends_in_word(&self) -> bool {
        self.text.ends_with(char::is_alphanumeric) && !self.text.ends_with("TRUE") && !self.text.ends_with("FALSE")
    }

    /// Whether `line` starts an assignment to a variable that has none yet.
    pub fn is_continued_by(&self, line: &str) -> bool {
        let Ok((name, _)) = name_and_value(line) else { return false };
        let current = name_and_value(&self.text).ok().map(|(name, _)| name);
        let mut assigned = self.finished.iter().filter_map(|(name, _)| name.text()).chain(current);
        line.trim_start().starts_with(AND) && assigned.all(|other| other != name)
    }

    /// Adds `part`, which is the current line or the end of it.
    pub fn add(&mut self, values: &mut Values, lines: &Lines, part: &str) -> Result<(), Diagnostic> {
        self.in_string &= !part.trim_start().starts_with(AND);
        if self.in_string {
            self.wrapped_string.get_or_insert(lines.number);
            self.text.push_str(lines.wrapping.joint());
        } else if !self.text.is_empty() {
            self.text.push('\n');
        }
        let before = lines.text.strip_suffix(part).unwrap_or_default();
        let (mut position, mut rest) = (Position::line(lines.number).after(before.as_bytes()), part);
        loop {
            let (piece, after) = rest.split_at(self.piece_len(rest));
            if self.text.is_empty() {
                self.start = position;
            }
            self.text.push_str(piece);
            if !after.starts_with(AND) {
                return Ok(());
            }
            self.finish(values).map_err(|fault| self.placed(&lines.name, &fault))?;
            (self.start, rest) = (position.after(piece.as_bytes()), &after[AND.len()..]);
            position = self.start.after(AND.as_bytes());
            self.text.push_str(AND);
        }
    }

    /// The length of `text` up to the next conjunct or comment. Keeps track of strings.
    fn piece_len(&mut self, text: &str) -> usize {
        let mut bytes = text.bytes().enumerate();
        while let Some((at, byte)) = bytes.next() {
            match byte {
                b'"' => self.in_string ^= true,
                b'\\' if self.in_string => _ = bytes.next(),
                b'/' | b'\\' if !self.in_string && [AND, "\\*"].iter().any(|sign| text[at..].starts_with(sign)) => {
                    return at;
                }
                _ => {}
            }
        }
        text.len()
    }

    /// Ends the assignment under way.
    pub fn finish(&mut self, values: &mut Values) -> Parsed<()> {
        self.text.truncate(self.text.trim_end().len());
        // Apalache writes a state without variables so.
        if !matches!(self.text.trim_start(), "" | "TRUE") {
            let assignment = self.parse(values)?;
            self.finished.push(assignment);
        }
        self.text.clear();
        Ok(())
    }

    pub fn placed(&self, name: &str, fault: &Fault) -> Diagnostic {
        fault.in_file(name, self.text.as_bytes(), self.start)
    }

    fn parse(&mut self, values: &mut Values) -> Parsed<(Term, Term)> {
        let (name, written) = name_and_value(&self.text)?;
        let name = values.word(name);
        if let Some((_, value)) = self.latest.get(&name).filter(|(text, _)| text == written) {
            return Ok((name, value.clone()));
        }
        let value = ValueParser::new(values, &self.text, self.text.len() - written.len()).whole();
        // A terminal breaks lines inside words. The tools' own breaks are followed by spaces.
        let value = value.or_else(|fault| match ValueParser::new(values, &written.replace('\n', ""), 0).whole() {
            Err(joined) if joined.ran_out() && !fault.ran_out() => {
                Err(Fault::expected(self.text.as_bytes(), self.text.len(), "the rest of the value"))
            }
            joined => joined.map_err(|_| fault),
        })?;
        self.latest.insert(name.clone(), (written.into(), value.clone()));
        Ok((name, value))
    }
}

fn name_and_value(text: &str) -> Parsed<(&str, &str)> {
    let named = text.trim_start().trim_start_matches(AND).trim_start();
    let rest = named.trim_start_matches(|character: char| !character.is_whitespace() && character != '=');
    let name = &named[..named.len() - rest.len()];
    match rest.trim_start().strip_prefix('=').filter(|_| !name.is_empty()) {
        Some(written) => Ok((name, written)),
        None => {
            Err(Fault::expected(text.as_bytes(), text.len() - rest.trim_start().len(), "a variable's name and `=`"))
        }
    }
}
