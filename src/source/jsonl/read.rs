//! Reads a line at a time, from a file, a growing file or a pipe.

use std::borrow::Cow;
use std::io::{BufRead, Read};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::states::{States, Update, cause};
use crate::source::{Input, Options};
use crate::text::unreadable;
use crate::text::{Diagnostic, Diagnostics};
use crate::trace::{Growth, Recorder, Rule, RuleId, RuleKind, Stop, Trace};

const MAX_LINE_MIB: usize = 128;
const FIELDS: [&str; 4] = ["state", "rule", "patch", "thread"];

/// Values are taken apart later, so that a wrong type gets words of its own.
#[derive(Deserialize)]
struct Line<'j> {
    #[serde(borrow, default, deserialize_with = "even_null")]
    state: Option<&'j RawValue>,
    #[serde(borrow, default, deserialize_with = "even_null")]
    patch: Option<&'j RawValue>,
    #[serde(borrow)]
    rule: Option<&'j RawValue>,
    #[serde(borrow)]
    thread: Option<&'j RawValue>,
    #[serde(borrow)]
    module: Option<&'j RawValue>,
    #[serde(borrow)]
    kind: Option<&'j RawValue>,
    #[serde(borrow)]
    output: Option<&'j RawValue>,
    #[serde(borrow)]
    unfinished: Option<&'j RawValue>,
}

fn even_null<'j, D: Deserializer<'j>>(input: D) -> Result<Option<&'j RawValue>, D::Error> {
    <&RawValue>::deserialize(input).map(Some)
}

/// The text of a JSON string; none for any other value.
fn string(json: Option<&RawValue>) -> Option<Cow<'_, str>> {
    let text = json?.get();
    serde_json::from_str(text).map(Cow::Borrowed).or_else(|_| serde_json::from_str(text).map(Cow::Owned)).ok()
}

/// Whether more text could mend the fault. The parser calls half a number invalid, not unfinished.
fn runs_out(line: &[u8], error: &serde_json::Error) -> bool {
    error.is_eof() || serde_json::from_slice::<Line<'_>>(&[line, b"0"].concat()).is_err_and(|error| error.is_eof())
}

pub fn recognises(start: &str) -> bool {
    let start = start.trim_start();
    let first_key = start.strip_prefix('{').and_then(|rest| rest.trim_start().strip_prefix('"')?.split_once('"'));
    let first_line = serde_json::from_str::<Line<'_>>(start.lines().next().unwrap_or_default());
    first_key.is_some_and(|(key, rest)| FIELDS.contains(&key) && rest.trim_start().starts_with(':'))
        || (first_key.is_some() && first_line.is_ok_and(|line| line.state.is_some()))
}

pub fn open(input: Input, options: &Options) -> Result<Trace, Diagnostics> {
    let (name, growth) = (input.name.clone(), input.growth(options));
    Trace::produce(name.clone(), move |recorder| {
        let (states, rules) = (States::default(), FxHashMap::default());
        Lines { recorder, name, number: 1, started: false, unfinished: None, states, rules }
            .read(input.into_text(), growth)
    })
}

struct Lines<'r> {
    recorder: &'r mut Recorder,
    name: String,
    number: u64,
    started: bool,
    /// Why the trace stops early, if the latest line says that it does.
    unfinished: Option<String>,
    states: States,
    /// By name, module and kind.
    rules: FxHashMap<(String, Option<String>, &'static str), RuleId>,
}

