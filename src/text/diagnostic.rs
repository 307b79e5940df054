//! Errors for people, laid out like rustc's.

use std::fmt;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::{Span, sanitize_lines};

/// One fault: its cause, its place if it has one, and what may help.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub message: String,
    /// The place, and a few words to put under it.
    pub place: Option<(Span, String)>,
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

impl Diagnostic {
    pub fn new(message: impl Into<String>) -> Diagnostic {
        Diagnostic { message: message.into(), place: None, notes: Vec::new() }
    }

    pub fn at(span: &Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { place: Some((span.clone(), String::new())), ..Diagnostic::new(message) }
    }

    /// For a word or character that cannot stand where it does.
    pub fn unexpected(span: &Span) -> Diagnostic {
        const LONGEST: usize = 40;
        let text = &span.text()[..span.text().floor_char_boundary(LONGEST)];
        let notes = super::lookalike::suspicion(span).into_iter().collect();
        Diagnostic { notes, ..Diagnostic::at(span, format!("unexpected `{}`", super::sanitize(text))) }
    }

    /// Adds the `known` names that are close to `typed`, if any.
    pub fn suggest<Name: AsRef<str>>(mut self, typed: &str, known: impl IntoIterator<Item = Name>) -> Diagnostic {
        self.notes.extend(super::did_you_mean(typed, known));
        self
    }

    /// Gives it a place, unless it has one.
    pub fn or_at(mut self, span: &Span) -> Diagnostic {
        self.place.get_or_insert_with(|| (span.clone(), String::new()));
        self
    }

    pub fn label(mut self, text: impl Into<String>) -> Diagnostic {
        if let Some((_, label)) = &mut self.place {
            *label = text.into();
        }
        self
    }

    pub fn note(mut self, text: impl Into<String>) -> Diagnostic {
        self.notes.push(text.into());
        self
    }

    /// Starts with the severity, and has no last newline.
    pub fn render(&self, severity: Severity, code: Option<&str>) -> String {
        let snippet = self.place.as_ref().map(|(span, label)| {
            let mark = AnnotationKind::Primary.span(span.range.clone()).label((!label.is_empty()).then_some(label));
            Snippet::source(&span.file.text)
                .path(&span.file.name)
                .line_start(span.file.lines_before + 1)
                .annotation(mark)
        });
        let notes = self.notes.iter().map(|note| Level::NOTE.message(note));
        let level = match severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let title = level.primary_title(&self.message);
        let group = code.into_iter().fold(title, |title, code| title.id(code)).elements(snippet).elements(notes);
        sanitize_lines(&Renderer::plain().render(&[group])).into_owned()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.render(Severity::Error, None))
    }
}

impl std::error::Error for Diagnostic {}

/// Every fault that one job found; at least one.
#[derive(Clone, Debug)]
pub struct Diagnostics(pub Vec<Diagnostic>);

impl Diagnostics {
    /// Adds a note that bears on them all, at the end.
    pub fn note(&mut self, text: String) {
        if let Some(last) = self.0.last_mut() {
            last.notes.push(text);
        }
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Diagnostics {
        Diagnostics(vec![diagnostic])
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_SHOWN: usize = 100;
        let shown = self.0.iter().take(MOST_SHOWN).map(Diagnostic::to_string);
        let rest = (self.0.len() > MOST_SHOWN).then(|| format!("and {} more", self.0.len() - MOST_SHOWN));
        out.write_str(&shown.chain(rest).collect::<Vec<_>>().join("\n\n"))
    }
}

impl std::error::Error for Diagnostics {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::SourceFile;

    #[test]
    fn shows_the_place_the_line_and_the_cause() {
        let file = SourceFile::new("a.imp", "int x;\nx = ;\n");
        let text = Diagnostic::at(&file.span(11..12), "unexpected `;`").label("expected `(`").to_string();
        for part in ["error: unexpected `;`", "a.imp:2:5", "x = ;", "^ expected `(`"] {
            assert!(text.contains(part), "{text}");
        }
    }

    #[test]
    fn no_part_carries_an_escape_sequence() {
        let nasty = "\x1b[2J\u{9b}\u{202e}";
        let file = SourceFile::new(nasty, nasty);
        let text = Diagnostic::at(&file.span(0..1), nasty).label(nasty).note(nasty).to_string();
        assert!(!text.contains(['\x1b', '\u{9b}', '\u{202e}']), "{text:?}");
    }
}
