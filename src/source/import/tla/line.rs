//! What one line of TLC's output is, in its plain form or with `-tool`.

use crate::source::import::pattern::Pattern;
use crate::source::import::specs::Place;

/// The endings of the messages that have a state after them and no numbered heading.
const LONE_STATE_MESSAGES: [&str; 4] =
    ["by the initial state:", "on the initial state:", "by the initial predicate:", "The error state is:"];
/// These only introduce a trace or a list of places; the error is in the message before them.
const INTRODUCTIONS: [&str; 4] =
    ["The behavior up to", "The following behavior", "The error state is", "The error occurred when"];
const PROGRESS: [&str; 7] = [
    "Progress",
    "Finished ",
    "Checking ",
    "Checkpointing ",
    "Warning: ",
    "The coverage statistics",
    "Trace exploration",
];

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

/// A line may have been broken anywhere in it.
pub fn is_introduction(message: &str) -> bool {
    INTRODUCTIONS.iter().any(|start| message.starts_with(start) || start.starts_with(message))
}

/// Whether the line is one of those that report on the search, and so belongs to no error and no state.
pub fn is_progress(line: &str) -> bool {
    ends_report(line) || is_banner(line) || PROGRESS.iter().any(|start| line.starts_with(start))
}

/// Whether the line stands for others that somebody has left out.
pub fn is_elision(line: &str) -> bool {
    line.chars().all(|character| "[(.…)] ".contains(character)) && (line.contains("...") || line.contains('…'))
}

/// Whether TLC has said all that it will of an error.
pub fn ends_report(line: &str) -> bool {
    let is_count = line.starts_with(|first: char| first.is_ascii_digit()) && line.contains(" states generated");
    is_count || line.starts_with("Finished in ") || line.starts_with("The number of states generated")
}

pub fn is_banner(line: &str) -> bool {
    line.starts_with("TLC2 Version") || line.starts_with("TLC Version")
}

pub fn landmark(line: &str) -> Option<usize> {
    static LANDMARK: Pattern<0> = Pattern::new(
        r"TLC2? Version |Error: |@!@!@STARTMSG |(?:State|STATE) [0-9]+: ?(?:<|Stuttering|$)|Back to state [0-9]",
    );
    LANDMARK.start(line)
}

/// `Send(1) line 9, col 5 to line 11, col 20 of module Net`, whatever spaces a line break has cost it.
static LOCATED: Pattern<6> = Pattern::new(
    r"^(.*?)line ?([0-9]+), ?col ?([0-9]+) ?to ?line ?([0-9]+), ?col ?([0-9]+) ?of ?module ?([^ >,:;]*[^ >,:;.])",
);

/// The first place that `text` gives, and what stands before it.
pub fn located(text: &str) -> Option<(&str, Place)> {
    let [before, numbers @ .., module] = LOCATED.groups(text)?;
    Some((before.trim(), Place::in_module(module, numbers.map(|number| number.parse().unwrap_or(0)))))
}

/// The action in `<Send(1) line 9, col 5 to line 11, col 20 of module Net>`, and its place.
pub fn action_and_place(heading: &str) -> (Option<&str>, Option<Place>) {
    let inner = heading.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')).unwrap_or(heading);
    let (name, place) = located(inner).map_or((inner, None), |(name, place)| (name, Some(place)));
    // `Action` is TLC's word for one without a name.
    (Some(name).filter(|name| !matches!(*name, "" | "Action")), place)
}

/// Whether a heading's action goes on in the next line.
pub fn is_broken(action: &str) -> bool {
    action.starts_with('<') && !action.ends_with('>')
}

/// Where the second line starts in one that a mail program has filled with several.
pub fn run_on(line: &str) -> Option<usize> {
    static AFTER_ERROR: Pattern<0> = Pattern::new(r" (?:Error: The |State [0-9]+: <|Back to state [0-9])");
    static AFTER_HEADING: Pattern<1> = Pattern::new(
        r"^((?:.*(?:predicate|of module [^ >]+)|[^ >]+)>| *State [0-9]+:) +(?:/\\ |[A-Za-z_][A-Za-z0-9_]* =)",
    );
    let after_heading = AFTER_HEADING.groups(line).map(|[heading]| heading.len());
    let after_error = AFTER_ERROR.start(line.trim_start()).map(|at| at + line.len() - line.trim_start().len());
    after_heading.into_iter().chain(after_error).min()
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
