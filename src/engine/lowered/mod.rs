//! A definition's rules, lowered: all that decides what a rule means is settled here, and nowhere after.
//!
//! `form` is the result. `template` makes a rule's terms, `plan` its way of matching and `edits` its change to the
//! state. `threads`, `footprint`, `effects` and `order` are the facts that whoever runs the rules may rely on.

mod edits;
mod effects;
mod footprint;
mod form;
mod order;
mod plan;
mod show;
mod symbols;
mod template;
mod threads;

use std::rc::Rc;

pub use effects::Effects;
pub use footprint::{ByThread, Footprint};
pub use form::{
    Binder, Change, Clause, Edit, Equation, Find, Function, Goal, Op, Path, Pattern, RuleId, Shape, Step, Template,
    Test, Turn, VariableId,
};
pub use order::priority_in_runs;
pub use symbols::{Callee, Heads, Hooked, Meaning, Symbols, defined_call};
pub use template::alternatives;
pub use threads::{Site, Threads};

use self::effects::FunctionEffects;
use self::plan::{Planner, without_unused};
use self::template::{Translator, check_buildable};
use crate::hooks::{Hook, Library, Reflection};
use crate::k::{Definition, Expr, Kind, Rule};
use crate::term::{CollectionKind, Sort, Symbol, Term, list};
use crate::text::{Diagnostic, Diagnostics};

/// It holds terms, so each thread lowers the definition for itself.
pub struct Lowered<'d> {
    pub definition: &'d Definition,
    pub symbols: Symbols<'d>,
    pub library: Library,
    pub threads: Threads,
    /// Each case of each rule, as they are written. A search takes those of one priority in this order.
    pub steps: Vec<Step<'d>>,
    /// The indexes of the steps, in the order in which a run tries them.
    pub preference: Vec<usize>,
    /// One for each symbol, and then one for each sort.
    functions: Vec<Function<'d>>,
    effects: FunctionEffects,
    /// One for each rule.
    footprints: Vec<Footprint>,
}

impl<'d> Lowered<'d> {
    pub fn new(definition: &'d Definition) -> Result<Lowered<'d>, Diagnostics> {
        let (symbols, threads) = (Symbols::new(definition), Threads::new(&definition.configuration));
        let (mut equations, mut steps, mut errors) = (Vec::new(), Vec::new(), Vec::new());
        for rule in &definition.equations {
            lower_equation(&symbols, rule).map_or_else(|error| errors.push(error), |cases| equations.extend(cases));
        }
        let mut footprints = vec![Footprint::default(); definition.rules.len()];
        for (rule, id) in definition.rules.iter().zip((0..).map(RuleId)) {
            lower_step(&symbols, &threads, id, rule)
                .map_or_else(|error| errors.push(error), |cases| steps.extend(cases));
        }
        if !errors.is_empty() {
            return Err(Diagnostics(errors));
        }
        steps.iter().for_each(|step| footprints[step.id.index()].add(&Footprint::of(definition, &step.clause)));
        let preference = order::of_steps(&symbols, &threads, &mut steps);
        let functions = functions(&symbols, equations);
        let clauses = callees(&symbols)
            .zip(&functions)
            .flat_map(|(callee, function)| function.equations.iter().map(move |equation| (callee, &equation.clause)));
        let (effects, library) = (FunctionEffects::new(&symbols, clauses), library(definition));
        Ok(Lowered { definition, symbols, library, threads, steps, preference, functions, effects, footprints })
    }

    pub fn rule(&self, id: RuleId) -> &'d Rule {
        &self.definition.rules[id.index()]
    }

    pub fn rule_ids(&self) -> impl Iterator<Item = RuleId> + use<> {
        (0..self.definition.rules.len() as u32).map(RuleId)
    }

    /// The cases of a rule's `#Or`s.
    pub fn cases(&self, id: RuleId) -> &[Step<'d>] {
        &self.steps[self.steps.partition_point(|step| step.id < id)..self.steps.partition_point(|step| step.id <= id)]
    }

    /// Where a run first tries a rule, among all the steps.
    pub fn turn_of(&self, id: RuleId) -> Option<usize> {
        self.preference.iter().position(|&index| self.steps[index].id == id)
    }

    pub fn footprint(&self, id: RuleId) -> &Footprint {
        &self.footprints[id.index()]
    }

    /// The cells that any equation reads.
    pub fn read_by_functions(&self) -> Footprint {
        let (clauses, mut all) =
            (self.functions.iter().flat_map(|it| &it.equations).map(|it| &it.clause), Footprint::default());
        clauses
            .filter(|clause| clause.context.is_some())
            .for_each(|clause| all.add(&Footprint::of(self.definition, clause)));
        all
    }

