//! Characters that word processors, PDFs and input methods put in the place of plain ones.

use std::borrow::Cow;

use super::Span;

/// A non-breaking or full-width space, or the like.
pub fn is_odd_space(character: char) -> bool {
    character.is_whitespace() && !character.is_ascii()
}

/// A line with a plain space for each odd one outside its strings.
pub fn with_plain_spaces(line: Cow<'_, str>) -> Cow<'_, str> {
    if line.is_ascii() {
        return line;
    }
    let (mut quoted, mut escaped) = (false, false);
    let plain = |character: char| {
        quoted ^= character == '"' && !escaped;
        escaped = quoted && character == '\\' && !escaped;
        if is_odd_space(character) && !quoted { ' ' } else { character }
    };
    line.chars().map(plain).collect()
}

/// What may have made the text at `span` unreadable. A quote or a ligature often shows further along its line.
pub(super) fn suspicion(span: &Span) -> Option<String> {
    let (before, rest) = span.file.text.split_at(span.range.start);
    let line = &span.file.text[before.rfind('\n').map_or(0, |end| end + 1)..];
    let code = line.lines().next()?.split("//").next()?;
    let here = rest.chars().next().and_then(describe).map(|what| format!("this is {what}"));
    here.or_else(|| {
        let suspect = code.chars().find(|character| matches!(character, '“' | '”' | '‘' | '’' | 'ﬀ'..='ﬄ'))?;
        Some(format!("the `{suspect}` on this line is {}", describe(suspect)?))
    })
}

fn describe(character: char) -> Option<String> {
    Some(match character {
        '“' | '”' | '„' => "a curly quote, as pasted from a PDF; type a straight `\"`".into(),
        '‘' | '’' | '′' => "a curly quote, as pasted from a PDF; type a straight `'`".into(),
        '−' | '–' | '—' => "a typographic dash; type a plain `-`".into(),
        '…' => "a typographic ellipsis; type `...`".into(),
        'ﬀ'..='ﬄ' => "a ligature, as pasted from a PDF; type its letters one by one".into(),
        '！'..='～' => "a full-width character; type its ASCII form".into(),
        '\u{feff}' => "a byte-order mark inside the text, as left by joining files; delete it".into(),
        '\u{ad}' | '\u{200b}'..='\u{200d}' | '\u{2060}' => {
            format!("an invisible character, U+{:04X}; delete it", u32::from(character))
        }
        _ => return None,
    })
}
