//! `kstep calls`

use std::io::{self, Write};

use clap::Args;
use serde::Serialize;

use super::options::{At, TraceOptions};
use super::outcome::{Exit, Failure, Outcome, note, output};
use super::{reading, show};
use crate::term::print::Style;
use crate::text::{Diagnostic, sanitize, sanitize_json};
use crate::trace::calls::{CallQuery, ListedCall};
use crate::trace::{Status, Trace};

const PAGE: usize = 100_000;
/// Deeper calls are not indented or nested any further, since neither a line nor a JSON reader has room for that.
const DEEPEST: usize = 40;

#[derive(Args)]
#[command(after_help = "Examples:
  kstep calls sum.imp --at 14
  kstep calls sum.imp --at 14 --details --json

In the last state of a run that fails, it prints the calls of the step that could not be made.")]
pub struct Calls {
    /// The step
    #[arg(long, value_name = "N|last", default_value = "last")]
    at: At,
    /// Print side conditions too, and the equations that were tried and did not apply
    #[arg(long)]
    details: bool,
    /// Print only this many levels of calls
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    levels: Option<u32>,
    /// Print one JSON object: step, and calls, each with depth, kind, call, equation, result, calls
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    trace: TraceOptions,
}

impl Calls {
    pub fn run(self) -> Outcome {
        let trace = self.trace.open()?;
        let (steps, mut out) = (self.steps(&trace)?, output());
        for &step in &steps {
            let heading = match step > trace.steps() {
                true => format!("step {step} fails"),
                false => show::step_heading(&mut trace.reader(), step)?,
            };
            let mut depth = None;
            self.each_call(&trace, step, |call| {
                match (self.json, depth) {
                    (true, None) => write!(out, "{{\"step\":{step},\"calls\":[")?,
                    (false, None) => writeln!(out, "{heading}")?,
                    _ => {}
                }
                let previous = depth.replace(call.depth.min(DEEPEST));
                if self.json { write_json(call, previous, &mut out) } else { write_line(call, &mut out) }
            })?;
            match (self.json, depth) {
                (true, Some(depth)) => writeln!(out, "{}", "]}".repeat(depth + 2))?,
                (true, None) if steps.len() == 1 => writeln!(out, "{{\"step\":{step},\"calls\":[]}}")?,
                (false, None) => writeln!(out, "{heading}\ncalls no function")?,
                _ => {}
            }
        }
        out.flush()?;
        Ok(Exit::FINE)
    }

    /// The step that `--at` names. In the last state of a failed run, the one that failed comes too.
    fn steps(&self, trace: &Trace) -> Result<Vec<u64>, Failure> {
        let wanted = if let At::Step(step) = self.at { step } else { u64::MAX };
        let last = trace.wait_for(wanted.saturating_add(1));
        let has_failed = matches!(trace.status(), Status::Failed(_));
        if has_failed && (self.at == At::Last || wanted == last + 1 || (wanted, last) == (0, 0)) {
            return Ok(vec![last + 1]);
        }
        match reading::resolve(trace, self.at)? {
            0 => Err(Diagnostic::new("state 0 is the start, so no step has called anything yet").into()),
            step if has_failed && step == last && !self.json => Ok(vec![step, step + 1]),
            step => Ok(vec![step]),
        }
    }

    fn each_call(
        &self,
        trace: &Trace,
        step: u64,
        mut each: impl FnMut(&ListedCall) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let levels = self.levels.map_or(usize::MAX, |levels| levels as usize);
        let mut query =
            CallQuery { parent: None, levels, range: 0..PAGE, details: self.details, style: Style::default() };
        loop {
            let page = trace.calls(step, &query).map_err(Diagnostic::new)?;
            page.calls.iter().try_for_each(&mut each)?;
            if page.total <= query.range.end {
                page.fault.as_deref().into_iter().for_each(note);
                return Ok(());
            }
            query.range = query.range.end..query.range.end + PAGE;
        }
    }
}

fn write_line(ListedCall { depth, call, .. }: &ListedCall, out: &mut impl Write) -> io::Result<()> {
    let level = if *depth > DEEPEST { format!("[{depth}] ") } else { String::new() };
    writeln!(out, "{}{level}{}", "  ".repeat(DEEPEST.min(*depth)), sanitize(&call.to_string()))
}

#[derive(Serialize)]
struct JsonCall<'a> {
    depth: usize,
    kind: &'a str,
    call: &'a str,
    equation: Option<&'a str>,
    result: Option<&'a str>,
}

/// Closes the calls that this one is not inside, and leaves its own list open. `previous` is the depth of the last.
fn write_json(listed: &ListedCall, previous: Option<usize>, out: &mut impl Write) -> io::Result<()> {
    let ListedCall { depth, call, .. } = listed;
    if let Some(closed) = previous.and_then(|previous| previous.checked_sub(DEEPEST.min(*depth))) {
        write!(out, "{},", "]}".repeat(closed + 1))?;
    }
    let (equation, result) = (call.equation.as_deref(), call.result.as_deref());
    let object =
        serde_json::to_string(&JsonCall { depth: *depth, kind: call.kind.name(), call: &call.text, equation, result })?;
    write!(out, "{},\"calls\":[", sanitize_json(object.strip_suffix('}').unwrap_or(&object)))
}