    /// The place of a callee in a table of all of them.
    #[inline]
    pub fn function_index(&self, callee: Callee) -> usize {
        function_index(&self.symbols, callee)
    }

    pub fn function(&self, callee: Callee) -> &Function<'d> {
        &self.functions[self.function_index(callee)]
    }

    pub fn functions(&self) -> impl Iterator<Item = (Callee, &Function<'d>)> {
        callees(&self.symbols).zip(&self.functions)
    }

    /// The narrowest overload of a constructor that takes arguments with these heads.
    #[inline]
    pub fn narrowest(&self, symbol: Symbol, head_of_argument: impl Fn(usize) -> Symbol) -> Symbol {
        let fits =
            |sorts: &[Heads]| sorts.iter().enumerate().all(|(place, heads)| heads.contains(head_of_argument(place)));
        let mut overloads = self.functions[symbol.index()].overloads.iter();
        overloads.find(|(_, sorts)| fits(sorts)).map_or(symbol, |(narrower, _)| *narrower)
    }

    pub fn arity(&self, callee: Callee) -> usize {
        match callee {
            Callee::Symbol(symbol) => self.definition.syntax.signature[symbol].notation.argument_sorts().count(),
            Callee::IsSort(_) => 1,
        }
    }

    /// The symbols that make one entry of the collection with this head, and that join two collections.
    pub fn joiners(&self, head: Symbol) -> [Symbol; 2] {
        let collection = self.definition.syntax.signature.collection(head).expect("a template names a collection");
        [collection.element, collection.concat]
    }

    #[inline]
    pub fn has_sort(&self, term: &Term, sort: Sort) -> bool {
        let signature = &self.definition.syntax.signature;
        signature.is_subsort(signature[term.symbol()].sort, sort)
    }

    /// What the pattern `List [ Index <- Item ]` finds.
    pub fn item_of<'t>(&self, list: &'t Term, index: &Term) -> Option<&'t Term> {
        let kind = self.definition.syntax.signature.collection(list.symbol())?.kind;
        let place = usize::try_from(index.as_small()?).ok()?;
        if kind == CollectionKind::List { list::get(list, place) } else { None }
    }

    pub fn effects(&self, template: &Template) -> Effects {
        self.effects.of(&self.symbols, template)
    }

    pub fn effects_of_call(&self, callee: Callee) -> Effects {
        self.effects.of_call(callee)
    }

    /// Whether what this hook gives may hold constructors whose own rules now apply.
    pub fn disturbs(&self, hooked: &Hooked) -> bool {
        hooked.hook == Hook::Substitution && self.symbols.has_normalised()
    }

    /// Those of deciding whether a clause applies.
    pub fn effects_of_matching(&self, clause: &Clause) -> Effects {
        self.effects(&clause.left) | self.effects(&clause.requires)
    }

    pub fn effects_of_rule(&self, id: RuleId) -> Effects {
        let templates = self.cases(id).iter().flat_map(|step| step.clause.templates());
        templates.fold(Effects::default(), |effects, template| effects | self.effects(template))
    }

    /// The cases of a pattern for states, which is a rule that changes nothing.
    pub fn state_pattern(&self, pattern: &Rule) -> Result<Vec<Clause>, Diagnostic> {
        let case = |left: &Expr| {
            let mut clause = translate(&self.symbols, pattern, [left, left], 1)?;
            check_buildable(&clause.requires)?;
            let mut planner = Planner::new(&self.symbols, &mut clause.variables);
            planner.state(&clause.left, Vec::new());
            clause.plan = planner.conclude([&clause.requires, &clause.requires, &clause.ensures])?;
            Ok(clause)
        };
        alternatives(&pattern.left)?.iter().map(case).collect()
    }

    /// The cases of a rule as one that rewrites any whole term, with nothing of its right side evaluated yet.
    pub fn term_pattern(&self, rule: &Rule) -> Result<Vec<Clause>, Diagnostic> {
        let case = |left: &Expr| {
            let mut clause = translate(&self.symbols, rule, [left, &rule.right], 1)?;
            let mut planner = Planner::new(&self.symbols, &mut clause.variables);
            planner.argument(VariableId::SUBJECT, &clause.left, Sort::K);
            clause.plan = planner.conclude([&clause.requires, &clause.right, &clause.ensures])?;
            Ok(clause)
        };
        alternatives(&rule.left)?.iter().map(case).collect()
    }

    /// The clause whose right side is `expr`, and whose arguments are the values of the variables `given`.
    pub fn expression(&self, expr: &Expr, given: &[&str]) -> Result<Clause, Diagnostic> {
        let (span, mut translator) = (expr.span(), Translator::new(&self.symbols, given.len()));
        let names = given.iter().map(|name| Expr::variable(name, Sort::K, span)).collect();
        let left = translator.pattern(&Expr::new(Kind::Sequence, names, span))?;
        let (right, holds) = (translator.term(expr)?, translator.term(&Expr::bool(true, span))?);
        check_buildable(&right)?;
        let mut variables = translator.variables;
        let mut planner = Planner::new(&self.symbols, &mut variables);
        left.args().iter().enumerate().for_each(|(place, name)| planner.argument(VariableId(place), name, Sort::K));
        let plan = planner.conclude([&holds, &right, &holds])?;
        Ok(Clause { variables, left, context: None, requires: holds.clone(), right, ensures: holds, plan })
    }

    /// A claim or a simplification with these sides. Only a proof uses one, so it has no plan.
    pub fn unplanned(&self, rule: &Rule, sides: [&Expr; 2]) -> Result<Clause, Diagnostic> {
        translate(&self.symbols, rule, sides, 0)
    }
}

