//! Makes the term that one rule of the grammar stands for.

use std::ops::Range;

use super::choose::{Marks, Reading};
use super::earley::Alternatives;
use super::grammar::Action;
use super::infer::{Expect, Failure, Inference, Readings, fail};
use crate::k::expr::{Expr, Kind};
use crate::k::syntax::{Production, Role};
use crate::term::{Sort, Symbol, literal};
use crate::text::{Span, did_you_mean};

impl<'a> Inference<'a> {
    /// The readings of a rule whose slots divide `tokens` in one way.
    pub(super) fn read(
        &mut self,
        action: &Action,
        slots: &[Alternatives],
        tokens: &Range<usize>,
        expect: Expect,
    ) -> Readings {
        let span = &self.span(tokens);
        let (kind, inside) = match *action {
            Action::Project => (Kind::Project(self.named_sort(tokens)), Sort::K),
            Action::IsSort => (
                Kind::IsSort(self.syntax.find_sort(&self.text(tokens.start)["is".len()..]).unwrap_or(Sort::K)),
                Sort::K,
            ),
            Action::Cell { cell, symbol, open_before, open_after } => {
                (Kind::Cell { cell, open_before, open_after }, self.syntax.cell_contents(symbol))
            }
            Action::Start => return self.slot(&slots[0], expect),
            Action::Production { symbol, ref empty } => {
                return self.production(&self.syntax[symbol], empty, slots, tokens, expect);
            }
            Action::Token(symbol) => return self.token(symbol, span.text(), tokens),
            Action::Record(symbol) => return self.record(&self.syntax[symbol], slots, tokens),
            Action::Cast { exact } => {
                let sort = self.named_sort(tokens);
                let expect = if exact { Expect::Exactly(sort) } else { Expect::Within(sort) };
                // A cast to `K` or `KItem` is how a rule keeps an element from becoming a list.
                let is_kept = self.parser.order.within(Sort::ITEM, sort) && !self.parser.has_older_lists;
                // On a bare variable it only declares the sort, unlike the outer cast of `X::Exp :KItem`.
                let is_on_one_token = self.forest.tokens(slots[0][0]).len() == 1;
                return self.combine(&[(&slots[0], expect)], tokens, |mut args| {
                    let term = args.remove(0);
                    let kept = || Expr::new(Kind::Coerce(sort), vec![term.clone()], term.span());
                    if is_kept && !(is_on_one_token && term.as_variable().is_some()) { kept() } else { term }
                });
            }
            Action::Labelled => {
                let production = self.label(tokens)?;
                return match production.argument_sorts().count() {
                    count if count == slots.len() => {
                        self.production(production, &vec![None; count], slots, tokens, expect)
                    }
                    count => fail(tokens, format!("`{}` takes {count} arguments", self.text(tokens.start))),
                };
            }
            Action::QuotedToken => {
                let (sort, text) = self.quoted_token(tokens)?;
                return match self.syntax.sorts[sort.index()]
                    .value
                    .filter(|&value| self.syntax.signature.collection(value).is_none())
                {
                    Some(symbol) => self.token(symbol, &text, tokens),
                    None => fail(tokens, format!("sort {} has no tokens", self.syntax.signature.sort_name(sort))),
                };
            }
            Action::Variable | Action::Field(_) => return fail(tokens, "this has no meaning here"),
        };
        self.combine(&[(&slots[0], Expect::Within(inside))], tokens, |args| Expr::new(kind.clone(), args, span))
    }

    /// The sort in a cast or projection.
    pub(super) fn named_sort(&self, tokens: &Range<usize>) -> Sort {
        let name = self
            .text(tokens.end - 1)
            .trim_start_matches('<')
            .strip_prefix(':')
            .map(|name| name.trim_start_matches([':', '>']));
        let name = name.or(self.text(tokens.start).strip_prefix("project:"));
        name.and_then(|name| self.syntax.find_sort(name)).unwrap_or(Sort::K)
    }

