//! Picks out the parts of a rule's text, and the matches of a search.

use std::sync::LazyLock;

use ratatui::text::Span;
use regex_automata::meta::Regex;

use super::{Look, Role, Spans};

/// The first that matches at a place wins.
const TOKENS: &[(&str, Role)] = &[
    (r"//.*", Role::Quiet),
    (r#""(?:[^"\\]|\\.)*""#, Role::Literal),
    (r"</?[a-zA-Z][a-zA-Z0-9_-]*>", Role::Cell),
    (r"=>|(?-u:\b)(?:rule|claim|context|requires|ensures|when)(?-u:\b)", Role::Keyword),
    (r"\.\.\.|~>", Role::Quiet),
    (r"[!?]?[A-Z_][a-zA-Z0-9_']*", Role::Variable),
    // Sorts and operators such as `+Int` are spelled like variables, and are not.
    (r"[-+*/%^<>=:.&|#]+[A-Z][a-zA-Z0-9]*|[a-z][a-zA-Z0-9_]*", Role::Text),
    (r"[0-9]+", Role::Literal),
];

static SCANNER: LazyLock<Option<Regex>> =
    LazyLock::new(|| Regex::new_many(&TOKENS.iter().map(|(pattern, _)| pattern).collect::<Vec<_>>()).ok());

impl Look {
    /// One line of K.
    pub fn k_source(&self, line: &str) -> Spans {
        let line = line.replace('\t', "    ");
        let (mut spans, mut end) = (Vec::new(), 0);
        for token in SCANNER.iter().flat_map(|scanner| scanner.find_iter(&line)) {
            spans.push(self.span(&line[end..token.start()], Role::Text));
            spans.push(self.span(&line[token.range()], TOKENS[token.pattern().as_usize()].1));
            end = token.end();
        }
        spans.push(self.span(&line[end..], Role::Text));
        spans
    }

    /// Restyles the stretches of `spans` that `find` names, as byte ranges of their joined text.
    pub fn mark_matches(&self, spans: Spans, find: impl Fn(&str) -> Vec<std::ops::Range<usize>>) -> Spans {
        let matches = find(&spans.iter().map(|span| span.content.as_ref()).collect::<String>());
        if matches.is_empty() {
            return spans;
        }
        let (mut marked, mut start) = (Vec::new(), 0);
        for span in spans {
            let end = start + span.content.len();
            let edges =
                matches.iter().flat_map(|range| [range.start, range.end]).filter(|at| (start..end).contains(at));
            let mut from = start;
            for to in edges.chain([end]) {
                let matched = matches.iter().any(|range| range.contains(&from));
                let style = if matched { self.theme.style(Role::Match) } else { span.style };
                marked.push(Span::styled(span.content[from - start..to - start].to_string(), style));
                from = to;
            }
            start = end;
        }
        marked
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ui::look::{Charset, Theme};

    fn look() -> Look {
        Look::new(Theme::bundled("dark").unwrap(), Charset::Unicode)
    }

    fn with_role(spans: &Spans, role: Role) -> Vec<&str> {
        let chosen = spans.iter().filter(|span| span.style == look().theme.style(role) && !span.content.is_empty());
        chosen.map(|span| span.content.as_ref()).collect()
    }

    #[test]
    fn a_rule_shows_its_keywords_cells_and_variables() {
        let spans = look().k_source("rule <k> I:Int / J => I /Int J ...</k> requires J =/=Int 0");
        assert_eq!(with_role(&spans, Role::Keyword), ["rule", "=>", "requires"]);
        assert_eq!(with_role(&spans, Role::Cell), ["<k>", "</k>"]);
        assert_eq!(with_role(&spans, Role::Variable), ["I", "J", "I", "J", "J"]);
    }

    #[test]
    fn a_match_may_cross_spans() {
        let spans = look().mark_matches(vec![Span::raw("x |-> "), Span::raw("15")], |_| vec![0..1, 2..7]);
        assert_eq!(with_role(&spans, Role::Match), ["x", "|-> ", "1"]);
    }
}
