//! The lines of one state: `/\ name = value`, where a value may be wrapped over many.

use rustc_hash::FxHashMap;

use super::value::ValueParser;
use crate::source::import::fault::{Fault, Parsed, Position};
use crate::source::import::values::Values;
use crate::term::Term;
use crate::text::Diagnostic;

#[derive(Default)]
pub struct Assignments {
    /// Names and values.
    pub finished: Vec<(Term, Term)>,
    /// The text of the assignment under way, and its first line.
    text: String,
    line: u64,
    /// For each variable, its latest text and value. Most are the same in the next state.
    latest: FxHashMap<Term, (String, Term)>,
}

impl Assignments {
    pub fn is_empty(&self) -> bool {
        self.text.is_empty() && self.finished.is_empty()
    }

    /// Whether `line`, which is not blank, belongs to the state.
    pub fn go_on_with(&mut self, values: &Values, line: &str) -> bool {
        let is_open = |this: &mut Self| this.parse(values).is_err_and(|fault| fault.ran_out());
        self.is_empty() || line.starts_with([' ', '\t']) || line.starts_with("/\\") || is_open(self)
    }

    pub fn add(&mut self, values: &Values, line: &str, number: u64) -> Parsed<()> {
        if line.trim_start().starts_with("/\\") {
            self.finish(values)?;
        }
        if self.text.is_empty() {
            self.line = number;
        } else {
            self.text.push('\n');
        }
        self.text.push_str(line);
        Ok(())
    }

    /// Ends the assignment under way.
    pub fn finish(&mut self, values: &Values) -> Parsed<()> {
        if !self.text.is_empty() {
            let assignment = self.parse(values)?;
            self.finished.push(assignment);
            self.text.clear();
        }
        Ok(())
    }

    /// How many variables the trace has had so far.
    pub fn variables(&self) -> usize {
        self.latest.len()
    }

    pub fn placed(&self, name: &str, fault: &Fault) -> Diagnostic {
        fault.in_file(name, self.text.as_bytes(), Position::line(self.line))
    }

    fn parse(&mut self, values: &Values) -> Parsed<(Term, Term)> {
        let named = self.text.trim_start().trim_start_matches("/\\").trim_start();
        let rest = named.trim_start_matches(|character: char| !character.is_whitespace() && character != '=');
        let name = &named[..named.len() - rest.len()];
        let Some(written) = rest.trim_start().strip_prefix('=').filter(|_| !name.is_empty()) else {
            let offset = self.text.len() - rest.trim_start().len();
            return Err(Fault::expected(self.text.as_bytes(), offset, "a variable's name and `=`"));
        };
        let name = values.word(name);
        if let Some((_, value)) = self.latest.get(&name).filter(|(text, _)| text == written) {
            return Ok((name, value.clone()));
        }
        let value = ValueParser::new(values, &self.text, self.text.len() - written.len()).whole()?;
        self.latest.insert(name.clone(), (written.into(), value.clone()));
        Ok((name, value))
    }
}