    pub(super) fn label(&self, tokens: &Range<usize>) -> Result<&'a Production, Failure> {
        let text = self.text(tokens.start);
        let quoted = text.strip_prefix('`').and_then(|rest| rest.strip_suffix('`'));
        let label = quoted.map_or(text.into(), |quoted| quoted.replace("\\`", "`").replace("\\\\", "\\"));
        if let Some(symbol) = self.syntax.labelled(&label) {
            return Ok(&self.syntax[symbol]);
        }
        let help =
            did_you_mean(&label, self.parser.scanner.literals()).map_or(String::new(), |help| format!("; {help}"));
        let failure = fail(
            &(tokens.start..tokens.start + 1),
            format!("no `syntax` that this module sees declares `{label}`{help}"),
        );
        failure.map_err(|failure| failure.after(self.tokens.len()))
    }

    pub(super) fn quoted_token(&self, tokens: &Range<usize>) -> Result<(Sort, String), Failure> {
        match [2, 4].map(|offset| literal::unquote(self.text(tokens.start + offset))) {
            [Ok(text), Ok(name)] => match self.syntax.find_sort(&name) {
                Some(sort) => Ok((sort, text)),
                None => fail(tokens, format!("there is no sort `{name}`")),
            },
            [Err(cause), _] | [_, Err(cause)] => fail(tokens, cause),
        }
    }

    fn token(&self, symbol: Symbol, text: &str, tokens: &Range<usize>) -> Readings {
        let (sort, span) = (self.syntax.signature[symbol].sort, self.span(tokens));
        let sort_name = self.syntax.signature.sort_name(sort);
        let width = sort_name.strip_prefix("MInt{").and_then(|rest| rest.strip_suffix('}'));
        if width.is_some_and(|width| text.rsplit(['p', 'P']).next() != Some(width)) {
            return fail(tokens, format!("this is not of sort {sort_name}"));
        }
        let is_bool = sort == Sort::BOOL && matches!(text, "true" | "false");
        let expr = if is_bool { Expr::bool(text == "true", &span) } else { Expr::token(symbol, text, &span) };
        Ok(vec![Reading::new(expr, Marks::default())])
    }

    fn record(&mut self, production: &Production, slots: &[Alternatives], tokens: &Range<usize>) -> Readings {
        let sorts: Vec<Sort> = production.argument_sorts().map(|sort| sort.unwrap_or(Sort::K)).collect();
        let span = &self.span(tokens);
        let (mut fields, mut values) = (vec![None; sorts.len()], Vec::new());
        for field in slots.iter().map(|alternatives| alternatives[0]) {
            let name = self.forest.tokens(field);
            let Some(place) = production.fields().position(|own| own == Some(self.text(name.start))) else {
                return fail(&name, "the record has no such field");
            };
            if fields[place].is_some() || values.iter().any(|&(own, _)| own == place) {
                return fail(&name, "this field is given twice");
            }
            match &self.parser.grammar.rules[self.forest.rule(field)].action {
                Action::Field(Some(empty)) => fields[place] = Some(empty.clone()),
                _ => {
                    values.extend(self.forest.divisions(field).into_iter().flatten().next().map(|value| (place, value)))
                }
            }
        }
        let slots: Vec<_> = values.iter().map(|(place, value)| (value, Expect::Within(sorts[*place]))).collect();
        let mut readings = self.combine(&slots, tokens, |given| {
            let field = |(place, &sort): (usize, &Sort)| {
                let parsed = values.iter().position(|&(own, _)| own == place).map(|index| given[index].clone());
                let nameless = || Expr::variable(&format!("_{}.{place}", span.range.start), sort, span);
                parsed.or(fields[place].clone()).unwrap_or_else(nameless)
            };
            Expr::apply(production.symbol, sorts.iter().enumerate().map(field).collect(), span)
        })?;
        // Where a record has the same name, `name(...)` is not the call `name()`.
        readings.iter_mut().for_each(|reading| reading.marks.cost += u32::from(sorts.is_empty()));
        Ok(readings)
    }

    fn production(
        &mut self,
        production: &Production,
        empty: &[Option<Expr>],
        slots: &[Alternatives],
        tokens: &Range<usize>,
        expect: Expect,
    ) -> Readings {
        let construct = if let Role::Construct(name) = &production.role { name.as_str() } else { "" };
        let is_bracket = production.role == Role::Bracket;
        let expected = |(place, sort): (usize, Option<Sort>)| match (sort, construct) {
            (_, "sentence" | "ensures" | "withConfiguration") if place == 0 => Expect::Body,
            (Some(sort), _) => Expect::Within(sort),
            (None, _) if is_bracket && expect == Expect::Body => Expect::Body,
            (None, _) => Expect::Within(expect.sort()),
        };
        let expects =
            production.argument_sorts().enumerate().map(expected).zip(empty).filter(|(_, empty)| empty.is_none());
        let slots: Vec<(&Alternatives, Expect)> = slots.iter().zip(expects.map(|(expect, _)| expect)).collect();
        let (span, syntax) = (&self.span(tokens), self.syntax);
        let mut readings = match construct {
            "unit" => self.unit(expect.sort(), tokens)?,
            "rewrite" if expect == Expect::Body => self.whole_rewrite(slots[0].0, slots[1].0, tokens)?,
            "differs" => self.combine(&slots, tokens, |args| syntax.not(Expr::new(Kind::Matches, args, span)))?,
            "" => self.combine(&slots, tokens, |parsed| {
                let mut parsed = parsed.into_iter();
                let mut args: Vec<Expr> =
                    empty.iter().filter_map(|empty| empty.clone().or_else(|| parsed.next())).collect();
                if is_bracket { args.remove(0) } else { Expr::apply(production.symbol, args, span) }
            })?,
            _ => self.combine(&slots, tokens, |args| constructed(construct, args, span))?,
        };
        for reading in &mut readings {
            reading.marks.older |= production.attributes.has("older");
            // Where both forms of `#fun` fit, the one whose sides may differ in sort is meant.
            reading.marks.cost += u32::from(construct == "fun");
            reading.marks.groupings += u32::from(is_bracket && production.sort.is_none());
            reading.looseness = match construct {
                "rewrite" => 3,
                "sequence" if !slots.is_empty() => 2,
                "let" => 1,
                _ => 0,
            };
        }
        Ok(readings)
    }

    /// The `.` of older K, which is the empty term of the sort that its place takes.
    fn unit(&self, sort: Sort, tokens: &Range<usize>) -> Readings {
        let (syntax, span) = (self.syntax, &self.span(tokens));
        let of_collection = syntax.collection(sort).map(|collection| collection.unit);
        let expr = match of_collection.or(syntax.list(sort).map(|list| list.end)) {
            Some(symbol) => Expr::apply(symbol, Vec::new(), span),
            None if syntax.find_sort("Bag") == Some(sort) => Expr::new(Kind::Bag, Vec::new(), span),
            None if sort == Sort::K => Expr::new(Kind::Sequence, Vec::new(), span),
            None => return fail(tokens, format!("sort {} has no empty term", syntax.signature.sort_name(sort))),
        };
        Ok(vec![Reading::new(
            expr,
            Marks { cost: u32::from(sort != Sort::K), older: sort != Sort::K, ..Marks::default() },
        )])
    }

    /// A rewrite that is the whole body of a rule.
    fn whole_rewrite(&mut self, left: &Alternatives, right: &Alternatives, tokens: &Range<usize>) -> Readings {
        // The right side may be what tells the readings of the left apart, so none is dropped yet.
        self.either(tokens, left.iter(), |this, &item| {
            let lefts = this.slot(&[item].into_iter().collect(), Expect::Within(Sort::K))?;
            this.either(tokens, lefts.into_iter(), |this, left| this.with_right_side(left, right, tokens))
        })
    }

    fn with_right_side(&mut self, left: Reading, right: &Alternatives, tokens: &Range<usize>) -> Readings {
        let (syntax, span) = (self.syntax, &self.span(tokens));
        let defines =
            |head: &&Production| self.is_equation || head.is_function() || head.attributes.macro_kind().is_some();
        let sort = match left.expr.kind() {
            Kind::IsSort(_) => Some(Sort::BOOL),
            Kind::Apply(symbol) => syntax.production(*symbol).filter(defines).and_then(|head| head.sort),
            Kind::Token(symbol, _) if self.is_equation => Some(syntax.signature[*symbol].sort),
            Kind::Variable(variable) if self.is_equation => {
                self.variables.named(&variable.name).and_then(|id| self.variables.all[id].declared)
            }
            _ => None,
        };
        let whole =
            self.extend(vec![(vec![left.expr], left.marks)], right, Expect::Within(sort.unwrap_or(Sort::K)), tokens)?;
        Ok(whole.into_iter().map(|(args, marks)| Reading::new(Expr::new(Kind::Rewrite, args, span), marks)).collect())
    }
}

/// The term for a production of `notation.k`, by its `construct` attribute.
fn constructed(construct: &str, mut args: Vec<Expr>, span: &Span) -> Expr {
    let (kind, args) = match construct {
        "sequence" => return Expr::flat(Kind::Sequence, args, span),
        "bag" => return Expr::flat(Kind::Bag, args, span),
        "sentence" | "ensures" => {
            args.splice(1..1, (construct == "ensures").then(|| Expr::bool(true, span)));
            args.resize(3, Expr::bool(true, span));
            (Kind::Sentence, args)
        }
        "fun" => (Kind::Let, vec![args[0].before(), args[1].clone(), args[0].after()]),
        "lambda" => (Kind::Let, vec![args[0].clone(), args[2].clone(), args[1].clone()]),
        "let" => (Kind::Let, args),
        "matches" => (Kind::Matches, args),
        "and" => (Kind::And, args),
        "or" => (Kind::Or, args),
        "withConfiguration" => (Kind::WithConfiguration, args),
        _ => (Kind::Rewrite, args),
    };
    Expr::new(kind, args, span)
}
