//! K's regular expressions, which follow flex, and longest matches of them.

use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson;
use regex_automata::{Anchored, Input, MatchKind};
use rustc_hash::FxHashMap;

/// Counted repetitions multiply, so a short expression can ask for any amount of memory.
const MAX_AUTOMATON_BYTES: usize = 4 << 20;

pub struct Regex {
    automaton: DFA,
    cache: Cache,
}

impl Regex {
    /// `named` holds what `{Name}` stands for.
    pub fn new(source: &str, named: &FxHashMap<String, String>) -> Result<Regex, String> {
        let pattern = format!("(?m){}", translate(without_lookaround(source), named, 0)?);
        let automaton = DFA::builder()
            .configure(DFA::config().match_kind(MatchKind::All))
            .thompson(thompson::Config::new().nfa_size_limit(Some(MAX_AUTOMATON_BYTES)))
            .build(&pattern);
        let automaton = automaton.map_err(|error| {
            let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |error| error.source());
            let deepest = causes.last().map(|cause| cause.to_string()).unwrap_or_default();
            deepest.rsplit("error: ").next().unwrap_or_default().to_owned()
        })?;
        Ok(Regex { cache: automaton.create_cache(), automaton })
    }

    /// The length of the longest match that starts at `start`; 0 if there is none.
    pub fn longest(&mut self, text: &str, start: usize) -> usize {
        let input = Input::new(text).range(start..).anchored(Anchored::Yes);
        // The search only fails on settings that are not used here.
        self.automaton.try_search_fwd(&mut self.cache, &input).ok().flatten().map_or(0, |found| found.offset() - start)
    }
}

/// What is wrong with a regular expression, if anything.
pub fn check(source: &str, named: &FxHashMap<String, String>) -> Result<(), String> {
    Regex::new(source, named).map(drop)
}

/// Older K had no scanner, so tokens said what may not stand beside them. Longest match does that job now.
fn without_lookaround(source: &str) -> &str {
    let source = source.strip_prefix("(?<!").and_then(|rest| rest.split_once("])")).map_or(source, |(_, rest)| rest);
    source.rsplit_once("(?!").filter(|_| source.ends_with(')')).map_or(source, |(start, _)| start)
}

fn translate(source: &str, named: &FxHashMap<String, String>, depth: usize) -> Result<String, String> {
    const MAX_LEN: usize = 1 << 20;
    let literal = |character: char| format!("\\x{{{:x}}}", u32::from(character));
    let mut out = String::new();
    let mut chars = source.chars().peekable();
    let mut in_class = false;
    while let Some(character) = chars.next() {
        match character {
            '\\' => out.push_str(&literal(match chars.next().ok_or("it ends in a backslash")? {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                'f' => '\x0c',
                other => other,
            })),
            '[' if !in_class => {
                in_class = true;
                out.push('[');
                out.extend(chars.next_if_eq(&'^'));
            }
            ']' if in_class => {
                in_class = false;
                out.push(']');
            }
            '-' if in_class && !out.ends_with(['[', '^']) && chars.peek() != Some(&']') => out.push('-'),
            _ if in_class => out.push_str(&literal(character)),
            '{' => {
                let inside: String = chars.by_ref().take_while(|&next| next != '}').collect();
                if inside.starts_with(|first: char| first.is_ascii_digit()) {
                    out.push_str(&format!("{{{inside}}}"));
                } else if depth > named.len() || out.len() > MAX_LEN {
                    return Err(format!("`{{{inside}}}` is defined by itself, or is too large"));
                } else {
                    let body = named.get(&inside).ok_or(format!("no `syntax lexical` defines `{inside}`"))?;
                    out.push_str(&format!("(?:{})", translate(body, named, depth + 1)?));
                }
            }
            '^' if out.is_empty() => out.push('^'),
            '$' if chars.peek().is_none() => out.push('$'),
            '(' | ')' | '|' | '*' | '+' | '?' | '.' => out.push(character),
            _ => out.push_str(&literal(character)),
        }
    }
    Ok(out)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn longest(source: &str, text: &str) -> Result<usize, String> {
        let named = [("Digit".into(), "[0-9]".into()), ("Loop".into(), "{Loop}".into())].into_iter().collect();
        Regex::new(source, &named).map(|mut regex| regex.longest(text, 0))
    }

    #[test]
    fn the_longest_alternative_wins() {
        assert_eq!(longest("a|ab|abc", "abcd"), Ok(3));
        assert_eq!(longest(r"[\+-]?{Digit}{2,3}", "-12345"), Ok(4));
        assert_eq!(longest(r"(?<![a-z\_])[&&~\d]+", "&d~1"), Ok(3));
    }

    #[test]
    fn faults_are_named() {
        assert!(longest("{Letter}", "").unwrap_err().contains("Letter"));
        assert!(longest("{Loop}", "").unwrap_err().contains("itself"));
        assert!(longest("(a", "").unwrap_err().contains("unclosed group"));
    }
}
