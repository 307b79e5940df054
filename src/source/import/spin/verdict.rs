//! What a trail violates. SPIN says so only of assertions; the rest shows in how the trail ends.

use indexmap::IndexMap;

use super::line::{Process, without_outer_brackets};
use crate::source::import::pattern::Pattern;
use crate::source::import::specs::Place;

/// The file that SPIN writes an `ltl` formula's claim to.
const CLAIM_FILE: &str = "_spin_nvr.tmp";
const INFERRED: &str = "SPIN names no error here; if pan reported another, that is the cause";

#[derive(Default)]
pub struct Verdict {
    /// The first error, where it is, and the state that it is met in.
    error: Option<(String, Option<Place>)>,
    pub error_state: Option<u64>,
    /// What the verifier said, if its output is there too.
    verifiers: Option<String>,
    /// By name.
    formulas: IndexMap<String, String>,
    pub has_claim: bool,
    claim: Option<String>,
    /// The processes that are not in a valid end state.
    waiting: Vec<Process>,
    /// Whether the lines are those of `pan -r`, which marks the invalid end states and not the valid ones.
    pub is_verifiers_replay: bool,
    /// Whether this is a replay that came to its end, or a simulation that could not go on.
    pub has_ended: bool,
}

impl Verdict {
    pub fn error(&mut self, text: &str, place: Option<Place>) {
        self.error.get_or_insert((text.into(), place));
    }

    pub fn error_place(&self) -> Option<&Place> {
        self.error.as_ref()?.1.as_ref()
    }

    pub fn has_error(&self) -> bool {
        self.error.is_some()
    }

    pub fn position(&mut self, process: Process, is_valid_end: bool) {
        if process.pid.is_none() {
            (self.has_claim, self.claim) = (true, Some(process.proctype));
        } else if !is_valid_end {
            self.waiting.push(process);
        }
    }

    /// Takes what a line says, and says whether it was one of SPIN's own.
    pub fn remark(&mut self, line: &str) -> bool {
        static FORMULA: Pattern<2> = Pattern::new(r"^ltl ([A-Za-z0-9_]+): (.*)");
        static VERIFIERS: Pattern<1> = Pattern::new(r"pan:[0-9]*:? (.*) \(at depth [0-9]+\)");
        static SELECTED: Pattern<1> = Pattern::new(r"^pan: ltl formula (\S+)");
        if let Some(assertion) = line.strip_prefix("spin: text of failed assertion: ") {
            let unexplained = self.error.iter_mut().filter(|(text, _)| text == "assertion violated");
            let condition = without_outer_brackets(assertion.trim_start_matches("assert"));
            unexplained.for_each(|(text, _)| *text = format!("assertion violated: {condition}"));
        } else if let Some([name, formula]) = FORMULA.groups(line) {
            self.formulas.insert(name.into(), formula.into());
        } else if let Some([said]) = VERIFIERS.groups(line) {
            self.verifiers.get_or_insert(said.into());
        } else if let Some([name]) = SELECTED.groups(line) {
            self.claim = Some(name.into());
        } else if ["starting claim", "Never claim moves", "MSC: ~G"].iter().any(|start| line.starts_with(start)) {
            self.has_claim = true;
        } else {
            return false;
        }
        true
    }

    /// The headline and the details.
    pub fn told(&self, loop_start: Option<u64>) -> Option<(String, Vec<String>)> {
        let mut details: Vec<String> = self.verifiers.iter().map(|said| format!("pan: {said}")).collect();
        let stands = |process: &Process| {
            let place = process.place.as_ref().map(|place| format!(" at {}", place.short()));
            format!("{}{}", process.name(), place.unwrap_or_default())
        };
        let headline = match (&self.error, loop_start, self.verifiers.as_deref()) {
            (Some((text, Some(place))), ..) if place.file.ends_with(CLAIM_FILE) => {
                details.push(text.clone());
                self.broken_claim("")
            }
            (Some((text, Some(place))), ..) => format!("{}: {text}", place.short()),
            (Some((text, None)), ..) => text.clone(),
            (None, Some(start), _) if self.has_claim => self.broken_claim(&format!(" by the loop from state {start}")),
            (None, Some(start), said) => {
                format!("{} from state {start}", said.unwrap_or("acceptance or non-progress cycle"))
            }
            (None, None, Some(said)) if !said.starts_with("invalid end") => said.into(),
            _ if !self.has_ended => return None,
            (None, None, None) if self.has_claim => self.broken_claim(""),
            _ if self.waiting.is_empty() => self.verifiers.clone()?,
            _ => {
                details.extend(self.verifiers.is_none().then(|| INFERRED.into()));
                format!("invalid end state: {}", self.waiting.iter().map(stands).collect::<Vec<_>>().join(", "))
            }
        };
        details.extend(self.waiting.iter().map(|process| format!("{} has not ended", stands(process))));
        Some((headline, details))
    }

    fn broken_claim(&self, how: &str) -> String {
        let only = self.formulas.first().filter(|_| self.formulas.len() == 1);
        match (self.claim.as_ref().map_or(only, |name| self.formulas.get_key_value(name)), &self.claim) {
            (Some((name, formula)), _) => format!("ltl {name} is violated{how}: {formula}"),
            (None, Some(name)) => format!("claim {name} is violated{how}"),
            (None, None) => format!("the never claim is matched{how}"),
        }
    }
}