impl Lines<'_> {
    fn read(&mut self, mut text: impl BufRead, mut growth: Option<Growth>) -> Result<(), Stop> {
        let mut line = Vec::new();
        loop {
            let room = (MAX_LINE_MIB << 20) - line.len();
            let read = text.by_ref().take(room as u64).read_until(b'\n', &mut line);
            read.map_err(|error| unreadable(&self.name, &error))?;
            let whole = line.ends_with(b"\n");
            if !whole && line.len() == MAX_LINE_MIB << 20 {
                return Err(self.fault(format!("the line is longer than the limit of {MAX_LINE_MIB} MiB")).into());
            }
            let outcome = match self.line(&line, whole) {
                Err(cut @ Stop::CutShort(_)) => Err(cut),
                other => {
                    other.map(|()| line.clear())?;
                    self.unfinished.clone().map_or(Ok(()), |reason| Err(Stop::CutShort(reason)))
                }
            };
            match &mut growth {
                _ if whole => self.number += 1,
                Some(growth) => self.recorder.await_growth(growth, outcome)?,
                None => return outcome,
            }
        }
    }

    /// A line that is not `whole` lacks its line end, and so may lack more.
    fn line(&mut self, bytes: &[u8], whole: bool) -> Result<(), Stop> {
        let line: Line<'_> = match (bytes.trim_ascii_start().first(), serde_json::from_slice(bytes)) {
            (None, _) => return Ok(()),
            (Some(b'{'), Ok(line)) => line,
            (Some(b'{'), Err(error)) if !whole && runs_out(bytes, &error) => {
                return Err(Stop::CutShort(format!("{} is cut short in line {}", self.name, self.number)));
            }
            (Some(b'{'), Err(error)) if error.is_eof() => {
                return Err(self.fault("the line ends before its object does: each must be on one line").into());
            }
            (Some(b'{'), Err(error)) => {
                let column = String::from_utf8_lossy(&bytes[..error.column().min(bytes.len())]).chars().count();
                return Err(self.fault(format!("{}, at column {column}", cause(&error))).into());
            }
            _ => return Err(self.fault("expected a JSON object").into()),
        };
        self.unfinished = string(line.unfinished).map(Cow::into_owned);
        let (json, update) = match (line.state, line.patch) {
            (None, None) if self.unfinished.is_some() => return Ok(()),
            (Some(state), None) => Ok((state, Update::Replace)),
            (None, Some(patch)) if self.started => Ok((patch, Update::Patch)),
            (None, _) if !self.started => Err("the first line needs a `state`"),
            (None, _) => Err("a step needs a `state` or a `patch`"),
            (Some(_), Some(_)) => Err("a line has a `state` or a `patch`, not both"),
        }
        .map_err(|cause| self.fault(cause))?;
        let rule = self.rule(&line).map_err(|cause| self.fault(cause))?;
        let thread = line.thread.map(|json| {
            let is_number = json.get().starts_with(|first: char| first == '-' || first.is_ascii_digit());
            let name = if is_number { Some(json.get().into()) } else { string(Some(json)) };
            name.ok_or_else(|| self.fault("`thread` must be a string or a number"))
        });
        let thread = thread.transpose()?;
        let state = self.states.advance(json, update).map_err(|cause| self.fault(cause))?;
        self.recorder.sync_signature(self.states.signature());
        match rule {
            Some(rule) => {
                let thread = thread.map(|name| self.recorder.thread_named(&name));
                self.recorder.push(rule, thread, &state)?;
            }
            None => self.recorder.start(&state)?,
        }
        self.started = true;
        string(line.output).into_iter().for_each(|text| self.recorder.output(text.as_bytes()));
        Ok(())
    }

    /// None for the first line. `module` and `kind` count only if they are what kstep writes,
    /// since other tools may use these names for fields of their own.
    fn rule(&mut self, line: &Line<'_>) -> Result<Option<RuleId>, &'static str> {
        let name = match (line.rule, self.started) {
            (None, false) => return Ok(None),
            (Some(_), false) => return Err("the first line is the initial state, so it has no `rule`"),
            (None, true) => return Err("a step needs a `rule`: only the first line has none"),
            (Some(_), true) => string(line.rule).ok_or("`rule` must be a string")?,
        };
        let kind = string(line.kind).and_then(|kind| RuleKind::named(&kind)).unwrap_or_default();
        let key = (name.into_owned(), string(line.module).map(Cow::into_owned), kind.name());
        Ok(Some(*self.rules.entry(key).or_insert_with_key(|(name, module, _)| {
            self.recorder.add_rule(Rule { module: module.clone(), kind, ..Rule::labelled(name) })
        })))
    }

    fn fault(&self, cause: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::new(format!("{}:{}: {cause}", self.name, self.number)).note(format!(
            "line {} of a JSON Lines trace should look like {}",
            self.number,
            match self.started {
                true => r#"{"rule": "add", "state": {"x": 1}}"#,
                false => r#"{"state": {"x": 0}}"#,
            }
        ))
    }
}
