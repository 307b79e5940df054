//! Breaks a printed term into lines by its structure: a group that does not fit breaks at each of its own places.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Open,
    Close,
    /// A new line starts here if the innermost group is broken.
    Break,
    /// As `Break`, and further in.
    Indent,
    /// As `Break`, and back out.
    Dedent,
}

/// Items up to this long share lines.
const WORD_BYTES: usize = 12;

/// The length of the item after the break at `index`, if that and the one before are both short and have no parts.
fn word_after(marks: &[(usize, Mark)], index: usize) -> Option<usize> {
    let &[(start, before), (offset, _), (end, after)] = marks.get(index.checked_sub(1)?..index + 2)? else {
        return None;
    };
    let are_words = before != Mark::Close && after != Mark::Open && (offset - start).max(end - offset) <= WORD_BYTES;
    are_words.then_some(end - offset)
}

/// `marks` are at byte offsets of `text`, in ascending order. A group that is never closed runs to the end.
pub fn fold(text: &str, marks: &[(usize, Mark)], columns: usize) -> String {
    let (mut ends, mut open) = (vec![text.len(); marks.len()], Vec::new());
    for (index, &(offset, mark)) in marks.iter().enumerate() {
        match mark {
            Mark::Open => open.push(index),
            Mark::Close => open.pop().into_iter().for_each(|opening| ends[opening] = offset),
            _ => {}
        }
    }
    let (mut out, mut line_start, mut written, mut depth) = (String::new(), 0, 0, 0usize);
    let mut broken: Vec<bool> = Vec::new();
    let write = |out: &mut String, line_start: usize, depth: usize, part: &str| {
        let part = if out.len() == line_start { part.trim_start_matches(' ') } else { part };
        if out.len() == line_start && !part.is_empty() {
            out.extend(std::iter::repeat_n(' ', (2 * depth).min(columns / 2)));
        }
        out.push_str(part);
    };
    for (index, (&(offset, mark), end)) in marks.iter().zip(ends).enumerate() {
        write(&mut out, line_start, depth, &text[written..offset]);
        written = offset;
        match mark {
            Mark::Open => broken.push((out.len() - line_start).max(2 * depth) + (end - offset) >= columns),
            Mark::Close => _ = broken.pop(),
            _ if broken.last() != Some(&true) => {}
            Mark::Break if word_after(marks, index).is_some_and(|len| out.len() - line_start + len < columns) => {}
            _ => {
                depth = (depth + usize::from(mark == Mark::Indent)).saturating_sub(usize::from(mark == Mark::Dedent));
                if out.len() > line_start {
                    out.push('\n');
                    line_start = out.len();
                }
            }
        }
    }
    write(&mut out, line_start, depth, &text[written..]);
    out
}
