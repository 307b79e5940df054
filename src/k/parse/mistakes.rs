//! Says why a text has no reading, or two.

use fixedbitset::FixedBitSet;

use super::earley::{self, Stop};
use super::scanner::{Token, TokenKind};
use super::{Parser, Purpose, build};
use crate::k::expr::Expr;
use crate::k::syntax::{Item, Production, Role};
use crate::term::Sort;
use crate::text::{Diagnostic, Span};

/// Without priorities, reading takes cubic time. Only so many tokens before a fault are read that way.
const MOST_TOKENS_UNRANKED: usize = 2000;

impl Parser<'_> {
    pub(super) fn ambiguity(&self, rivals: &[Expr; 2]) -> Diagnostic {
        let mut texts = rivals.each_ref().map(|expr| self.syntax.show(expr));
        if texts[0] == texts[1] {
            let origin = |side: usize| self.syntax.origin_of_difference(&rivals[side], &rivals[1 - side]);
            texts = [0, 1].map(|side| format!("{} {}", texts[side], origin(side)));
        }
        let [first, second] = texts;
        Diagnostic::at(rivals[0].span(), "this is ambiguous: it can be read in two ways")
            .note(format!("one reading: {first}"))
            .note(format!("the other:   {second}"))
            .note("add brackets, or give the productions priorities or associativity")
    }

    fn describe(&self, expected: &FixedBitSet) -> String {
        const MOST_NAMES: usize = 12;
        let mut names: Vec<&str> = expected.ones().map(|kind| self.scanner.name(TokenKind(kind as u32))).collect();
        // Whole classes of token and closing marks say more than a long row of operators.
        let closes = |name: &str| name.contains([')', ']', '}', ';']) || name.starts_with("`</");
        names.sort_by_key(|name| (name.starts_with('`'), !closes(name), name.len(), *name));
        names.dedup();
        let more = format!("one of {} others", names.len().saturating_sub(MOST_NAMES - 1));
        if names.len() > MOST_NAMES {
            names.truncate(MOST_NAMES - 1);
            names.push(&more);
        }
        match names.split_last() {
            Some((last, [])) => last.to_string(),
            Some((last, others)) => format!("{} or {last}", others.join(", ")),
            None => format!(
                "nothing: the syntax module has no production of sort {}",
                self.syntax.signature.sort_name(self.start)
            ),
        }
    }

    pub(super) fn explain(&mut self, stop: &Stop, tokens: &[Token], source: &Span) -> Diagnostic {
        let span = |at: usize| source.file.span(tokens[at].range.clone());
        let (at, expected) = match stop {
            Stop::Unexpected { at, expected } => (*at, expected),
            Stop::TooAmbiguous { at } => {
                return Diagnostic::at(&span(*at), "the text up to here is ambiguous in too many ways")
                    .note("give the productions that repeat here an associativity, such as `[left]`");
            }
        };
        if let Some(error) = self
            .unknown_cell(source)
            .or_else(|| self.unknown_sort(source, &span(at)))
            .or_else(|| self.priority_conflict(tokens, at, &span(at)))
        {
            return error;
        }
        let mut error = match tokens[at].kind {
            TokenKind::END => Diagnostic::at(&span(at), "the text ends too soon"),
            _ => Diagnostic::unexpected(&span(at)),
        };
        let near: Vec<Span> = (at.saturating_sub(1)..=at).map(span).collect();
        let unreadable = self.unreadable_sort(&near);
        if !(expected.is_clear() && unreadable.is_some()) {
            error = error.label(format!("expected {}", self.describe(expected)));
        }
        error.notes.extend(unreadable.or_else(|| self.unreadable_word(&near)));
        self.with_hints(error)
    }

    /// Adds what is wrong with the grammar itself, since that may be the cause of any error.
    pub(super) fn with_hints(&self, mut error: Diagnostic) -> Diagnostic {
        error.notes.extend(self.blank_terminal());
        error
    }

    fn visible(&self) -> impl Iterator<Item = &Production> {
        self.syntax.productions.iter().filter(|production| self.scope.sees_any(&production.homes))
    }

    /// A pair of tags in a rule that are those of no cell.
    fn unknown_cell(&self, source: &Span) -> Option<Diagnostic> {
        let text = Some(source.text()).filter(|_| self.purpose != Purpose::Programs)?;
        let tags = text
            .match_indices('<')
            .filter_map(|(start, _)| Some((start, &text[start..=start + text[start..].find('>')?])));
        let is_unknown = |&(_, tag): &(usize, &str)| {
            let name = &tag[1..tag.len() - 1];
            let is_name =
                !name.is_empty() && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '-');
            is_name && text.contains(&format!("</{name}>")) && !self.scanner.has_literal(tag)
        };
        let (start, tag) = { tags }.find(is_unknown)?;
        let place = source.file.span(source.range.start + start..source.range.start + start + tag.len());
        let cells = self.syntax.productions.iter().filter(|production| matches!(production.role, Role::Cell(_)));
        Some(match cells.clone().find(|cell| cell.items[0].text() == Some(tag)) {
            Some(cell) => Diagnostic::at(&place, format!("this module does not see the cell `{tag}`"))
                .note(format!("import the module that declares it, at {}", cell.span)),
            None => Diagnostic::at(&place, format!("the configuration has no cell `{tag}`"))
                .suggest(tag, cells.filter_map(|cell| cell.items[0].text())),
        })
    }

    /// A cast at the fault, or just before it, that names no sort of this module.
    fn unknown_sort(&self, source: &Span, fault: &Span) -> Option<Diagnostic> {
        let (text, is_letter) = (&source.file.text, |letter: char| letter.is_ascii_alphanumeric());
        let before = Some(&text[source.range.start..fault.range.end]).filter(|_| self.purpose != Purpose::Programs)?;
        let colon = source.range.start + before.rfind(':')?;
        let name = text[colon + 1..source.range.end].split(|letter| !is_letter(letter)).next()?;
        let place = source.file.span(colon + 1..colon + 1 + name.len());
        let is_cast = text[..colon].trim_end_matches(':').ends_with(|last| is_letter(last) || last == '_')
            && name.starts_with(char::is_uppercase);
        let is_near = text[place.range.end.min(fault.range.start)..fault.range.start].trim().is_empty();
        let has_own_colon =
            self.visible().any(|it| !it.span.is_builtin() && it.items.iter().any(|item| item.text() == Some(":")));
        if !is_cast || !is_near || self.scanner.has_literal(&format!(":{name}")) || has_own_colon {
            return None;
        }
        let Some(sort) = self.syntax.find_sort(name) else {
            let error = Diagnostic::at(&place, format!("there is no sort `{name}`"))
                .suggest(name, self.syntax.sort_names.keys());
            let mut starts =
                self.syntax.sort_names.keys().filter(|sort| sort.len() > 2 && name.starts_with(sort.as_str()));
            return Some(
                starts
                    .next()
                    .filter(|_| error.notes.is_empty())
                    .into_iter()
                    .fold(error, |it, sort| it.suggest(sort, [sort])),
            );
        };
        let declared = self.syntax.productions.iter().find(|production| production.sort == Some(sort));
        let at = declared.map_or(String::new(), |production| format!(", at {}", production.span));
        let error = Diagnostic::at(&place, format!("this module does not see the sort `{name}`"));
        (!self.scope.sees_any(&self.syntax.sorts[sort.index()].homes))
            .then(|| error.note(format!("import the module that declares it{at}")))
    }

    /// About one of the words `near` that the definition declares, but that no program can hold.
    fn unreadable_word(&self, near: &[Span]) -> Option<String> {
        let (signature, mut sorts) = (&self.syntax.signature, vec![self.start]);
        let mut next = usize::from(self.purpose != Purpose::Programs);
        let is_inside = |sorts: &[Sort], production: &Production| {
            production.sort.is_none_or(|own| sorts.iter().any(|&sort| self.order.within(own, sort)))
        };
        while let Some(&sort) = sorts.get(next) {
            for inner in
                self.visible().filter(|it| is_inside(&[sort], it)).flat_map(Production::argument_sorts).flatten()
            {
                sorts.extend((!sorts.contains(&inner)).then_some(inner));
            }
            next += 1;
        }
        near.iter().rev().filter(|_| self.purpose == Purpose::Programs).find_map(|word| {
            let has_word =
                |production: &&Production| production.items.iter().any(|item| item.text() == Some(word.text()));
            let declaring = || self.syntax.productions.iter().filter(has_word);
            let is_visible = |production: &Production| self.scope.sees_any(&production.homes);
            let own = declaring().find(|it| !it.span.is_builtin() && it.role == Role::Plain)?;
            let [shape, sort, start] =
                [&own.shape(), signature.sort_name(own.sort?), signature.sort_name(self.start)].map(String::from);
            match is_visible(own) {
                _ if declaring().any(|it| is_visible(it) && is_inside(&sorts, it)) => None,
                true => {
                    Some(format!("`{shape}` has sort {sort}, which stands nowhere in the configuration's sort {start}"))
                }
                false => Some(format!("`{shape}` is declared at {}, which the syntax module does not see", own.span)),
            }
        })
    }

    /// Whether the text would get past the token `at` if no production had a priority or an associativity.
    fn priority_conflict(&mut self, tokens: &[Token], at: usize, place: &Span) -> Option<Diagnostic> {
        if at > MOST_TOKENS_UNRANKED {
            return None;
        } else if self.unranked.is_none() {
            self.unranked =
                Some(build::Builder::new(self.syntax, self.scope, &self.order, self.purpose).unranked(self.start)?);
        }
        let start = [&tokens[..=at], &tokens[tokens.len() - 1..][..usize::from(at + 1 < tokens.len())]].concat();
        match earley::parse(self.unranked.as_ref()?, &start) {
            Err(Stop::Unexpected { at: stop, .. }) if stop <= at => return None,
            Err(Stop::TooAmbiguous { .. }) => return None,
            _ => {}
        }
        let message = match place.text() {
            "" => "the priorities and associativity of the productions rule out every reading of this".into(),
            word => {
                format!("the priorities and associativity of the productions rule out every reading with `{word}` here")
            }
        };
        let precedence = self.syntax.precedence(|home| self.scope.sees(home));
        let is_low = |production: &&Production| {
            production.role == Role::Bracket
                && precedence.looser.iter().any(|looser| looser.contains(production.symbol.index()))
        };
        Some(Diagnostic::at(place, message).note(match self.visible().find(is_low) {
            Some(bracket) => format!(
                "the `bracket` at {} has a lower priority than an operator; move it before the first `>`",
                bracket.span
            ),
            None => "put brackets around the part that binds more loosely".into(),
        }))
    }

    /// About a production with one of the words `near`, that takes a sort of which nothing can be written here.
    fn unreadable_sort(&self, near: &[Span]) -> Option<String> {
        let has_word = |production: &&Production| {
            production.items.iter().filter_map(Item::text).any(|word| near.iter().any(|it| it.text() == word))
        };
        let is_unreadable = |&sort: &_| {
            self.visible().all(|production| production.sort.is_none_or(|own| !self.order.within(own, sort)))
        };
        let mut candidates = self.visible().filter(|_| self.purpose == Purpose::Programs).filter(has_word);
        let (production, sort) =
            candidates.find_map(|it| Some((it, it.argument_sorts().flatten().find(is_unreadable)?)))?;
        let name = self.syntax.signature.sort_name(sort);
        let is_builtin = self.syntax.productions.iter().any(|it| it.sort == Some(sort) && it.span.is_builtin());
        let module = if is_builtin {
            format!("{}-SYNTAX", name.to_uppercase())
        } else {
            "the module that declares its terms".into()
        };
        Some(format!(
            "`{}` takes a {name}, but the syntax module has no way to write one; import {module} there",
            production.shape()
        ))
    }

    /// About a terminal that layout always takes first.
    fn blank_terminal(&self) -> Option<String> {
        let is_blank = |text: &&str| !text.is_empty() && text.trim_matches([' ', '\t']).is_empty();
        let (production, text) =
            self.visible().find_map(|it| Some((it, it.items.iter().filter_map(Item::text).find(is_blank)?)))?;
        Some(format!("{text:?} at {} is never read, since spaces are layout; write \"\" there", production.span))
    }
}
