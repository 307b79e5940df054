//! The Informal Trace Format, which Quint and Apalache write.

#[cfg(test)]
mod tests;
mod value;
mod window;

use value::{Seen, ValueReader};
use window::Window;

use super::behaviour::{Action, Behaviour};
use super::fault::{Fault, Parsed};
use super::json::{Cursor, first_keys};
use super::values::{Dialect, Values};
use crate::source::{Input, Options};
use crate::text::{Diagnostic, Diagnostics};
use crate::trace::{Recorder, Stop, Trace, Violation};

/// Where Quint's `--mbt` puts the name of the action, now and in its first version.
const ACTION_VARIABLES: [&[u8]; 2] = [b"mbt::actionTaken", b"action_taken"];

pub fn recognises(_: &Input, start: &str) -> bool {
    let keys = first_keys(start);
    let has = |names: &[&str]| keys.iter().any(|key| names.contains(&key.as_str()));
    has(&["#meta", "vars", "states"]) && !has(&["state"])
}

pub fn open(input: Input, options: &Options) -> Result<Trace, Diagnostics> {
    let thread_by = options.thread_by.clone();
    Trace::produce(input.name.clone(), move |recorder| read(&mut Window::new(input), recorder, thread_by))
}

/// The members of a trace other than its states.
#[derive(Default)]
struct Header {
    is_tla: bool,
    is_violation: bool,
    source: Option<String>,
    parameters: Vec<String>,
    variables: Vec<String>,
}

impl Header {
    fn member(&mut self, cursor: &mut Cursor<'_>, key: &str) -> Parsed<()> {
        let names = |cursor: &mut Cursor<'_>| cursor.list(|cursor| cursor.string().map(String::from));
        match key {
            "vars" => self.variables = names(cursor)?,
            "params" => self.parameters = names(cursor)?,
            "#meta" if cursor.peek() == Some(b'{') => cursor.object(|cursor, key| {
                match (key, cursor.string_or_skip()?) {
                    ("status", Some(status)) => self.is_violation = matches!(&*status, "violation" | "failed"),
                    ("description", Some(text)) => self.is_tla |= text.contains("Apalache"),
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

fn read(window: &mut Window, recorder: &mut Recorder, thread_by: Option<String>) -> Result<(), Stop> {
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
    let values = Values::new(if header.is_tla { Dialect::Tla } else { Dialect::Quint });
    let mut behaviour = Behaviour::new(recorder, values, thread_by);
    for (names, lasting) in [(&header.parameters, true), (&header.variables, false)] {
        for name in names {
            behaviour.declare(&behaviour.values.word(name), lasting);
        }
    }
    states(window, &mut behaviour)?;
    members(window, &mut header, Some(behaviour.states()))?;
    window.parse(|cursor| cursor.finish())?;
    let Some(last) = behaviour.states().checked_sub(1) else { return Ok(()) };
    match loop_start {
        Some(index) if index > last => {
            return Err(Diagnostic::new(format!("{}: {}", window.name, no_such_state(index))).into());
        }
        Some(index) => behaviour.close_loop(index, ""),
        None => {}
    }
    if header.is_violation {
        let headline = format!("{} violates a checked property", header.source.as_deref().unwrap_or("the model"));
        behaviour.recorder.set_violation(Violation { headline, details: Vec::new(), state: last });
    }
    behaviour.finish();
    Ok(())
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

fn states(window: &mut Window, behaviour: &mut Behaviour<'_>) -> Result<(), Stop> {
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
        let mut action = Action::default();
        for (name, value) in seen.fields() {
            behaviour.assign(name, value);
            if name.bytes().is_some_and(|name| ACTION_VARIABLES.contains(&name)) {
                action.name = behaviour.values.as_string(value).filter(|name| !name.is_empty());
            }
        }
        behaviour.commit(action)?;
    }
    Ok(())
}
