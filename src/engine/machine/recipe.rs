//! Compiles templates into recipes.

use super::code::{Build, Instance, IntOp, Let};
use super::compile::{Compiler, Indexed, Location, Value};
use crate::engine::lowered::{Binder, Callee, Hooked, Meaning, Op, Template};
use crate::engine::runtime::{only_for_proofs, unmatched_let};
use crate::hooks::Hook;
use crate::term::{CollectionKind, Symbol, Term, sequence, with_stack};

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

fn on_integers(hook: Hook) -> Option<IntOp> {
    Some(match hook {
        Hook::IntAdd => IntOp::Add,
        Hook::IntSub => IntOp::Subtract,
        Hook::IntMul => IntOp::Multiply,
        Hook::IntTdiv => IntOp::Quotient,
        Hook::IntTmod => IntOp::Remainder,
        Hook::IntEmod => IntOp::Modulo,
        Hook::IntAnd => IntOp::And,
        Hook::IntOr => IntOp::Or,
        Hook::IntXor => IntOp::Xor,
        Hook::IntLt => IntOp::Less,
        Hook::IntLe => IntOp::AtMost,
        Hook::IntGt => IntOp::Greater,
        Hook::IntGe => IntOp::AtLeast,
        _ => return None,
    })
}

fn hook(hooked: Hooked, mut args: Vec<Build>) -> Build {
    match (hooked.hook, args.len()) {
        (Hook::IntFresh, 1) => return args.remove(0),
        (Hook::BoolNot, 1) => return choose(args.remove(0), FALSE, TRUE),
        _ => {}
    }
    match (<Box<[Build; 2]>>::try_from(args), on_integers(hooked.hook), hooked.hook.as_equality()) {
        (Ok(pair), Some(operation), _) => Build::Int(operation, hooked, pair),
        (Ok(pair), _, Some(true)) => Build::Equal(pair),
        (Ok(pair), _, Some(false)) => choose(Build::Equal(pair), FALSE, TRUE),
        (Ok(pair), ..) => Build::Hook(hooked, pair),
        (Err(args), ..) => Build::Hook(hooked, args.into()),
    }
}

