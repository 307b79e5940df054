//! The Informal Trace Format, which Quint and Apalache write.

#[cfg(test)]
mod tests;
pub(super) mod value;
mod window;

use value::{Seen, ValueReader};
use window::Window;

use super::apalache;
use super::behaviour::{Action, Behaviour};
use super::specs::Specs;
use super::tla::module::formula_beside;
use super::values::Dialect;
use crate::source::{Input, Options};
use crate::text::Diagnostic;
use crate::text::fault::{Fault, Parsed};
use crate::text::json::{Cursor, first_keys};
use crate::trace::{Recorder, Stop, Violation};

pub fn recognises(_: &Input, start: &str) -> bool {
    let keys = first_keys(start);
    let has = |names: &[&str]| keys.iter().any(|key| names.contains(&key.as_str()));
    has(&["#meta", "vars", "states"]) && !has(&["state"])
}

/// The members of a trace other than its states.
#[derive(Default)]
struct Header {
    is_tla: bool,
    is_apalaches: bool,
    status: Option<String>,
    source: Option<String>,
    /// None until they have been read.
    parameters: Option<Vec<String>>,
    variables: Vec<String>,
}

impl Header {
    fn member(&mut self, cursor: &mut Cursor<'_>, key: &str) -> Parsed<()> {
        let names = |cursor: &mut Cursor<'_>| cursor.list(|cursor| cursor.string().map(String::from));
        match key {
            "vars" => self.variables = names(cursor)?,
            "params" => self.parameters = Some(names(cursor)?),
            "#meta" if cursor.peek() == Some(b'{') => cursor.object(|cursor, key| {
                match (key, cursor.string_or_skip()?) {
                    ("status", status) => self.status = status,
                    ("description", Some(text)) => self.is_apalaches = text.contains("Apalache"),
                    ("source", Some(source)) => {
                        self.is_tla |= source.ends_with(".tla");
                        self.source = Some(source);
                    }
                    _ => {}
                }
                Ok(())
            })?,
            _ => cursor.skip()?,
        }
        Ok(())
    }
}

pub fn read(input: Input, options: &Options, recorder: &mut Recorder) -> Result<(), Stop> {
    let (path, specs) = (input.path.clone(), Specs::near(&input, options));
    let window = &mut Window::new(input);
    let (mut header, mut loop_start) = (Header::default(), None);
    window.parse(|cursor| cursor.expect(b'{'))?;
    let mut members = |window: &mut Window, header: &mut Header, states: Option<u64>| {
        let mut first = states.is_none();
        while window.parse(|cursor| cursor.more(b'}', first))? {
            first = false;
            match window.parse(|cursor| cursor.key().map(String::from))?.as_str() {
                "states" if states.is_none() => return Ok(true),
                "loop" => loop_start = window.parse(|cursor| state_index(cursor, states))?,
                key => window.parse(|cursor| header.member(cursor, key))?,
            }
        }
        Ok::<bool, Stop>(false)
    };
    if !members(window, &mut header, None)? {
        return Err(Diagnostic::new(format!("{} looks like an ITF trace, but has no `states`", window.name)).into());
    }
    let dialect = if header.is_tla || header.is_apalaches { Dialect::Tla } else { Dialect::Quint };
    let mut behaviour = Behaviour::new(recorder, dialect, specs, options);
    for (names, lasting) in [(header.parameters.as_deref().unwrap_or_default(), true), (&header.variables, false)] {
        for name in names {
            behaviour.declare(&behaviour.values.word(name), lasting);
        }
    }
    states(window, &mut behaviour, header.parameters.is_some())?;
    members(window, &mut header, Some(behaviour.states()))?;
    let Some(last) = behaviour.states().checked_sub(1) else { return Ok(()) };
    match loop_start {
        Some(index) if index > last => {
            return Err(Diagnostic::new(format!("{}: {}", window.name, no_such_state(index))).into());
        }
        Some(index) => behaviour.close_loop(index, ""),
        None => {}
    }
    let loop_start = loop_start.or(behaviour.lasso_start());
    let source = header.source.as_deref().unwrap_or("the model");
    let said = |headline: String| Some(Violation { headline, details: Vec::new(), state: last });
    let violation = match header.status.as_deref() {
        Some("violation" | "failed") => said(format!("{source} violates a checked property")),
        Some("error") => said(format!("{source} meets an error here, which the file does not describe")),
        None if header.is_apalaches || behaviour.lasso_start().is_some() => {
            apalache::violation(path.as_deref(), formula_beside(path.as_deref()).as_deref(), loop_start, last)
        }
        _ => None,
    };
    if let Some(violation) = violation {
        behaviour.recorder.set_violation(violation);
    }
    behaviour.finish();
    window.parse(|cursor| cursor.finish())
}

/// Looks ahead, from between two states, for `params`.
fn later_parameters(cursor: &mut Cursor<'_>) -> Parsed<Vec<String>> {
    let (start, mut header) = (cursor.offset, Header::default());
    while cursor.more(b']', false)? {
        cursor.skip()?;
    }
    while cursor.more(b'}', false)? {
        let key = cursor.key()?;
        header.member(cursor, &key)?;
    }
    cursor.offset = start;
    Ok(header.parameters.unwrap_or_default())
}

/// `loop`, which is checked here if the states came before it.
fn state_index(cursor: &mut Cursor<'_>, states: Option<u64>) -> Parsed<Option<u64>> {
    if cursor.null()? {
        return Ok(None);
    }
    let (start, index) = (cursor.offset, cursor.count()?);
    if states.is_some_and(|states| index >= states) {
        Err(Fault::at(start, no_such_state(index)))
    } else {
        Ok(Some(index))
    }
}

fn no_such_state(index: u64) -> String {
    format!("`loop` names state {index}, which the trace does not have")
}

fn states(window: &mut Window, behaviour: &mut Behaviour<'_>, mut knows_parameters: bool) -> Result<(), Stop> {
    let (mut seen, mut text) = (Seen::default(), Vec::new());
    window.parse(|cursor| cursor.expect(b'['))?;
    while window.parse(|cursor| cursor.more(b']', behaviour.states() == 0))? {
        window.expect_about(text.len())?;
        window.parse(|cursor| {
            cursor.peek();
            let (rest, start) = (cursor.rest(), cursor.offset);
            let read = ValueReader::new(&mut behaviour.values).state(cursor, &mut seen, &text);
            read.inspect_err(|_| seen = Seen::default())?;
            rest[..cursor.offset - start].clone_into(&mut text);
            Ok(())
        })?;
        seen.fields().for_each(|(name, value)| behaviour.assign(name, value));
        if !knows_parameters && behaviour.unassigned().next().is_some() {
            knows_parameters = true;
            // A fault further on is reported when reading comes to it.
            for name in window.parse(later_parameters).unwrap_or_default() {
                behaviour.declare(&behaviour.values.word(&name), true);
            }
        }
        behaviour.commit(Action::default())?;
    }
    Ok(())
}
