//! Finds a small change that makes a faulty rule read, and so tells what its author is likely to have meant.

use std::ops::Range;

use super::modules::Scope;
use super::outer::string_len;
use super::sentences::SentenceReader;
use super::syntax::{Item, Production, Role, Syntax};
use crate::text::{SourceFile, Span, suggest};

/// No more text than this is read again for one rule.
const MOST_BYTES: usize = 40_000;
/// So many words before the fault may be where it really is.
const REACH: usize = 10;

/// What other languages write, and what K has for it.
const SPELLINGS: &[(&str, &[&str])] = &[
    ("->", &["=>", "~>", "|->"]),
    ("-->", &["=>"]),
    ("==>", &["=>"]),
    ("=", &["=>", "==Int", "==K"]),
    ("..", &["..."]),
    ("....", &["..."]),
    ("==", &["==Int", "==K"]),
    ("!=", &["=/=Int", "=/=K"]),
    ("!=Int", &["=/=Int"]),
    ("=/=", &["=/=Int", "=/=K"]),
    ("!", &["notBool "]),
    ("not", &["notBool"]),
    ("&&", &["andBool"]),
    ("and", &["andBool"]),
    ("||", &["orBool"]),
    ("or", &["orBool"]),
    ("%", &["%Int"]),
    ("+", &["+Int", "+String"]),
    ("-", &["-Int"]),
    ("*", &["*Int"]),
    ("/", &["/Int"]),
    ("<", &["<Int"]),
    ("<=", &["<=Int"]),
    (">", &[">Int"]),
    (">=", &[">=Int"]),
    ("if", &["requires"]),
    ("where", &["requires"]),
    ("require", &["requires"]),
    ("True", &["true"]),
    ("False", &["false"]),
];

/// Texts that must all read, and what to tell the author if they do.
struct Repair {
    texts: Vec<String>,
    advice: String,
}

struct Faulty<'t> {
    text: &'t str,
    words: Vec<Range<usize>>,
    /// The word that the fault is reported at, and the last that it covers.
    first: usize,
    last: usize,
}

/// What would mend the rule `body`, which does not read because of the text at `place`.
pub fn advice(
    reader: &mut SentenceReader<'_>,
    syntax: &Syntax,
    scope: &Scope,
    body: &Span,
    place: &Span,
) -> Option<String> {
    let (text, words) = (body.text(), words(body.text()));
    let word_at = |offset: usize| words.partition_point(|word| body.range.start + word.end <= offset);
    let (first, last) = (word_at(place.range.start), word_at(place.range.end.saturating_sub(1).max(place.range.start)));
    let faulty = Faulty { text, words, first, last };
    let visible = || syntax.productions.iter().filter(|production| scope.sees_any(&production.homes));
    let terminals: Vec<&str> = visible().flat_map(|production| &production.items).filter_map(Item::text).collect();
    // A terminal that stands well before the fault is probably meant.
    let is_suspect = |&index: &usize| index + 1 >= first || !terminals.contains(&faulty.word(index));
    let (mut likely, unlikely): (Vec<usize>, Vec<usize>) = faulty.near().partition(is_suspect);
    let is_unknown =
        |&index: &usize| faulty.word(index).starts_with(char::is_lowercase) && !terminals.contains(&faulty.word(index));
    likely.extend((0..first.saturating_sub(REACH)).filter(is_unknown));
    let [likely, unlikely] = [likely, unlikely].map(|words| faulty.spellings(&words, &terminals));
    let repairs = (faulty.outer_syntax().into_iter())
        .chain(faulty.capitals(&terminals))
        .chain(likely)
        .chain(faulty.grouped_rewrites())
        .chain(faulty.collection_items())
        .chain(faulty.insertions(visible()))
        .chain(unlikely)
        .chain(faulty.deletions());
    let mut reads = |text: &String| {
        let parsed = reader.parse(&SourceFile::new("", text).span(0..text.len()), false);
        parsed.is_ok_and(|rule| rule.has_rewrite() || !body.text().contains('>'))
    };
    repairs
        .take(MOST_BYTES / text.len().max(100))
        .find(|repair| repair.texts.iter().all(&mut reads))
        .map(|repair| repair.advice)
}

