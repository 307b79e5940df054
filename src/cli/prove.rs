//! `kstep prove`

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use clap::{Args, ValueHint, value_parser};
use indicatif::ProgressBar;

use super::explorer::{self, ExplorerOptions};
use super::options::DefinitionOptions;
use super::outcome::{Exit, Outcome, announce, keep_verdict, note, output};
use crate::engine::Compiled;
use crate::k::{Origin, Request, Rule, bundled};
use crate::prove::{self, FailedPath, Limits, Verdict};
use crate::source::{self, FailedClaim, Options, Setup};
use crate::text::{Diagnostic, Diagnostics, Span, read_source, sanitize, sanitize_lines};
use crate::ui::Session;

const SPINNER_TICK: Duration = Duration::from_millis(200);
/// A path that was given up has many conditions, and the first few show how it goes.
const CONDITIONS_WITHOUT_VERDICT: usize = 12;

#[derive(Args)]
#[command(after_help = "Examples:
  kstep prove sum-spec.k
  kstep prove sum-spec.k --claims loop,whole
  kstep prove max-spec.k -d mylang.k -o failure.ktrace

It prints #Top if every claim holds (exit code 0). Otherwise it prints a counterexample (1), or why there
is no verdict (3). It needs the SMT solver z3 on the PATH.")]
pub struct Prove {
    /// A K file of claims
    #[arg(value_hint = ValueHint::FilePath)]
    spec: PathBuf,
    /// Save the failing path as a trace, instead of opening the explorer on it
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// The module that holds the claims [default: named after the file, else its last]
    #[arg(long, value_name = "MODULE")]
    spec_module: Option<String>,
    /// Of the claims with labels, prove only these, given as NAME or MODULE.NAME
    #[arg(long, value_name = "LABELS", value_delimiter = ',')]
    claims: Vec<String>,
    /// Leave out the claims with these labels
    #[arg(long, value_name = "LABELS", value_delimiter = ',')]
    exclude: Vec<String>,
    /// Believe the claims with these labels, instead of proving them
    #[arg(long, value_name = "LABELS", value_delimiter = ',')]
    trusted: Vec<String>,
    /// Give up a path after N steps
    #[arg(long, value_name = "N", default_value_t = 100_000)]
    depth: u64,
    /// Give up a path after it has branched N times
    #[arg(long, value_name = "N", default_value_t = 100)]
    branches: u64,
    /// Give up a claim after this long
    #[arg(long, value_name = "SECONDS", default_value_t = 60, value_parser = value_parser!(u32).range(1..))]
    timeout: u32,
    /// Give up one question to the solver after this long
    #[arg(long, value_name = "MILLISECONDS", default_value_t = 5000, value_parser = value_parser!(u32).range(1..))]
    smt_timeout: u32,
    #[command(flatten)]
    definition: DefinitionOptions,
    #[command(flatten)]
    looks: ExplorerOptions,
}

impl Prove {
    pub fn run(self) -> Outcome {
        self.check_output()?;
        if self.spec.is_dir() || !self.spec.exists() && bundled::standing_in_for(&self.spec).is_none() {
            // The loader would take a bare word for the name of a bundled language.
            read_source(&self.spec)?;
        }
        let settings =
            (self.output.is_none() && io::stdout().is_terminal()).then(|| self.looks.settings()).transpose()?;
        let options = Options { depth: Some(self.depth), ..Options::default() };
        let (mut setup, title) =
            (Setup::new(self.request(), None, &options).map_err(with_advice)?, self.spec.display().to_string());
        announce(&setup.notices());
        if setup.definition.claims.is_empty() {
            let fault = Diagnostic::new(format!("{title} has no `claim`"));
            return Err(fault.note("claims are taken from one module and its imports; --spec-module picks it").into());
        }
        self.select(&mut setup.definition.claims)?;
        let setup = Arc::new(setup);
        let definition = &setup.definition;
        self.output.iter().try_for_each(|output| source::check_spared(output))?;
        let compiled = Compiled::new(definition)?;
        let spinner = ProgressBar::new_spinner();
        spinner.enable_steady_tick(SPINNER_TICK);
        let show_progress = |claim: &Rule| spinner.set_message(format!("proving {}", sanitize(&name(claim))));
        let verdicts = prove::prove(&compiled, &self.limits(), show_progress);
        spinner.finish_and_clear();
        let results: Vec<(&Rule, Verdict)> = definition.claims.iter().zip(verdicts?).collect();

        let refuted = results.iter().position(|(_, verdict)| matches!(verdict, Verdict::Refuted(_)));
        let worst = refuted.or_else(|| results.iter().position(|(_, verdict)| !verdict.stands()));
        let exit = if refuted.is_some() { Exit::FOUND } else { worst.map_or(Exit::FINE, |_| Exit::NO_VERDICT) };
        let is_wanted = self.output.is_some() || (settings.is_some() && exit == Exit::FOUND);
        let trace = worst.filter(|_| is_wanted).and_then(|index| {
            let (claim, verdict) = &results[index];
            let failed =
                FailedClaim { title: &title, index, headline: headline(claim, verdict), path: failed_path(verdict)? };
            Some(failed.trace(&setup, &compiled))
        });
        let saved = self.output.as_ref().zip(trace.as_ref()).map(|(file, trace)| source::save(&trace.clone()?, file));
        keep_verdict(print(&results))?;
        saved.transpose()?;
        match (trace, settings) {
            (Some(trace), Some(settings)) if exit == Exit::FOUND => explorer::open(Session::of(trace?), settings, exit),
            _ => Ok(exit),
        }
    }

