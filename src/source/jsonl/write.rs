//! Writes any trace as its first state and a patch for each step.
//!
//! Cells and maps become objects, lists and sets become arrays, and other terms become their text.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufWriter, Write};

use indexmap::IndexMap;

use super::vocabulary::{LITERAL, WRAPPER};
use crate::term::{Signature, Symbol, Term, list, map, print, with_stack};
use crate::text::Diagnostic;
use crate::trace::tree::shape::{Shape, content, is_cell, is_instances};
use crate::trace::{ExportError, Pace, RuleKind, Status, Trace};

/// Sharing can make the text of a small term astronomically long.
const MAX_LINE_MIB: usize = 64;

/// Follows the trace to its end. A trace that stops early says so in its last line.
pub fn write(trace: &Trace, out: &mut dyn Write) -> Result<(), ExportError> {
    write_lines(trace, out, false).map(drop)
}

/// The same for a file, which is left with an open line even if the writer is killed while the run is idle.
pub fn write_file(trace: &Trace, file: &File) -> Result<(), ExportError> {
    if write_lines(trace, &mut BufWriter::with_capacity(1 << 16, file), true)? {
        file.set_len(file.metadata()?.len().saturating_sub(1))?;
    }
    Ok(())
}

/// Each line is written together with the `{` of the next, so that output which breaks off between two lines shows it.
/// With `opens_early` that is done even if there may be no next line. Says whether such a `{` is left over.
fn write_lines(trace: &Trace, out: &mut dyn Write, opens_early: bool) -> Result<bool, ExportError> {
    let (mut reader, mut next, mut pace, mut line) = (trace.reader(), 0u64, Pace::Flowing, Vec::new());
    let (mut is_open, mut unfinished) = (false, None);
    while pace != Pace::Over {
        pace = trace.pace_after(next);
        // The newest step waits for the next, since its output may still be on the way.
        let last = trace.steps();
        let end = last + u64::from(pace != Pace::Flowing);
        unfinished = if pace == Pace::Over { why_unfinished(trace) } else { None };
        let (rules, threads) = (trace.rules(), trace.threads());
        while next < end {
            let batch = next..=(end - 1).min(next + 4095);
            let mut output = VecDeque::new();
            reader.each_output(batch.clone(), |step, bytes| output.push_back((step, bytes.to_vec())))?;
            for number in batch {
                line.clear();
                line.extend((!is_open).then_some(b'{'));
                let (before, after) = if number == 0 {
                    (None, reader.state(0)?)
                } else {
                    let step = reader.step(number)?;
                    let rule = &rules[step.rule.index()];
                    field(&mut line, "rule", Some(&rule.name))?;
                    field(&mut line, "module", rule.module.as_deref())?;
                    field(&mut line, "kind", (rule.kind != RuleKind::Labelled).then(|| rule.kind.name()))?;
                    field(&mut line, "thread", step.thread.map(|thread| threads[thread.index()].as_str()))?;
                    reader.transition(number).map(|(before, after)| (Some(before), after))?
                };
                let mut written = Vec::new();
                while output.front().is_some_and(|(step, _)| *step == number) {
                    written.extend(output.pop_front().into_iter().flat_map(|(_, bytes)| bytes));
                }
                field(&mut line, "output", (!written.is_empty()).then_some(&String::from_utf8_lossy(&written)))?;
                field(&mut line, "unfinished", unfinished.take_if(|_| number == last).as_deref())?;
                let mut json = Json { signature: &reader.signature(), out: &mut line };
                json.state(before.as_ref(), &after).map_err(|_| too_long(number))?;
                is_open = number < last || (opens_early && pace != Pace::Over);
                line.extend(if is_open { "}\n{" } else { "}\n" }.as_bytes());
                out.write_all(&line)?;
                next = number + 1;
            }
            trace.written_up_to(next - 1);
        }
        out.flush()?;
    }
    let Some(reason) = unfinished else { return Ok(is_open) };
    writeln!(out, "{}\"unfinished\": {}}}", if is_open { "" } else { "{" }, serde_json::Value::from(reason))?;
    Ok(out.flush().map(|()| false)?)
}

