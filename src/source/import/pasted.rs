//! Undoes what terminals, CI logs and mail do to a tool's lines.

use std::borrow::Cow;

/// Finds in a line the start of something that a tool only prints at the start of one.
pub type Landmark = fn(&str) -> Option<usize>;

/// A margin that is not blank has one of these, which tells it from the start of a sentence.
const MARGIN_SIGNS: [char; 8] = ['>', '|', ']', ':', '#', '*', '/', '%'];
const MOST_MARGIN_BYTES: usize = 200;

/// What stands before every line: a timestamp, a job's name, the `>` of a quotation.
///
/// It is learnt from what precedes a landmark, since no list of the kinds would be complete.
pub struct Margin {
    landmark: Landmark,
    /// The margin of one line. That of another may differ in its numbers and in the width of its spaces.
    example: String,
}

impl Margin {
    pub fn new(landmark: Landmark) -> Margin {
        Margin { landmark, example: String::new() }
    }

    /// The line as the tool wrote it.
    pub fn strip(&mut self, line: &str) -> String {
        let line = plain(line);
        let known = self.width_in(&line);
        let width = match (self.landmark)(&line).filter(|&at| could_be_margin(&line[..at])) {
            Some(at) => known.filter(|&known| self.accounts_for(line.get(known..at))).unwrap_or_else(|| {
                line[..at].clone_into(&mut self.example);
                at
            }),
            None => known.unwrap_or(0),
        };
        line[width..].into()
    }

    /// Whether what lies between the known margin and a landmark is the tool's own text.
    fn accounts_for(&self, between: Option<&str>) -> bool {
        !self.example.trim().is_empty() && between.is_some_and(|text| !text.trim_start().starts_with('>'))
    }

    fn width_in(&self, line: &str) -> Option<usize> {
        let (mut example, mut rest) = (self.example.trim_end(), line);
        let indent = self.example[example.len()..].bytes();
        while let Some(first) = example.chars().next() {
            if first.is_ascii_digit() {
                let is_digit = |character: char| character.is_ascii_digit();
                (example, rest) = (example.trim_start_matches(is_digit), rest.strip_prefix(is_digit)?);
                rest = rest.trim_start_matches(is_digit);
            } else if first.is_whitespace() {
                (example, rest) = (example.trim_start(), rest.trim_start());
            } else {
                (example, rest) = (&example[first.len_utf8()..], rest.strip_prefix(first)?);
            }
        }
        Some(
            line.len() - rest.len()
                + rest.bytes().zip(indent).take_while(|(own, known)| own == known && own.is_ascii()).count(),
        )
    }
}

fn could_be_margin(text: &str) -> bool {
    let is_marked = text.contains(MARGIN_SIGNS) && !text.contains('"') && !text.ends_with(char::is_alphanumeric);
    text.len() <= MOST_MARGIN_BYTES && (is_marked || text.trim().is_empty())
}

pub fn without_margins(text: &str, landmark: Landmark) -> String {
    let mut margin = Margin::new(landmark);
    text.lines().map(|line| margin.strip(line) + "\n").collect()
}

/// The line without a terminal's codes and a web page's spaces.
pub fn plain(line: &str) -> Cow<'_, str> {
    crate::text::with_plain_spaces(without_colour(line))
}

fn without_colour(line: &str) -> Cow<'_, str> {
    let Some((plain, coded)) = line.split_once("\x1b[") else { return line.into() };
    let after_code = |part| str::split_once(part, |last| ('@'..='~').contains(&last)).map_or("", |(_, rest)| rest);
    std::iter::once(plain).chain(coded.split("\x1b[").map(after_code)).collect()
}

/// Guesses what stood where a line was broken. A terminal breaks anywhere in a full line; mail, at a space.
#[derive(Default)]
pub struct Wrapping {
    /// The widths of the current line and of the one before.
    widths: [usize; 2],
    ends_in_space: [bool; 2],
    widest: usize,
    /// How many lines were that wide.
    full_lines: usize,
}

impl Wrapping {
    pub fn observe(&mut self, line: &str) {
        let width = line.chars().count();
        self.widths = [width, self.widths[0]];
        self.ends_in_space = [line.ends_with(' '), self.ends_in_space[0]];
        if width > self.widest {
            (self.widest, self.full_lines) = (width, 0);
        }
        self.full_lines += usize::from(width == self.widest);
    }

    /// What to put between the line before and the current one.
    pub fn joint(&self) -> &'static str {
        let was_full = self.widths[1] == self.widest && (self.full_lines > 2 || self.widest == 80);
        if was_full || self.ends_in_space[1] { "" } else { " " }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stripped(text: &str) -> String {
        without_margins(text, |line| line.find("Start"))
    }

    #[test]
    fn a_margin_is_learnt_from_a_landmark() {
        for [first, later] in [
            ["2031-01-09T23:59:59.99Z ", "2031-01-10T00:00:00.1Z "],
            ["build\tcheck the model\t09:15:02 ", "build\tcheck the model\t09:15:03 "],
            ["> > ", ">> "],
            ["#12 9.81 ", "#12 10.02 "],
            ["     [java] ", "     [java] "],
            ["  ", "  "],
        ] {
            let text = format!("{first}Start\n{later}  x = 1\n{}\nend\n", later.trim_end());
            assert_eq!(stripped(&text), "Start\n  x = 1\n\nend\n", "{first}");
        }
    }

    #[test]
    fn prose_and_strings_are_no_margins() {
        for text in ["x Start\nx = 1\n", "s: \"Start\"\ns: \"a\"\n"] {
            assert_eq!(stripped(text), text);
        }
        assert_eq!(stripped("> Start\n> > Start\n> > a\nStart\n> b\n"), "Start\nStart\na\nStart\n> b\n");
    }
}