impl Compiler<'_> {
    pub fn recipe(&mut self, template: &Template) -> Build {
        self.nested(|this| this.shallow_recipe(template))
    }

    /// A recipe that stands one level below the present one.
    fn nested(&mut self, compile: impl FnOnce(&mut Self) -> Build) -> Build {
        self.depth += 1;
        let recipe = with_stack(|| compile(self));
        self.depth -= 1;
        match recipe {
            Build::Constant(_) | Build::Place(_) => recipe,
            _ if (self.depth + 1).is_multiple_of(LEVELS_PER_STACK_CHECK) => Build::Deep(Box::new(recipe)),
            _ => recipe,
        }
    }

    fn recipes(&mut self, templates: &[Template]) -> Vec<Build> {
        templates.iter().map(|template| self.recipe(template)).collect()
    }

    fn shallow_recipe(&mut self, template: &Template) -> Build {
        let (lowered, args) = (self.lowered, template.args());
        let refusal = || Build::Refuse(only_for_proofs(lowered, template).into());
        if let Some(location) = template.constructor().and_then(|_| self.known.matched.get(template.source())).cloned()
        {
            return Build::Place(self.place(&location));
        }
        match template.op() {
            Op::Variable(variable) => {
                self.known.variables.get(variable).cloned().map_or_else(refusal, |it| self.value(&it))
            }
            Op::Literal(value) => Build::Constant(value.clone()),
            // `X in keys(M)` must not cost a copy of every key.
            Op::Hook(Hook::SetIn, _) if args[1].hook() == Some(Hook::MapKeys) => {
                let args = vec![self.recipe(&args[0]), self.recipe(&args[1].args()[0])];
                self.application(lowered.definition.syntax.builtin("_in_keys(_)"), args)
            }
            Op::Construct(symbol) | Op::Normalise(symbol) | Op::Hook(_, symbol) => {
                let args = self.recipes(args);
                self.application(*symbol, args)
            }
            Op::Call(callee) => Build::Call(*callee, self.recipes(args).into()),
            Op::Sequence => {
                let mut items = self.recipes(args);
                match constants(&items) {
                    Some(terms) => Build::Constant(sequence::join(terms)),
                    None if items.len() == 1 => items.remove(0),
                    None => Build::Sequence(items.into()),
                }
            }
            Op::Collection(symbol, CollectionKind::Cells { .. }) => {
                Build::Instances(*symbol, args.iter().map(|part| self.instance(part)).collect())
            }
            Op::Collection(symbol, _) => self.collection(*symbol, args),
            Op::HasSort(sort) => Build::HasHead(Box::new(self.recipe(&args[0])), lowered.symbols.of_sort(*sort)),
            Op::Project(sort) => Build::Project(Box::new(self.recipe(&args[0])), lowered.symbols.of_sort(*sort), *sort),
            Op::If => choose(self.recipe(&args[0]), self.recipe(&args[1]), self.recipe(&args[2])),
            Op::AndThen => choose(self.recipe(&args[0]), self.recipe(&args[1]), FALSE),
            Op::OrElse => choose(self.recipe(&args[0]), TRUE, self.recipe(&args[1])),
            Op::Implies => choose(self.recipe(&args[0]), self.recipe(&args[1]), TRUE),
            Op::Let(binder) => {
                self.binder(binder, &args[1], Some(&args[2]), Build::Refuse(unmatched_let(&args[0]).into()))
            }
            Op::Matches(binder) => self.binder(binder, &args[1], None, FALSE),
            Op::And => template.alias().map_or_else(refusal, |(name, _)| self.recipe(name)),
            Op::Entry | Op::Instance(_) | Op::Or | Op::Connective(_) => refusal(),
        }
    }

    fn collection(&mut self, symbol: Symbol, parts: &[Template]) -> Build {
        let [element, concat] = self.lowered.joiners(symbol);
        let Some((last, earlier)) = parts.split_last() else { return Build::Constant(Term::constant(symbol)) };
        let earlier = (!earlier.is_empty()).then(|| self.nested(|this| this.collection(symbol, earlier)));
        let last = match last.op() {
            Op::Entry => {
                let args = self.recipes(last.args());
                self.application(element, args)
            }
            _ => self.recipe(last),
        };
        match earlier {
            Some(earlier) => self.application(concat, vec![earlier, last]),
            None => last,
        }
    }

    fn instance(&mut self, part: &Template) -> Instance {
        match (part.op(), part.args()) {
            (Op::Instance(Some(key)), [cell]) if self.known.variables.contains_key(key) => {
                Instance::Kept { key: self.register_of(*key), instance: self.recipe(cell) }
            }
            (Op::Instance(_) | Op::Entry, [.., cell]) => Instance::New(self.recipe(cell)),
            _ => Instance::Several(self.recipe(part)),
        }
    }

    /// Without a body, a match gives `true`.
    fn binder(&mut self, binder: &Binder, subject: &Template, body: Option<&Template>, otherwise: Build) -> Build {
        let (value, register) = (self.recipe(subject), self.register());
        let (outer, known) = (std::mem::take(&mut self.instructions), self.known.clone());
        let (indexed, mut cases) = (std::mem::replace(&mut self.indexed, Indexed::Nothing), Vec::new());
        for plan in binder.plans.iter() {
            self.known = known.clone();
            // Terms that look alike are no longer so, where the pattern hides their variables.
            self.known.matched.clear();
            self.known.variables.insert(binder.subject, Value::At(Location::of(register)));
            self.plan(plan);
            let result = body.map_or(TRUE, |body| self.recipe(body));
            cases.push((std::mem::take(&mut self.instructions).into(), result));
        }
        cases.push((Box::default(), otherwise));
        (self.instructions, self.known, self.indexed) = (outer, known, indexed);
        Build::Let(Box::new(Let { value, register, cases }))
    }

    pub fn application(&self, symbol: Symbol, args: Vec<Build>) -> Build {
        match self.lowered.symbols.meaning(symbol) {
            Meaning::Free => match constants(&args) {
                Some(terms) => Build::Constant(Term::apply(symbol, terms)),
                None => Build::Construct(symbol, args.into()),
            },
            Meaning::Normalised | Meaning::Function => Build::Call(Callee::Symbol(symbol), args.into()),
            Meaning::Hook(hooked) => hook(hooked, args),
        }
    }
}