fn why_unfinished(trace: &Trace) -> Option<String> {
    match trace.status() {
        Status::CutShort(reason) => Some(reason),
        Status::Failed(faults) => faults.0.first().map(|fault| format!("the run failed: {}", fault.message)),
        _ => None,
    }
}

fn field(line: &mut Vec<u8>, name: &str, value: Option<&str>) -> io::Result<()> {
    let Some(value) = value else { return Ok(()) };
    write!(line, "\"{name}\": ")?;
    serde_json::to_writer(&mut *line, value)?;
    line.write_all(b", ")
}

fn too_long(state: u64) -> Diagnostic {
    Diagnostic::new(format!("state {state} takes more than {MAX_LINE_MIB} MiB as JSON"))
        .note("a .ktrace file stores shared terms once")
}

enum Refusal {
    TooLong,
    /// A patch cannot set a member to `null`.
    NullInPatch,
}

type Written = Result<(), Refusal>;

struct Json<'a> {
    signature: &'a Signature,
    out: &'a mut Vec<u8>,
}

impl Json<'_> {
    fn state(&mut self, before: Option<&Term>, after: &Term) -> Written {
        let (start, after) = (self.out.len(), self.unwrapped(after));
        let before = before.map(|before| self.unwrapped(before));
        if let Some(before) = before.filter(|&before| self.is_object(before) && self.is_object(after)) {
            self.put("\"patch\": ")?;
            match self.patch(before, after) {
                Err(Refusal::NullInPatch) => self.out.truncate(start),
                other => return other,
            }
        }
        self.put("\"state\": ")?;
        self.value(after, false)
    }

    fn unwrapped<'t>(&self, state: &'t Term) -> &'t Term {
        match state.args() {
            [cell] if self.signature[state.symbol()].name == WRAPPER => content(self.signature, cell),
            _ => state,
        }
    }

    fn is_object(&self, term: &Term) -> bool {
        matches!(Shape::of(self.signature, term), Shape::Cells(_) | Shape::Map(_))
    }

    fn put(&mut self, text: &str) -> Written {
        self.out.extend(text.as_bytes());
        if self.out.len() <= MAX_LINE_MIB << 20 { Ok(()) } else { Err(Refusal::TooLong) }
    }

    fn string(&mut self, text: &str) -> Written {
        serde_json::to_writer(&mut *self.out, text).map_err(|_| Refusal::TooLong)
    }

    fn text(&self, term: &Term) -> Result<String, Refusal> {
        let (text, whole) = print::inline(self.signature, term, MAX_LINE_MIB << 20);
        if whole { Ok(text) } else { Err(Refusal::TooLong) }
    }

    /// Writes the key of a member of the object whose members began at `start`.
    fn key(&mut self, start: usize, key: &str) -> Written {
        self.put(if self.out.len() > start { ", " } else { "" })?;
        self.string(key)?;
        self.put(": ")
    }

    /// The members of an object, but for the cells that `other` has in the same places.
    /// Instances of a repeated cell go by name and key, as in `thread 1`.
    fn members<'t>(&self, object: &'t Term, other: Option<&Term>) -> Result<IndexMap<String, &'t Term>, Refusal> {
        let signature = self.signature;
        let name = |cell: &Term| signature[cell.symbol()].name.as_str();
        let mut members = IndexMap::new();
        let Shape::Cells(slots) = Shape::of(signature, object) else {
            return map::iter(object).map(|entry| Ok((self.text(entry.key())?, entry.value()))).collect();
        };
        let others =
            if let Some(Shape::Cells(others)) = other.map(|it| Shape::of(signature, it)) { others } else { &[] };
        for (_, slot) in slots.iter().enumerate().filter(|(at, slot)| !others.get(*at).is_some_and(|it| it.is(slot))) {
            if is_instances(signature, slot) {
                for entry in map::iter(slot) {
                    let key = format!("{} {}", name(entry.value()), self.text(entry.key())?);
                    members.insert(key, content(signature, entry.value()));
                }
            } else if slot.is_node() || is_cell(signature, slot) {
                members.insert(name(slot).to_owned(), content(signature, slot));
            }
        }
        Ok(members)
    }

    fn value(&mut self, term: &Term, in_patch: bool) -> Written {
        let is_literal = self.signature[term.symbol()].name == LITERAL;
        with_stack(|| match Shape::of(self.signature, term) {
            Shape::Cells(_) | Shape::Map(_) => {
                self.put("{")?;
                let start = self.out.len();
                for (key, value) in self.members(term, None)? {
                    self.key(start, &key)?;
                    self.value(value, in_patch)?;
                }
                self.put("}")
            }
            Shape::List(items) => self.array(list::iter(items)),
            Shape::Set(elements) => self.array(map::iter(elements).map(map::Entry::key)),
            _ if is_literal && in_patch && term.text() == Some("null") => Err(Refusal::NullInPatch),
            _ if matches!(term.symbol(), Symbol::INT | Symbol::TRUE | Symbol::FALSE) => self.put(&self.text(term)?),
            _ => match term.text() {
                Some(text) if is_literal && is_scalar(text) => self.put(text),
                Some(text) if term.symbol() == Symbol::STRING => self.string(text),
                _ => self.string(&self.text(term)?),
            },
        })
    }

    fn array<'t>(&mut self, items: impl Iterator<Item = &'t Term>) -> Written {
        self.put("[")?;
        for (index, item) in items.enumerate() {
            self.put(if index > 0 { ", " } else { "" })?;
            self.value(item, false)?;
        }
        self.put("]")
    }

    /// Both are objects.
    fn patch(&mut self, before: &Term, after: &Term) -> Written {
        self.put("{")?;
        let start = self.out.len();
        for (key, old, new) in self.unshared(before, after)? {
            let member_start = self.out.len();
            match (old, new) {
                (Some(old), Some(new)) if self.is_object(old) && self.is_object(new) => {
                    self.key(start, &key)?;
                    let value_start = self.out.len();
                    with_stack(|| self.patch(old, new))?;
                    if self.out[value_start..] == *b"{}" {
                        self.out.truncate(member_start);
                    }
                }
                (old, new) if old == new => {}
                (_, Some(new)) => self.key(start, &key).and_then(|()| self.value(new, true))?,
                (_, None) => self.key(start, &key).and_then(|()| self.put("null"))?,
            }
        }
        self.put("}")
    }

    /// The members that two objects do not share, each with its value in both.
    fn unshared<'t>(&self, before: &'t Term, after: &'t Term) -> Result<Vec<Unshared<'t>>, Refusal> {
        if before.symbol() == after.symbol() && matches!(Shape::of(self.signature, after), Shape::Map(_)) {
            let mut found = Vec::new();
            map::diff(before, after, &mut |old, new| {
                let (key, value) = (new.or(old).map(map::Entry::key), map::Entry::value);
                found.extend(key.map(|key| Ok((self.text(key)?, old.map(value), new.map(value)))));
            });
            return found.into_iter().collect();
        }
        let (old, new) = (self.members(before, Some(after))?, self.members(after, Some(before))?);
        let gone = old.iter().filter(|(key, _)| !new.contains_key(*key));
        let changed = new.iter().filter(|(key, value)| !old.get(*key).is_some_and(|old| old.is(value)));
        Ok(gone.chain(changed).map(|(key, _)| (key.clone(), old.get(key).copied(), new.get(key).copied())).collect())
    }
}

type Unshared<'t> = (String, Option<&'t Term>, Option<&'t Term>);

/// A token from a file may hold anything.
fn is_scalar(text: &str) -> bool {
    (text.starts_with('"') || !text.contains(char::is_whitespace))
        && !text.contains('\n')
        && serde_json::from_str::<&serde_json::value::RawValue>(text).is_ok()
}
