//! Regular expressions for the lines that tools print.

use std::sync::OnceLock;

use regex_automata::meta::Regex;

/// An expression with `GROUPS` groups, compiled when it is first used.
pub struct Pattern<const GROUPS: usize> {
    source: &'static str,
    compiled: OnceLock<Regex>,
}

impl<const GROUPS: usize> Pattern<GROUPS> {
    pub const fn new(source: &'static str) -> Self {
        Pattern { source, compiled: OnceLock::new() }
    }

    fn regex(&self) -> &Regex {
        self.compiled.get_or_init(|| Regex::new(self.source).expect("patterns are constants"))
    }

    /// Where the first match starts.
    pub fn start(&self, text: &str) -> Option<usize> {
        self.regex().find(text).map(|found| found.start())
    }

    pub fn matches(&self, text: &str) -> bool {
        self.regex().is_match(text)
    }

    /// The groups of the first match. One that took no part in it is empty.
    pub fn groups<'t>(&self, text: &'t str) -> Option<[&'t str; GROUPS]> {
        let mut captures = self.regex().create_captures();
        self.regex().captures(text, &mut captures);
        let group = |index: usize| captures.get_group(index + 1).map_or("", |span| &text[span.range()]);
        captures.is_match().then(|| std::array::from_fn(group))
    }
}
