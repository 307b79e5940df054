//! What is wrong with a definition that loads: all that `kompile` would refuse or warn of, and likely mistakes.

mod attributes;
mod compiled;
mod coverage;
mod dialect;
mod overloads;
mod productions;
mod rules;
#[cfg(test)]
mod tests;
mod tokens;

use crate::engine::lowered::Lowered;
use crate::k::Definition;
use crate::text::{Diagnostic, Diagnostics, Severity, Span};

pub struct Finding {
    /// An error is what `kompile` refuses.
    pub severity: Severity,
    /// Names the kind of finding, for people to look up and for editors.
    pub code: &'static str,
    pub diagnostic: Diagnostic,
}

#[derive(Default)]
struct Findings {
    all: Vec<Finding>,
    /// False before a run, which skips the checks that can only warn.
    wants_warnings: bool,
}

impl Findings {
    /// `mend` says what to do about it.
    fn error(&mut self, code: &'static str, span: &Span, message: impl Into<String>, mend: impl Into<String>) {
        self.add(Severity::Error, code, Diagnostic::at(span, message).note(mend));
    }

    fn warning(&mut self, code: &'static str, span: &Span, message: impl Into<String>, mend: impl Into<String>) {
        self.add(Severity::Warning, code, Diagnostic::at(span, message).note(mend));
    }

    fn add(&mut self, severity: Severity, code: &'static str, diagnostic: Diagnostic) {
        self.all.push(Finding { severity, code, diagnostic });
    }

    /// By file and place, each once.
    fn sorted(mut self) -> Vec<Finding> {
        let key = |finding: &Finding| {
            let place = finding.diagnostic.place.as_ref().map(|(span, _)| (span.file.name.clone(), span.range.start));
            (place, finding.code, finding.diagnostic.message.clone())
        };
        self.all.sort_by_cached_key(key);
        self.all.dedup_by(|one, other| key(one) == key(other));
        self.all
    }
}

/// The checks that need no more than the text and the syntax.
fn of_text(definition: &Definition, wants_warnings: bool) -> Findings {
    let mut findings = Findings { all: Vec::new(), wants_warnings };
    attributes::check(definition, &mut findings);
    productions::check(definition, &mut findings);
    tokens::check(definition, &mut findings);
    rules::check(definition, &mut findings);
    compiled::check(definition, &mut findings);
    dialect::check(definition, &mut findings);
    findings
}

/// What `kompile` would refuse with either backend.
pub fn refusals(definition: &Definition) -> Vec<Finding> {
    let is_refused = |finding: &Finding| finding.severity == Severity::Error;
    of_text(definition, false).sorted().into_iter().filter(is_refused).collect()
}

/// Every finding, or else the errors that kept the definition from loading.
pub fn findings(loaded: &Result<Definition, Diagnostics>) -> Vec<Finding> {
    let mut findings = loaded.as_ref().map(|definition| of_text(definition, true)).unwrap_or_default();
    match loaded.as_ref().map_err(Diagnostics::clone).and_then(Lowered::new) {
        Ok(lowered) => {
            overloads::check(lowered.definition, &mut findings);
            coverage::check(&lowered, &mut findings);
        }
        Err(errors) => errors.0.into_iter().for_each(|error| findings.add(Severity::Error, "load", error)),
    }
    findings.sorted()
}