/// Names, strings, brackets and runs of other signs. It is enough for proposing changes, which the parser then judges.
fn words(text: &str) -> Vec<Range<usize>> {
    let is_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let is_sign = |letter: char| letter.is_ascii_punctuation() && !"_()[]{},;\"".contains(letter);
    let (mut words, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let until = |ends: &dyn Fn(char) -> bool| rest.find(ends).unwrap_or(rest.len());
        let len = match first {
            _ if rest.starts_with("//") => until(&|letter| letter == '\n'),
            '"' => string_len(rest).unwrap_or(1),
            _ if is_name(first) => until(&|letter| !is_name(letter)),
            '.' if rest.starts_with("..") => until(&|letter| letter != '.'),
            _ if is_sign(first) => until(&|letter| !is_sign(letter) || (letter == '.' && first != '.')),
            _ => first.len_utf8(),
        };
        words.extend((!first.is_whitespace() && !rest.starts_with("//")).then_some(at..at + len));
        at += len;
    }
    words
}

impl Faulty<'_> {
    fn word(&self, index: usize) -> &str {
        self.words.get(index).map_or("", |word| &self.text[word.clone()])
    }

    fn with(&self, range: Range<usize>, new: &str) -> String {
        format!("{}{new}{}", &self.text[..range.start], &self.text[range.end..])
    }

    /// The words at the fault and before it, the nearest first.
    fn near(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let end = self.words.len().min(self.last + 1);
        (self.first.min(end)..end).take(4 * REACH).chain((self.first.saturating_sub(REACH)..self.first.min(end)).rev())
    }

    /// Slips that make a rule take in what stands before or after it.
    fn outer_syntax(&self) -> Vec<Repair> {
        let mut repairs = Vec::new();
        if let (["[", label, "]"], Some(rest)) = ([0, 1, 2].map(|index| self.word(index)), self.words.get(3)) {
            let advice = format!("a label ends with a colon: write `[{label}]:`");
            repairs.push(Repair { texts: vec![self.text[rest.start..].into()], advice });
        }
        for index in self.near().filter(|&index| index > 0) {
            let (before, after) = self.text.split_at(self.words[index].start);
            let (word, starts_line) = (self.word(index), before.trim_end_matches([' ', '\t']).ends_with('\n'));
            let (texts, advice) = match word {
                _ if !starts_line || (word == "<" && self.word(index + 1) != "k") => continue,
                "module" => (vec![before], "the module before this one has no `endmodule`".into()),
                "#" | "--" | "%" | ";" => {
                    let line = self.words[index].start..before.len() + after.find('\n').unwrap_or(after.len());
                    repairs
                        .push(Repair { texts: vec![self.with(line, "")], advice: "a comment starts with `//`".into() });
                    continue;
                }
                _ => {
                    match suggest(word, ["rule", "syntax", "context", "configuration", "imports", "endmodule"]).first()
                    {
                        Some(keyword) if word.len() > 3 => {
                            (vec![before], format!("if a new sentence starts at `{word}`, write `{keyword}`"))
                        }
                        _ => (vec![before, after], format!("if a new rule starts at `{word}`, write `rule` before it")),
                    }
                }
            };
            repairs.push(Repair { texts: texts.into_iter().map(String::from).collect(), advice });
        }
        repairs
    }

    /// All the names that are in small letters and are no terminal, written as variables.
    fn capitals(&self, terminals: &[&str]) -> Option<Repair> {
        let is_tag = |index: usize| {
            index > 0 && self.word(index - 1).ends_with(['<', '/']) && self.word(index + 1).starts_with('>')
        };
        let is_known = |word: &str| {
            terminals.iter().any(|terminal| terminal.trim_matches(|it: char| it.is_ascii_punctuation()) == word)
        };
        let is_name = |&index: &usize| {
            let word = self.word(index);
            word.starts_with(|first: char| first.is_ascii_lowercase())
                && !is_tag(index)
                && !is_known(word)
                && self.word(index + 1) != "("
        };
        let names: Vec<usize> = (0..self.words.len()).filter(is_name).collect();
        let name = self.word(*names.first()?);
        // A word that stands once, and is nearly a terminal, is a misspelling.
        if names.len() == 1 && !suggest(name, terminals).is_empty() && name.len() > 3 {
            return None;
        }
        let mut text = self.text.to_string();
        names.iter().map(|&index| self.words[index].start).for_each(|start| text[start..=start].make_ascii_uppercase());
        let capital = &text[self.words[names[0]].clone()];
        let advice = format!(
            "a variable starts with a capital letter: write `{capital}`; a keyword has to be declared with `syntax`"
        );
        Some(Repair { texts: vec![text], advice })
    }

    fn spellings(&self, words: &[usize], terminals: &[&str]) -> Vec<Repair> {
        let mut repairs = Vec::new();
        for &index in words {
            let (word, range) = (self.word(index), self.words[index].clone());
            let joined = range.start..self.words.get(index + 1).map_or(range.end, |next| next.end);
            let listed =
                |range: &Range<usize>| SPELLINGS.iter().find(|(foreign, _)| *foreign == &self.text[range.clone()]);
            let (range, others): (_, Vec<String>) =
                match [joined, range.clone()].into_iter().find_map(|it| Some((listed(&it)?.1, it))) {
                    Some((own, range)) => (range, own.iter().map(|own| own.to_string()).collect()),
                    None if word.len() > 2 && !terminals.contains(&word) => (range, suggest(word, terminals)),
                    None => continue,
                };
            for other in others {
                let advice = format!("it reads with `{}` in place of `{}`", other.trim(), &self.text[range.clone()]);
                repairs.push(Repair { texts: vec![self.with(range.clone(), &other)], advice });
            }
        }
        repairs
    }

    /// `=>` binds more loosely than anything else, which is easy to forget inside a map or a term.
    fn grouped_rewrites(&self) -> impl Iterator<Item = Repair> {
        let arrows = self.near().filter(|&index| index > 0 && self.word(index) == "=>");
        let reaches = arrows
            .flat_map(|arrow| [1, 3, 4].into_iter().flat_map(move |after| [1, 3].map(|before| (arrow, before, after))));
        reaches.filter_map(|(arrow, before, after)| {
            let range = self.words.get(arrow.checked_sub(before)?)?.start..self.words.get(arrow + after)?.end;
            let grouped = format!("({})", &self.text[range.clone()]);
            let advice = format!("`=>` takes all that stands on either side of it; it reads with `{grouped}`");
            Some(Repair { texts: vec![self.with(range, &grouped)], advice })
        })
    }

    fn collection_items(&self) -> Vec<Repair> {
        let Some((first, last)) = self.words.get(self.first).zip(self.words.get(self.last)) else { return Vec::new() };
        let wrapped = |item: &str| {
            let new = format!("{item}({})", &self.text[first.start..last.end]);
            Repair { texts: vec![self.with(first.start..last.end, &new)], advice: format!("it reads with `{new}`") }
        };
        ["ListItem", "SetItem"].map(wrapped).into()
    }

    /// The signs of the author's own productions, the ends of their lists, and K's.
    fn insertions<'s>(&self, visible: impl Iterator<Item = &'s Production>) -> impl Iterator<Item = Repair> {
        let mut missing: Vec<String> = [")", ";", ",", "=>", "(", "~>"].map(String::from).into();
        for production in visible.filter(|production| !production.span.is_builtin()) {
            let terminals = production.items.iter().filter_map(Item::text);
            let is_used = production.role == Role::ListEnd
                || terminals.clone().any(|it| self.near().any(|index| self.word(index) == it));
            for terminal in terminals.filter(|terminal| is_used && !terminal.is_empty()) {
                missing.extend((!missing.iter().any(|known| known == terminal)).then(|| terminal.into()));
            }
        }
        let places = [self.last]
            .into_iter()
            .filter(|&last| last < self.words.len())
            .chain(self.near().filter_map(|index| index.checked_sub(1)));
        let places = (self.first >= self.words.len())
            .then(|| self.words.len().checked_sub(1))
            .flatten()
            .into_iter()
            .chain(places);
        places.flat_map(move |index| {
            let end = self.words[index].end;
            let before = self.text[..end].split_whitespace().next_back().unwrap_or_default();
            missing.clone().into_iter().map(move |sign| Repair {
                texts: vec![self.with(end..end, &format!(" {sign} "))],
                advice: format!("it reads with `{sign}` after `{before}`"),
            })
        })
    }

    fn deletions(&self) -> impl Iterator<Item = Repair> {
        self.near().filter(|&index| !self.word(index).starts_with(char::is_alphanumeric)).map(|index| {
            let before = self.text[..self.words[index].start].split_whitespace().next_back().unwrap_or("rule");
            let advice = format!("it reads without the `{}` after `{before}`", self.word(index));
            Repair { texts: vec![self.with(self.words[index].clone(), " ")], advice }
        })
    }
}
