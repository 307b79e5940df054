//! The part of the grammar of rules that is made anew for each definition:
//! variables, casts, sort tests, cells, records and labelled applications.

use super::Purpose;
use super::build::Builder;
use super::grammar::Action;
use super::scanner::TokenKind;
use super::slots::{Category, Piece};
use crate::k::syntax::{Item, Production, Role};
use crate::term::Sort;

const VARIABLE: &str = r"(!|\?|@)?([A-Z][A-Za-z0-9'_]*|_|_[A-Z][A-Za-z0-9'_]*)|\$[A-Z][A-Za-z0-9'_]*";
const LABEL: &str = r"`(\\`|\\\\|[^`\\\n\r])+`|[#a-z][a-zA-Z0-9]*";
const STRING: &str = r#"["]([^"\\\n\r]|\\.)*["]"#;
const MAX_LABELLED_ARGUMENTS: usize = 10;

const TERM: Piece = Piece::Slot(Category::Any, None);

impl Builder<'_> {
    pub(super) fn add_notation(&mut self) {
        for production in self.productions.clone() {
            self.cell(production);
            self.record(production);
        }
        let variables = self.words(VARIABLE, 1, "a variable", "X");
        variables.iter().take(1).for_each(|&own| self.scanner.favour(own));
        for kind in variables {
            self.add(Category::Any, vec![Piece::Token(kind)], Action::Variable);
        }
        self.sort_operators();
        self.labelled();
    }

    fn terminal(&mut self, text: &str) -> Piece {
        Piece::Token(self.scanner.literal(text))
    }

    /// The kind of a regular expression, and of the one that takes `sample` away from it.
    fn words(&mut self, regex: &str, precedence: i64, name: &str, sample: &str) -> Vec<TokenKind> {
        let own = self.scanner.pattern(regex, precedence, Some(name), &self.syntax.lexicals).ok().flatten();
        let mut kinds: Vec<TokenKind> = own.into_iter().chain(self.scanner.kind_like(sample)).collect();
        kinds.dedup();
        kinds
    }

    /// One kind of token for `prefix` followed by the name of any sort.
    fn with_any_sort(&mut self, prefix: &str) -> Piece {
        let kind = self.scanner.new_kind(format!("`{prefix}Sort`"));
        for (name, &sort) in &self.syntax.sort_names {
            if self.scope.sees_any(&self.syntax.sorts[sort.index()].homes) && !self.syntax.is_lexical(sort) {
                self.scanner.spell(&format!("{prefix}{name}"), kind);
            }
        }
        Piece::Token(kind)
    }

    fn sort_operators(&mut self) {
        let [semantic, strict, projection, is, project] =
            [":", "::", ":>", "is", "project:"].map(|prefix| self.with_any_sort(prefix));
        let [open_brace, close_brace, open, close] = ["{", "}", "(", ")"].map(|text| self.terminal(text));
        let closed = Piece::Slot(Category::Closed, None);
        self.add(Category::Any, vec![closed, semantic], Action::Cast { exact: false });
        if self.purpose != Purpose::Rules {
            for cast in [projection, self.with_any_sort("<:")] {
                self.add(Category::Any, vec![closed, cast], Action::Cast { exact: false });
            }
        }
        self.add(Category::Any, vec![closed, strict], Action::Cast { exact: true });
        self.add(Category::Any, vec![open_brace, TERM, close_brace, strict], Action::Cast { exact: true });
        self.add(Category::Any, vec![open_brace, TERM, close_brace, projection], Action::Project);
        self.add(Category::Any, vec![project, open, TERM, close], Action::Project);
        self.add(Category::Sort(Sort::BOOL), vec![is, open, TERM, close], Action::IsSort);
    }

    fn labelled(&mut self) {
        let [open, comma, close, no_arguments, token] =
            ["(", ",", ")", ".KList", "#token"].map(|text| self.terminal(text));
        for label in self.words(LABEL, 1, "a name", "x").into_iter().map(Piece::Token) {
            self.add(Category::Any, vec![label, open, no_arguments, close], Action::Labelled);
            for count in 0..=MAX_LABELLED_ARGUMENTS {
                let arguments = (0..count).flat_map(|_| [comma, TERM]).skip(1);
                let pieces = [label, open].into_iter().chain(arguments).chain([close]);
                self.add(Category::Any, pieces.collect(), Action::Labelled);
            }
        }
        for string in self.words(STRING, -1, "String", "\"x\"").into_iter().map(Piece::Token) {
            self.add(Category::Any, vec![token, open, string, comma, string, close], Action::QuotedToken);
        }
    }

    fn cell(&mut self, production: &Production) {
        let (Role::Cell(cell), Some(sort)) = (&production.role, production.sort) else { return };
        let [Item::Terminal(open), .., Item::Terminal(close)] = production.items.as_slice() else { return };
        let [open, close, dots] = [open, close, "..."].map(|text| self.terminal(text));
        let contents = Piece::Slot(Category::Sort(self.syntax.cell_contents(production.symbol)), None);
        for (open_before, open_after) in [(false, false), (false, true), (true, false), (true, true)] {
            let pieces =
                [Some(open), open_before.then_some(dots), Some(contents), open_after.then_some(dots), Some(close)];
            let action = Action::Cell { cell: *cell, symbol: production.symbol, open_before, open_after };
            self.add(Category::Sort(sort), pieces.into_iter().flatten().collect(), action);
        }
    }

    fn record(&mut self, production: &Production) {
        let (Some(opening), Some(sort), Role::Plain) =
            (production.opening_parenthesis(), production.sort, &production.role)
        else {
            return;
        };
        let terminals = production.items[..=opening].iter().filter_map(Item::text).filter(|text| !text.is_empty());
        let mut pieces: Vec<Piece> = terminals.chain(["..."]).map(|text| self.terminal(text)).collect();
        let [colon, comma, close] = [":", ",", ")"].map(|text| self.terminal(text));
        self.add(Category::Sort(sort), [pieces.as_slice(), &[close]].concat(), Action::Record(production.symbol));
        let fields = production.fields().zip(production.argument_sorts()).filter_map(|(name, sort)| name.zip(sort));
        for (index, (name, field_sort)) in fields.enumerate() {
            let name = self.terminal(name);
            self.add(Category::Field, vec![name, colon, TERM], Action::Field(None));
            if let Some(empty) = self.empty_term(field_sort) {
                self.add(Category::Field, vec![name, colon], Action::Field(Some(empty)));
            }
            pieces.extend(&[comma, Piece::Slot(Category::Field, None)][usize::from(index == 0)..]);
            self.add(Category::Sort(sort), [pieces.as_slice(), &[close]].concat(), Action::Record(production.symbol));
        }
    }
}
