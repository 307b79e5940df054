//! Which steps a user wants to see.

use std::sync::Arc;

use globset::{GlobBuilder, GlobMatcher};

use crate::text::{Diagnostic, did_you_mean};
use crate::trace::{Rule, RuleKind, Trace};

const LISTED_NAMES: usize = 6;

/// How much detail is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Labelled,
    Written,
    All,
}

impl Level {
    /// Labelled rules; where there are none, all written ones.
    pub fn default_for(rules: &[Rule]) -> Level {
        if rules.iter().any(|rule| rule.kind == RuleKind::Labelled) { Level::Labelled } else { Level::Written }
    }

    pub fn name(self) -> &'static str {
        match self {
            Level::Labelled => "labelled",
            Level::Written => "written",
            Level::All => "all",
        }
    }

    /// The next in the cycle labelled, written, all.
    pub fn next(self) -> Level {
        match self {
            Level::Labelled => Level::Written,
            Level::Written => Level::All,
            Level::All => Level::Labelled,
        }
    }

    fn admits(self, kind: RuleKind) -> bool {
        match self {
            Level::Labelled => kind == RuleKind::Labelled,
            Level::Written => kind != RuleKind::Generated,
            Level::All => true,
        }
    }
}

/// A step is shown if it passes every part. The default is what no flag gives.
///
/// Each entry of `rules` and `threads` is a name or a glob, or several with commas between them.
/// One that starts with `!` excludes. A rule goes by `label` and by `MODULE.label`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Filter {
    /// None for [`Level::default_for`]. It has no effect once `rules` picks any.
    pub level: Option<Level>,
    pub rules: Vec<String>,
    pub threads: Vec<String>,
    /// Only the steps that work on a piece that starts on one of these lines of the program.
    pub lines: Vec<usize>,
    /// Only these steps, in ascending order.
    pub steps: Option<Arc<[u64]>>,
}

impl Filter {
    pub fn all() -> Filter {
        Filter { level: Some(Level::All), ..Filter::default() }
    }

    /// Whoever asks for a line wants what happened there, labelled or not.
    pub fn level_for(&self, rules: &[Rule]) -> Level {
        self.level.unwrap_or_else(|| if self.lines.is_empty() { Level::default_for(rules) } else { Level::Written })
    }

    /// Whether it names the steps to show, rather than how much detail.
    pub fn picks_steps(&self) -> bool {
        let picks = |entry: &String| split(entry).any(|piece| !piece.starts_with('!'));
        self.rules.iter().any(picks) || !self.lines.is_empty() || self.steps.is_some()
    }

    /// For each rule, whether it passes.
    pub fn rule_mask(&self, rules: &[Rule]) -> Vec<bool> {
        let level = self.level_for(rules);
        let patterns = Patterns::new(&self.rules);
        let passes = |rule: &Rule| patterns.verdict(&[&rule.name, &rule.full_name(), rule.stem()]);
        rules.iter().map(|rule| passes(rule).unwrap_or_else(|| level.admits(rule.kind))).collect()
    }

    /// Whether steps without a thread pass, and then whether each thread does.
    pub fn thread_mask(&self, threads: &[String]) -> Vec<bool> {
        let patterns = Patterns::new(&self.threads);
        let named = threads.iter().map(|name| patterns.verdict(&[name]));
        [patterns.verdict(&[])].into_iter().chain(named).map(|verdict| verdict.unwrap_or(true)).collect()
    }

    /// Fails, suggesting near names, if an entry matches no rule or thread that the trace has so far.
    pub fn check(&self, trace: &Trace) -> Result<(), Diagnostic> {
        let rules = trace.rules();
        let rule_names = rules.iter().map(|rule| rule.name.clone());
        let rule_names = rule_names.chain(rules.iter().filter(|rule| rule.module.is_some()).map(Rule::full_name));
        let rule_names =
            rule_names.chain(rules.iter().filter(|rule| rule.stem() != rule.name).map(|rule| rule.stem().into()));
        Patterns::new(&self.rules).check("rule", &rule_names.collect::<Vec<_>>())?;
        Patterns::new(&self.threads).check("thread", &trace.threads())?;
        let last = trace.sources().iter().map(|source| source.line_count()).max();
        match (self.lines.iter().max(), last) {
            (Some(_), None) => Err(Diagnostic::new(format!("{} does not know its program's lines", trace.title()))),
            (Some(&line), Some(last)) if line > last => {
                Err(Diagnostic::new(format!("there is no line {line}: the program has {last}")))
            }
            _ => Ok(()),
        }
    }
}

/// The entries of one part of a filter.
struct Patterns(Vec<Entry>);

struct Entry {
    /// A name may hold commas, `!` and glob characters, so the whole text is tried first.
    whole: String,
    pieces: Vec<Pattern>,
}

struct Pattern {
    text: String,
    glob: Option<GlobMatcher>,
    excludes: bool,
}

impl Pattern {
    fn new(piece: &str) -> Pattern {
        let text = piece.strip_prefix('!').unwrap_or(piece).trim_start();
        let glob = text.contains(['*', '?', '[', '{', '\\']).then(|| GlobBuilder::new(text).build().ok()).flatten();
        Pattern { text: text.into(), glob: glob.map(|glob| glob.compile_matcher()), excludes: piece.starts_with('!') }
    }

    fn matches(&self, name: &str) -> bool {
        self.text == name || self.glob.as_ref().is_some_and(|glob| glob.is_match(name))
    }
}

impl Patterns {
    fn new(entries: &[String]) -> Patterns {
        let entry = |whole: &String| Entry { whole: whole.clone(), pieces: split(whole).map(Pattern::new).collect() };
        Patterns(entries.iter().map(entry).collect())
    }

    /// Whether something with these names passes; none if that is left to the default.
    fn verdict(&self, names: &[&str]) -> Option<bool> {
        let pieces = || self.0.iter().flat_map(|entry| &entry.pieces);
        let hit = |pattern: &Pattern| names.iter().any(|name| pattern.matches(name));
        if pieces().any(|pattern| pattern.excludes && hit(pattern)) {
            Some(false)
        } else if pieces().any(hit) || self.0.iter().any(|entry| names.contains(&entry.whole.as_str())) {
            Some(true)
        } else {
            pieces().any(|pattern| !pattern.excludes).then_some(false)
        }
    }

    fn check(&self, what: &str, names: &[String]) -> Result<(), Diagnostic> {
        let mut pieces = self.0.iter().filter(|entry| !names.contains(&entry.whole)).flat_map(|entry| &entry.pieces);
        let Some(stray) = pieces.find(|pattern| !names.iter().any(|name| pattern.matches(name))) else { return Ok(()) };
        let some: Vec<String> = names.iter().take(LISTED_NAMES).map(|name| format!("`{name}`")).collect();
        let help = did_you_mean(&stray.text, names).unwrap_or_else(|| match names {
            [] => format!("this trace has no {what}s"),
            _ => format!("its {what}s include {}", some.join(", ")),
        });
        Err(Diagnostic::new(format!("no {what} matches `{}`", stray.text)).note(help))
    }
}

/// Splits at the commas that are outside brackets.
fn split(entry: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0usize;
    let at_comma = move |character| {
        match character {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        character == ',' && depth == 0
    };
    entry.split(at_comma).map(str::trim).filter(|piece| !piece.is_empty())
}
