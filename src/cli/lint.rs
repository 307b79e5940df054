//! `kstep lint`

use std::io::{self, IsTerminal, Write};
use std::mem::ManuallyDrop;

use clap::Args;
use crossterm::cursor::MoveTo;
use crossterm::execute;
use crossterm::terminal::{Clear, ClearType};
use serde_json::json;

use super::options::{DefinitionOptions, RunOptions};
use super::outcome::{Exit, Outcome, keep_verdict, note, output};
use crate::host::changes;
use crate::k::{Definition, Request};
use crate::lint::{self, Finding};
use crate::text::{Diagnostic, Severity, sanitize_json};

#[derive(Args)]
#[command(after_help = "Examples:
  kstep lint -d mylang.k           all that kompile would refuse or warn of, and likely mistakes
  kstep lint -d mylang.k --json    the same for an editor, one finding to a line
  kstep lint -d mylang.k --watch   again after each save

Exit codes: 0 no errors, 1 kompile would refuse the definition or kstep cannot load it.")]
pub struct Lint {
    /// Print each finding as one line of JSON
    #[arg(long)]
    json: bool,
    /// Look again whenever a file of the definition is saved, until Ctrl-C
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    definition: DefinitionOptions,
}

impl Lint {
    pub fn run(self) -> Outcome {
        let request = Request::of(&self.definition.with(&RunOptions::default()), None);
        let request =
            request.ok_or_else(|| Diagnostic::new("there is no definition to look at").note("name one with `-d`"))?;
        if request.names_kompiled() {
            let message = format!("`lint` needs the definition's K source, and {} is compiled", request.file);
            return Err(Diagnostic::new(message).into());
        }
        if !self.watch {
            let findings = lint::findings(&ManuallyDrop::new(Definition::load(&request, None)));
            keep_verdict(self.print(&findings))?;
            return Ok(self.conclude(&findings));
        }
        loop {
            let findings = lint::findings(&Definition::load(&request, None));
            if io::stdout().is_terminal() && !self.json {
                execute!(io::stdout(), Clear(ClearType::All), MoveTo(0, 0))?;
            }
            self.print(&findings)?;
            self.conclude(&findings);
            changes::await_save();
        }
    }

    fn conclude(&self, findings: &[Finding]) -> Exit {
        let errors = findings.iter().filter(|finding| finding.severity == Severity::Error).count();
        if !self.json {
            let counted = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
            note(&format!("{}, {}", counted(errors, "error"), counted(findings.len() - errors, "warning")));
        }
        if errors == 0 { Exit::FINE } else { Exit::FOUND }
    }

    fn print(&self, findings: &[Finding]) -> io::Result<()> {
        let mut out = output();
        for finding in findings {
            match self.json {
                true => writeln!(out, "{}", sanitize_json(&as_json(finding).to_string()))?,
                false => writeln!(out, "{}\n", finding.diagnostic.render(finding.severity, Some(finding.code)))?,
            }
        }
        // An editor has to know when a round is over, and that it has found nothing.
        if self.json && self.watch {
            writeln!(out)?;
        }
        out.flush()
    }
}

fn as_json(Finding { severity, code, diagnostic }: &Finding) -> serde_json::Value {
    let (span, label) = diagnostic.place.as_ref().map(|(span, label)| (span, label)).unzip();
    let position = |offset: fn(&std::ops::Range<usize>) -> usize| {
        span.map(|span| span.file.line_and_column(offset(&span.range)))
            .map(|(line, column)| json!({ "line": line, "column": column }))
    };
    let notes: Vec<&String> = label.into_iter().filter(|label| !label.is_empty()).chain(&diagnostic.notes).collect();
    json!({
        "severity": if *severity == Severity::Error { "error" } else { "warning" },
        "code": code,
        "message": diagnostic.message,
        "notes": notes,
        "file": span.map(|span| &span.file.name),
        "start": position(|range| range.start),
        "end": position(|range| range.end),
    })
}
