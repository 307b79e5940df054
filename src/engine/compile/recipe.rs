//! Compiles right sides and conditions into recipes.

use super::{Compiler, Location, alternatives};
use crate::engine::code::{Build, Instance, IntOp, Let};
use crate::engine::symbols::Meaning;
use crate::k::{Expr, Kind, written_name};
use crate::term::{Sort, Symbol, Term, sequence, with_stack};
use crate::text::Diagnostic;

const MAX_DEPTH: usize = 10_000;
/// So many levels of a recipe fit in the stack that `with_stack` promises.
const LEVELS_PER_STACK_CHECK: usize = 32;

const TRUE: Build = Build::Constant(Term::TRUE);
const FALSE: Build = Build::Constant(Term::FALSE);

fn choose(condition: Build, then: Build, otherwise: Build) -> Build {
    Build::If(Box::new([condition, then, otherwise]))
}

fn constants(recipes: &[Build]) -> Option<Vec<Term>> {
    recipes.iter().map(|recipe| if let Build::Constant(term) = recipe { Some(term.clone()) } else { None }).collect()
}

impl Compiler<'_> {
    pub fn recipe(&mut self, expr: &Expr) -> Result<Build, Diagnostic> {
        self.depth += 1;
        let recipe = with_stack(|| self.shallow_recipe(expr));
        self.depth -= 1;
        match recipe? {
            plain @ (Build::Constant(_) | Build::Place(_)) => Ok(plain),
            _ if self.depth > MAX_DEPTH => {
                Err(Diagnostic::at(expr.span(), format!("a rule's terms can nest {MAX_DEPTH} deep at most")))
            }
            recipe if (self.depth + 1).is_multiple_of(LEVELS_PER_STACK_CHECK) => Ok(Build::Deep(Box::new(recipe))),
            recipe => Ok(recipe),
        }
    }

    fn recipes(&mut self, exprs: &[Expr]) -> Result<Vec<Build>, Diagnostic> {
        exprs.iter().map(|expr| self.recipe(expr)).collect()
    }

    fn shallow_recipe(&mut self, expr: &Expr) -> Result<Build, Diagnostic> {
        let (syntax, span) = (&self.definition.syntax, expr.span());
        if let Some(location) = self.known.matched.get(expr).filter(|_| !expr.args().is_empty()).cloned() {
            return Ok(Build::Place(self.place(&location, span)?));
        }
        Ok(match (expr.kind(), expr.args()) {
            (Kind::Token(symbol, text), _) => Build::Constant(self.symbols.literal(*symbol, text, expr)?),
            (Kind::Variable(variable), _) => match self.known.variables.get(&variable.name).cloned() {
                Some(value) => self.value(&value, span)?,
                None => Build::Refuse(
                    format!("only a proof can leave `{}` at {span} unknown", written_name(&variable.name)).into(),
                ),
            },
            (Kind::Apply(symbol), _) if syntax.has_attribute(*symbol, "logic") => {
                Build::Refuse(format!("only a proof can use `{}`, at {span}", syntax.signature[*symbol].name).into())
            }
            // `X in keys(M)` must not cost a copy of every key.
            (Kind::Apply(symbol), [key, keys])
                if syntax.hook(*symbol) == Some("SET.in")
                    && keys.symbol().and_then(|keys| syntax.hook(keys)) == Some("MAP.keys") =>
            {
                let args = vec![self.recipe(key)?, self.recipe(&keys.args()[0])?];
                self.application(syntax.builtin("_in_keys(_)"), args)
            }
            (Kind::Apply(symbol), args) => {
                let args = self.recipes(args)?;
                self.application(*symbol, args)
            }
            (Kind::Sequence, items) => {
                let mut items = self.recipes(items)?;
                match constants(&items) {
                    Some(terms) => {
                        Build::Constant(terms.into_iter().rfold(Term::DOT_K, |rest, item| sequence::concat(item, rest)))
                    }
                    None if items.len() == 1 => items.remove(0),
                    None => Build::Sequence(items.into()),
                }
            }
            (Kind::IsSort(sort), [subject]) => match (self.recipe(subject)?, self.symbols.predicate(*sort)) {
                (subject, Some(function)) => Build::Call(function, [subject].into()),
                (subject, None) => Build::HasHead(Box::new(subject), self.symbols.of_sort(*sort)),
            },
            (Kind::Project(sort), [subject]) => {
                Build::Project(Box::new(self.recipe(subject)?), self.symbols.of_sort(*sort), *sort)
            }
            (Kind::Let, [pattern, value, body]) => self.cases(pattern, value, body, None)?,
            (Kind::Matches, [pattern, value]) => self.cases(pattern, value, &Expr::bool(true, span), Some(FALSE))?,
            (Kind::Both, [first, second]) => {
                self.recipe(if second.as_variable().is_some() { second } else { first })?
            }
            (Kind::Instances(symbol), items) => {
                let instance = |item: &Expr| match (item.kind(), item.args()) {
                    (Kind::Instance(tag), [cell]) => {
                        let cell = self.recipe(cell)?;
                        Ok(if let Some(&key) = self.known.keys.get(tag) {
                            Instance::Kept(key, cell)
                        } else {
                            Instance::New(cell)
                        })
                    }
                    _ => self.recipe(item).map(Instance::Several),
                };
                Build::Instances(*symbol, items.iter().map(instance).collect::<Result<_, _>>()?)
            }
            _ => return Err(Diagnostic::at(span, "kstep cannot build this here; it can only be matched")),
        })
    }

    /// Matches `value` against `pattern` and gives `body`, in which the pattern's variables hide any others.
    fn cases(
        &mut self,
        pattern: &Expr,
        value: &Expr,
        body: &Expr,
        otherwise: Option<Build>,
    ) -> Result<Build, Diagnostic> {
        let (value, register) = (self.recipe(value)?, self.register(pattern.span())?);
        let outer =
            (std::mem::take(&mut self.ops), std::mem::take(&mut self.waiting), self.site.take(), self.known.clone());
        let mut cases = Vec::new();
        for pattern in alternatives(pattern)? {
            self.known = outer.3.clone();
            self.known.matched.clear();
            self.known.splits.clear();
            pattern.variables().for_each(|variable| drop(self.known.variables.remove(&variable.name)));
            self.pattern(&pattern, Location::of(register), Sort::K)?;
            self.finish_matching()?;
            let body = self.recipe(body)?;
            cases.push((std::mem::take(&mut self.ops).into(), body));
        }
        let mismatch = || Build::Refuse(format!("the value does not match the pattern at {}", pattern.span()).into());
        cases.push((Box::default(), otherwise.unwrap_or_else(mismatch)));
        (self.ops, self.waiting, self.site, self.known) = outer;
        Ok(Build::Let(Box::new(Let { value, register, cases })))
    }

    pub(super) fn application(&self, symbol: Symbol, args: Vec<Build>) -> Build {
        let hooked = match self.symbols.meaning(symbol) {
            Meaning::Free => {
                return constants(&args).map_or_else(
                    || Build::Construct(symbol, args.into()),
                    |terms| Build::Constant(Term::apply(symbol, terms)),
                );
            }
            Meaning::Normalised | Meaning::Function => return Build::Call(symbol.index(), args.into()),
            Meaning::Hook(hooked) => hooked,
        };
        let name = self.definition.syntax.hook(symbol).unwrap_or_default();
        let on_integers = match name {
            "INT.add" => Some(IntOp::Add),
            "INT.sub" => Some(IntOp::Subtract),
            "INT.mul" => Some(IntOp::Multiply),
            "INT.lt" => Some(IntOp::Less),
            "INT.le" => Some(IntOp::AtMost),
            "INT.gt" => Some(IntOp::Greater),
            "INT.ge" => Some(IntOp::AtLeast),
            _ => None,
        };
        let pair = |left: &Build, right: &Build| Box::new([left.clone(), right.clone()]);
        match (name, args.as_slice(), on_integers) {
            (_, [left, right], Some(operation)) => Build::Int(operation, hooked, pair(left, right)),
            ("MAP.unit" | "SET.unit" | "LIST.unit", [], _) if hooked.result != symbol => {
                Build::Constant(Term::constant(hooked.result))
            }
            ("INT.fresh", [number], _) => number.clone(),
            ("KEQUAL.eq" | "INT.eq" | "BOOL.eq" | "STRING.eq", [left, right], _) => Build::Equal(pair(left, right)),
            ("KEQUAL.ne" | "INT.ne" | "BOOL.ne" | "STRING.ne", [left, right], _) => {
                choose(Build::Equal(pair(left, right)), FALSE, TRUE)
            }
            ("KEQUAL.ite", [condition, then, otherwise], _) => {
                choose(condition.clone(), then.clone(), otherwise.clone())
            }
            ("BOOL.not", [condition], _) => choose(condition.clone(), FALSE, TRUE),
            ("BOOL.and" | "BOOL.andThen", [left, right], _) => choose(left.clone(), right.clone(), FALSE),
            ("BOOL.or" | "BOOL.orElse", [left, right], _) => choose(left.clone(), TRUE, right.clone()),
            ("BOOL.implies", [left, right], _) => choose(left.clone(), right.clone(), TRUE),
            _ => Build::Hook(hooked, args.into()),
        }
    }
}