fn translate(
    symbols: &Symbols<'_>,
    rule: &Rule,
    [left, right]: [&Expr; 2],
    given: usize,
) -> Result<Clause, Diagnostic> {
    let mut translator = Translator::new(symbols, given);
    let left = translator.pattern(left)?;
    let context = rule.context.as_ref().map(|cells| translator.pattern(cells)).transpose()?;
    let (requires, right) = (translator.term(&rule.requires)?, translator.term(right)?);
    let ensures = translator.term(&rule.ensures)?;
    Ok(Clause { variables: translator.variables, left, context, requires, right, ensures, plan: Vec::new() })
}

fn is_disjunction(clause: &Clause) -> bool {
    clause.right.subterms().chain(clause.requires.subterms()).any(|part| *part.op() == Op::Or)
}

fn lower_equation<'d>(symbols: &Symbols<'d>, rule: &'d Rule) -> Result<Vec<(Callee, Equation<'d>)>, Diagnostic> {
    let case = |left: &Expr| {
        let call = defined_call(left);
        let callee = match *call.kind() {
            Kind::IsSort(sort) => Callee::IsSort(sort),
            Kind::Apply(symbol) => Callee::Symbol(symbol),
            _ => return Err(Diagnostic::at(call.span(), "a rule that applies anywhere must rewrite a constructor")),
        };
        let mut clause = translate(symbols, rule, [call, &rule.right], call.args().len())?;
        // In a run with unknowns, the symbolic stepper builds what the others cannot.
        let buildable = [&clause.requires, &clause.right].into_iter().try_for_each(check_buildable);
        buildable.or_else(|fault| {
            if is_disjunction(&clause) && symbols.definition.has_unknowns() { Ok(()) } else { Err(fault) }
        })?;
        let mut planner = Planner::new(symbols, &mut clause.variables);
        // A hook does not look at its equations, and its call may not even have the arguments as they are written.
        let is_tried = call.symbol().is_none_or(|symbol| symbols.hooked(symbol).is_none());
        for (place, arg) in clause.left.args().iter().enumerate().filter(|_| is_tried) {
            let given = call.symbol().map_or(Sort::K, |symbol| symbols.definition.argument_sort(symbol, place));
            planner.argument(VariableId(place), arg, given);
        }
        clause.context.iter().for_each(|context| planner.context(context));
        let plan = planner.conclude([&clause.requires, &clause.right, &clause.ensures])?;
        clause.plan = without_unused(plan, &clause.variables, [&clause.right]);
        Ok((callee, Equation { rule, clause }))
    };
    alternatives(&rule.left)?.iter().map(case).collect()
}