    /// A claim that is left out is neither proved nor used. As in kprove, those without labels stay.
    fn select(&self, claims: &mut Vec<Rule>) -> Result<(), Diagnostic> {
        let known: Vec<String> = claims.iter().flat_map(labels).collect();
        if let Some(stray) =
            self.claims.iter().chain(&self.exclude).chain(&self.trusted).find(|label| !known.contains(label))
        {
            return Err(Diagnostic::new(format!("no claim has the label `{stray}`")).suggest(stray, &known));
        }
        let is_among = |claim: &Rule, chosen: &[String]| labels(claim).iter().any(|label| chosen.contains(label));
        for claim in claims.iter_mut().filter(|claim| is_among(claim, &self.trusted)) {
            claim.heading.attributes = claim.heading.attributes.clone().with("trusted", "");
        }
        let is_chosen =
            |claim: &Rule| self.claims.is_empty() || labels(claim).is_empty() || is_among(claim, &self.claims);
        claims.retain(|claim| {
            (is_chosen(claim) || claim.heading.attributes.has("trusted")) && !is_among(claim, &self.exclude)
        });
        match claims.iter().any(is_chosen) {
            true => Ok(()),
            false => Err(Diagnostic::new("`--exclude` leaves no claim to prove")),
        }
    }

    fn check_output(&self) -> Result<(), Diagnostic> {
        let Some(output) = &self.output else { return Ok(()) };
        if output.as_os_str() == "-" {
            return Err(Diagnostic::new("the verdict goes to standard output: name a file with `-o`"));
        }
        Ok(())
    }

    fn request(&self) -> Request {
        let DefinitionOptions { definition, main_module, syntax_module, md_selector, mut include } =
            self.definition.clone();
        let text = |path: &Path| path.to_string_lossy().into_owned();
        // A spec that requires the definition by its bare name means this one, and not a bundled namesake.
        include.extend(definition.iter().filter(|file| file.is_file()).filter_map(|file| Some(file.parent()?.into())));
        // The claims' module imports the semantics, so a main module for that is not needed.
        let is_for_claims = |_: &String| definition.is_none();
        Request {
            main_module: self.spec_module.clone().or(main_module.filter(is_for_claims)),
            file: text(definition.as_ref().unwrap_or(&self.spec)),
            specification: Some(text(&self.spec)),
            syntax_module,
            md_selector,
            include,
        }
    }

    fn limits(&self) -> Limits {
        Limits {
            depth: self.depth,
            branches: self.branches,
            time_per_claim: Duration::from_secs(self.timeout.into()),
            time_per_query: Duration::from_millis(self.smt_timeout.into()),
        }
    }
}

/// The name that a parser stumbled over: `$x`, or a plain word, which K takes for the start of a call.
fn undeclared_name((span, expected): &(Span, String)) -> Option<&str> {
    let (before, after) = span.file.text.split_at(span.range.start);
    let is_outside = |character: char| !character.is_alphanumeric();
    let name = match after.strip_prefix('$') {
        Some(rest) => &after[..=rest.find(is_outside).unwrap_or(rest.len())],
        None => before.trim_end().rsplit(is_outside).next().filter(|_| expected == "expected `(`")?,
    };
    name.trim_start_matches('$').starts_with(char::is_lowercase).then_some(name)
}

