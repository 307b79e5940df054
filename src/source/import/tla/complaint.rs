//! One of TLC's errors: what it says, and where in the spec.

use crate::source::import::pattern::Pattern;
use crate::source::import::specs::{Place, Specs};
use crate::text::one_line;

const MOST_LINES: usize = 20;
/// TLC starts many errors with these lines, which say nothing of them.
const PREAMBLE: [&str; 4] =
    ["TLC threw an unexpected exception", "This was probably caused by", "See the User Output", "The exception was a"];
const FAILED_ASSERT: &str = "The first argument of Assert evaluated to FALSE; the second argument was:";

#[derive(Default)]
pub struct Complaint {
    lines: Vec<String>,
    /// The innermost of the expressions that were being evaluated, as TLC wrote it and as a place.
    innermost: Option<(String, Place)>,
}

impl Complaint {
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    pub fn place(&self) -> Option<&Place> {
        self.innermost.as_ref().map(|(_, place)| place).filter(|_| !self.is_empty())
    }

    pub fn add(&mut self, line: &str) {
        let line = line.trim_start_matches([':', ' ']);
        if self.lines.len() < MOST_LINES && !line.is_empty() {
            self.lines.push(line.into());
        }
    }

    /// The last words of the message, even if they were broken over two lines.
    pub fn ending(&self) -> String {
        self.lines[self.lines.len().saturating_sub(2)..].join(" ")
    }

    /// Takes note of `line` if it is one of the list of nested expressions, and says whether it is.
    pub fn take_position(&mut self, line: &str) -> bool {
        static POSITION: Pattern<5> =
            Pattern::new(r"^[0-9]+\. (Line ([0-9]+), column ([0-9]+) to line ([0-9]+), column ([0-9]+) in \S+)");
        let Some([written, numbers @ ..]) = POSITION.groups(line) else { return false };
        let module = written.rsplit(' ').next().unwrap_or_default();
        let place = Place::in_module(module, numbers.map(|number| number.parse().unwrap_or(0)));
        self.innermost = Some((written.into(), place));
        true
    }

    /// The place and the first sentence that tells something; then the rest. None if nothing was said.
    pub fn told(&self, specs: &mut Specs) -> Option<(String, Vec<String>)> {
        let telling = self.lines.iter().skip_while(|line| PREAMBLE.iter().any(|start| line.starts_with(start)));
        let mut lines: Vec<String> = telling.cloned().collect();
        if lines.is_empty() {
            lines.push(self.lines.first()?.clone());
        }
        let ends_sentence = |line: &String| line.ends_with('.') && !line.ends_with("failed.");
        let len = lines.iter().position(ends_sentence).map_or(lines.len(), |last| last + 1);
        let sentence = lines[..len].join(" ");
        let mut details = lines.split_off(len);
        let headline = match sentence.split_once(FAILED_ASSERT) {
            Some((_, text)) => {
                details.insert(0, sentence.clone());
                format!("Assert failed:{text}")
            }
            None => sentence.trim_end_matches([':', '.']).into(),
        };
        static PROPERTY: Pattern<1> =
            Pattern::new(r"(?:[Ii]nvariant|[Pp]roperty) (\S+) (?:is violated|was violated|failed)");
        if let Some(definition) = PROPERTY.groups(&sentence).and_then(|[name]| specs.definition(name)) {
            details.push(format!("{}: {}", definition.short_place(), one_line(definition.text())));
        }
        let Some((written, place)) = &self.innermost else { return Some((headline, details)) };
        let quoted = specs.span(place).map(|span| format!(": {}", one_line(span.text()))).unwrap_or_default();
        details.push(format!("{written}{quoted}"));
        Some((format!("{}: {headline}", place.exact()), details))
    }
}