fn lower_step<'d>(
    symbols: &Symbols<'d>,
    threads: &Threads,
    id: RuleId,
    rule: &'d Rule,
) -> Result<Vec<Step<'d>>, Diagnostic> {
    let case = |sides: &Expr| {
        let mut clause = translate(symbols, rule, [&sides.args()[0], &sides.args()[1]], 1)?;
        let (inputs, edits) = edits::edits(symbols, &clause.left, &clause.right);
        inputs.iter().chain([&clause.requires]).try_for_each(check_buildable)?;
        let site = threads.site_of(&clause.left);
        let mut planner = Planner::new(symbols, &mut clause.variables);
        planner.state(&clause.left, site.clone().unwrap_or_default());
        let plan = planner.conclude([&clause.requires, &clause.right, &clause.ensures])?;
        clause.plan = without_unused(plan, &clause.variables, &inputs);
        let site = site.map(|levels| levels.into_iter().map(|(_, key)| key).collect());
        Ok(Step { id, rule, clause, site, tier: rule.priority, inputs, edits })
    };
    // An `#Or` that the rule leaves alone must stay the same case on both sides.
    let sides = Expr::new(Kind::Rewrite, vec![rule.left.clone(), rule.right.clone()], rule.left.span());
    alternatives(&sides)?.iter().map(case).collect()
}

fn callees(symbols: &Symbols<'_>) -> impl Iterator<Item = Callee> + use<> {
    let own = (0..symbols.count() as u32).map(|index| Callee::Symbol(Symbol(index)));
    own.chain(symbols.definition.syntax.signature.sorts().map(Callee::IsSort))
}

#[inline]
fn function_index(symbols: &Symbols<'_>, callee: Callee) -> usize {
    match callee {
        Callee::Symbol(symbol) => symbol.index(),
        Callee::IsSort(sort) => symbols.count() + sort.index(),
    }
}

fn functions<'d>(symbols: &Symbols<'d>, equations: Vec<(Callee, Equation<'d>)>) -> Vec<Function<'d>> {
    let syntax = &symbols.definition.syntax;
    let mut functions: Vec<Function<'d>> = callees(symbols).map(|_| Function::default()).collect();
    let mut inherited = Vec::new();
    for (callee, equation) in equations {
        let equation = Rc::new(equation);
        functions[function_index(symbols, callee)].equations.push(equation.clone());
        let Callee::Symbol(symbol) = callee else { continue };
        for &narrower in syntax.narrower(symbol).iter().filter(|_| !equation.rule.is_overload()) {
            match symbols.is_function(narrower) {
                true => inherited.push((narrower, equation.clone())),
                false if symbols.definition.age.has_older_meaning() => {
                    functions[narrower.index()].equations.push(equation.clone())
                }
                false => {}
            }
        }
    }
    functions.iter_mut().for_each(|function| order::of_equations(symbols, &mut function.equations));
    // K leaves a narrower function without a value where only a wider one has a rule. That rule is the answer.
    inherited.sort_by_key(|(_, equation)| equation.rule.priority);
    inherited.into_iter().for_each(|(narrower, equation)| functions[narrower.index()].equations.push(equation));

    for (symbol, info) in syntax.signature.symbols().filter(|&(symbol, _)| !symbols.is_function(symbol)) {
        let is_constant = info.notation.argument_sorts().next().is_none();
        let narrows_by_rules = functions[symbol.index()].equations.iter().any(|equation| equation.rule.is_overload());
        if !narrows_by_rules && (!is_constant || syntax.narrowest_constant(symbol) != symbol) {
            let overload = |&narrower: &Symbol| {
                let sorts = syntax.signature[narrower].notation.argument_sorts();
                (narrower, sorts.map(|sort| symbols.of_sort(sort)).collect())
            };
            functions[symbol.index()].overloads = syntax.narrower(symbol).iter().map(overload).collect();
        }
    }
    functions
}

fn library(definition: &Definition) -> Library {
    let syntax = &definition.syntax;
    let binders = syntax.productions.iter().filter(|production| production.attributes.has("binder"));
    // K 3 and 4 made any tokens variables by putting them below `KVariable`.
    let older = syntax.find_sort("KVariable");
    let is_variable = |sort: &Sort| {
        syntax.sorts[sort.index()].hook.as_deref() == Some("KVAR.KVar")
            || older.is_some_and(|older| syntax.signature.is_subsort(*sort, older))
    };
    let variables = syntax.signature.sorts().filter(is_variable).filter_map(|sort| syntax.sorts[sort.index()].value);
    let binders = binders.map(|binder| binder.symbol);
    let mut library = Library::new(&syntax.signature, binders.collect(), variables.collect());
    let functions = syntax.productions.iter().filter(|production| production.is_function());
    let tokens = |sort: Sort| syntax.tokens(sort).map(|(symbol, hook)| (sort, (symbol, hook.into())));
    library.reflection = Reflection {
        tokens: syntax.signature.sorts().filter_map(tokens).collect(),
        functions: functions.map(|function| function.symbol).collect(),
        kompiled_directory: definition.kompiled_directory.clone(),
    };
    library
}
