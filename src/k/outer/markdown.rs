//! Literate definitions: the code blocks of a Markdown file that a selector picks.

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

use crate::text::Diagnostic;

/// The picked blocks of `text`, each on the lines and columns that it had.
pub fn extract(text: &str, selector: &str) -> Result<String, Diagnostic> {
    let (mut code, mut copied, mut picked) = (String::new(), 0, false);
    for (event, range) in Parser::new(text).into_offset_iter() {
        match event {
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) => picked = selects(selector, &info)?,
            Event::End(TagEnd::CodeBlock) => picked = false,
            Event::Text(_) if picked && range.start >= copied => {
                let skipped = &text[copied..range.start];
                code.extend(skipped.matches('\n'));
                code.extend(skipped.chars().rev().take_while(|&character| character != '\n').map(|_| ' '));
                code.push_str(&text[range.clone()]);
                copied = range.end;
            }
            _ => {}
        }
    }
    Ok(code)
}

/// Whether a selector such as `k & !(a | b)` holds of a fence's tags, `k` or `{.k .a}`.
fn selects(selector: &str, info: &str) -> Result<bool, Diagnostic> {
    let tags = info.split([',', '{', '}']).flat_map(str::split_whitespace);
    let tags = tags.map(|tag| tag.trim_start_matches('.')).collect();
    let mut reader = Selector { rest: selector, tags };
    let holds = reader.any().filter(|_| reader.rest.trim().is_empty());
    holds.ok_or_else(|| {
        Diagnostic::new(format!("cannot read the Markdown selector `{selector}`"))
            .note("a selector joins tags with `&`, `|`, `!` and parentheses")
    })
}

struct Selector<'a> {
    rest: &'a str,
    tags: Vec<&'a str>,
}

impl Selector<'_> {
    fn eat(&mut self, sign: char) -> bool {
        self.rest.trim_start().strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn any(&mut self) -> Option<bool> {
        let mut holds = self.all()?;
        while self.eat('|') {
            holds |= self.all()?;
        }
        Some(holds)
    }

    fn all(&mut self) -> Option<bool> {
        let mut holds = self.one()?;
        while self.eat('&') {
            holds &= self.one()?;
        }
        Some(holds)
    }

    fn one(&mut self) -> Option<bool> {
        if self.eat('!') {
            return crate::term::with_stack(|| self.one()).map(|holds| !holds);
        } else if self.eat('(') {
            return crate::term::with_stack(|| self.any()).filter(|_| self.eat(')'));
        }
        let text = self.rest.trim_start();
        let (tag, rest) = text.split_at(text.find([' ', '&', '|', '!', '(', ')']).unwrap_or(text.len()));
        self.rest = rest;
        (!tag.is_empty()).then(|| self.tags.contains(&tag))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "Prose\n```k\none\n```\n- item\n  ```{.k .extra}\n  two\n  ```\n```c\nthree\n```\n";

    #[test]
    fn blocks_keep_their_lines_and_columns() {
        assert_eq!(extract(TEXT, "k").unwrap(), "\n\none\n\n\n\n  two\n");
    }

    #[test]
    fn selectors_combine_tags() {
        let words = |selector| extract(TEXT, selector).unwrap().split_whitespace().collect::<Vec<_>>().join(" ");
        assert_eq!(words("(k & !extra) | c"), "one three");
        assert!(extract(TEXT, "k &").is_err());
    }
}