/// Adds advice to the faults that are usual in a first spec.
fn with_advice(mut faults: Diagnostics) -> Diagnostics {
    for fault in &mut faults.0 {
        if let Some(name) = fault.place.as_ref().and_then(undeclared_name) {
            fault.notes.push(format!("to use `{name}` as a name, declare it: `syntax Id ::= \"{name}\" [token]`"));
        } else if fault.message.starts_with("there is no module") && fault.place.is_some() {
            fault.notes.push("name the definition with `requires \"FILE\"` in the spec, or with -d".into());
        }
    }
    faults
}

/// A claim's label, without and with its module.
fn labels(claim: &Rule) -> Vec<String> {
    let (module, name) = (&claim.heading.module, &claim.heading.name);
    let own = name.strip_prefix(&format!("{module}.")).unwrap_or(name);
    if claim.heading.origin == Origin::Labelled { vec![own.into(), format!("{module}.{own}")] } else { Vec::new() }
}

fn name(claim: &Rule) -> String {
    match claim.heading.origin {
        Origin::Labelled => format!("claim {} at {}", claim.heading.name, claim.heading.span.short_place()),
        _ => format!("the claim at {}", claim.heading.name),
    }
}

fn failed_path(verdict: &Verdict) -> Option<&FailedPath> {
    if let Verdict::Refuted(path) | Verdict::Undecided(_, Some(path)) = verdict { Some(path) } else { None }
}

fn headline(claim: &Rule, verdict: &Verdict) -> String {
    let name = name(claim);
    match verdict {
        Verdict::Proved => format!("{name} holds"),
        Verdict::Vacuous => format!("{name} holds only because no state meets its left side and its `requires`"),
        Verdict::Trusted => format!("{name} is trusted, not proved"),
        Verdict::Refuted(path) => match path.cells.as_slice() {
            [] if !claim.ensures.is_true() => format!("{name} fails: a run ends where `ensures` does not hold"),
            [] => format!("{name} fails: a run ends without meeting the goal"),
            [cell] => format!("{name} fails: {cell} differs from the goal"),
            cells => format!("{name} fails: {} differ from the goal", cells.join(" and ")),
        },
        Verdict::Undecided(cause, _) => format!("no verdict on {name}: {}", cause.message),
    }
}

fn print(results: &[(&Rule, Verdict)]) -> io::Result<()> {
    let (mut out, is_proved) = (output(), results.iter().all(|(_, verdict)| verdict.stands()));
    let mut blocks = Vec::new();
    for (claim, verdict) in results {
        match verdict {
            Verdict::Proved if is_proved => {}
            _ if verdict.stands() => note(&headline(claim, verdict)),
            _ => blocks.push(explanation(claim, verdict).join("\n")),
        }
    }
    writeln!(out, "{}", if is_proved { "#Top".into() } else { blocks.join("\n\n") })?;
    out.flush()
}

fn explanation(claim: &Rule, verdict: &Verdict) -> Vec<String> {
    let mut lines = vec![headline(claim, verdict)];
    if let Verdict::Undecided(cause, _) = verdict {
        lines.extend(cause.place.iter().map(|(span, _)| format!("  at {span}")));
        lines.extend(cause.notes.iter().map(|note| format!("  note: {note}")));
    }
    if let Some(path) = failed_path(verdict) {
        let shown = if matches!(verdict, Verdict::Refuted(_)) { usize::MAX } else { CONDITIONS_WITHOUT_VERDICT };
        lines.extend([String::new(), path.end.clone()]);
        lines.extend(path.predicates.iter().take(shown).map(|predicate| format!("#And {predicate}")));
        lines.extend((path.predicates.len() > shown).then(|| format!("and {} more", path.predicates.len() - shown)));
    }
    if let Verdict::Refuted(path) = verdict {
        lines.extend([String::new()].into_iter().chain(path.differences.iter().cloned()));
        lines.extend(
            (!path.values.is_empty()).then(|| format!("Values that break the claim: {}", path.values.join(", "))),
        );
    }
    lines.iter().map(|line| sanitize_lines(line).into()).collect()
}
