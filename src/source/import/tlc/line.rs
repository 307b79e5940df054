//! What one line of TLC's output is, in its plain form or with `-tool`.

use std::borrow::Cow;

/// The endings of the messages that have a state after them and no numbered heading.
const LONE_STATE_MESSAGES: [&str; 4] =
    ["by the initial state:", "on the initial state:", "by the initial predicate:", "The error state is:"];
/// These only introduce a trace; the error is in the message before them.
const INTRODUCTIONS: [&str; 2] = ["The behavior up to this point is", "The following behavior constitutes"];

#[derive(Debug, PartialEq)]
pub enum Line<'a> {
    /// With `-tool`, each message lies between two marks.
    Start {
        is_error: bool,
    },
    End,
    State {
        number: u64,
        action: &'a str,
    },
    BackTo {
        number: u64,
        action: &'a str,
    },
    Stuttering,
    Text(&'a str),
}

impl Line<'_> {
    /// `after_start` is whether the line before was a [`Line::Start`].
    pub fn of(line: &str, after_start: bool) -> Line<'_> {
        let line = line.trim();
        // A model's own output need not end in a line break before the mark.
        if let Some((_, code)) = line.rsplit_once("@!@!@STARTMSG ").filter(|_| line.ends_with("@!@!@")) {
            return Line::Start { is_error: code.contains(":1 ") };
        } else if line.starts_with("@!@!@ENDMSG") {
            return Line::End;
        } else if let Some((number, action)) = line.strip_prefix("Back to state ").and_then(numbered) {
            return Line::BackTo { number, action };
        }
        let titled = line.strip_prefix("State ").or_else(|| line.strip_prefix("STATE "));
        let heading = titled.unwrap_or(line);
        let has_colon = heading.trim_start_matches(|digit: char| digit.is_ascii_digit()).starts_with(':');
        let Some((number, rest)) = numbered(heading).filter(|_| has_colon) else { return Line::Text(line) };
        if rest == "Stuttering" {
            Line::Stuttering
        } else if let Some(rest) = rest.strip_prefix("Back to state") {
            let (number, action) = numbered(rest.trim_start()).unwrap_or((number, rest.trim_start_matches([':', ' '])));
            Line::BackTo { number, action }
        } else if rest.starts_with('<') || (rest.is_empty() && (titled.is_some() || after_start)) {
            Line::State { number, action: rest }
        } else {
            Line::Text(line)
        }
    }
}

/// A leading number, and what follows its colon or stop.
fn numbered(text: &str) -> Option<(u64, &str)> {
    let rest = text.trim_start_matches(|digit: char| digit.is_ascii_digit());
    Some((text[..text.len() - rest.len()].parse().ok()?, rest.trim_start_matches([':', '.', ' '])))
}

pub fn precedes_lone_state(message: &str) -> bool {
    LONE_STATE_MESSAGES.iter().any(|ending| message.ends_with(ending))
}

pub fn is_introduction(message: &str) -> bool {
    INTRODUCTIONS.iter().any(|start| message.starts_with(start))
}

/// The action in `<Send(1) line 9, col 5 to line 11, col 20 of module Net>`, and its place, `Net.tla:9`.
pub fn action_and_place(heading: &str) -> (Option<&str>, Option<String>) {
    let inner = heading.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')).unwrap_or(heading);
    let located = inner.rsplit_once(" to line ").and_then(|(start, end)| {
        let (name, start) = start.rsplit_once("line ")?;
        Some((name.trim(), format!("{}.tla:{}", end.rsplit_once(" of module ")?.1, start.split_once(',')?.0)))
    });
    let (name, place) = located.map_or((inner, None), |(name, place)| (name, Some(place)));
    // `Action` is TLC's word for one without a name.
    (Some(name).filter(|name| !matches!(*name, "" | "Action")), place)
}

/// The line as TLC wrote it, before a terminal or a web page had it.
pub fn plain(line: &str) -> Cow<'_, str> {
    crate::text::with_plain_spaces(without_colour(line))
}

/// The line without the terminal's colour and cursor codes.
fn without_colour(line: &str) -> Cow<'_, str> {
    let Some((plain, coded)) = line.split_once("\x1b[") else { return line.into() };
    let after_code = |part| str::split_once(part, |last| ('@'..='~').contains(&last)).map_or("", |(_, rest)| rest);
    std::iter::once(plain).chain(coded.split("\x1b[").map(after_code)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_of_every_version_are_known() {
        for (line, kind) in [
            ("State 2: <Go>", Line::State { number: 2, action: "<Go>" }),
            ("STATE 2: <Go>", Line::State { number: 2, action: "<Go>" }),
            ("2: <Go>", Line::State { number: 2, action: "<Go>" }),
            ("State 2: ", Line::State { number: 2, action: "" }),
            ("Back to state 2: <Go>", Line::BackTo { number: 2, action: "<Go>" }),
            ("2: Back to state: <Go>", Line::BackTo { number: 2, action: "<Go>" }),
            ("STATE 5: Back to state 2.", Line::BackTo { number: 2, action: "" }),
            ("State 5: Stuttering", Line::Stuttering),
            ("5:Stuttering", Line::Stuttering),
            ("0. Line 9, column 1", Line::Text("0. Line 9, column 1")),
            ("7 states generated", Line::Text("7 states generated")),
            ("1 :> <<2>>", Line::Text("1 :> <<2>>")),
        ] {
            assert_eq!(Line::of(line, false), kind);
        }
    }
}
