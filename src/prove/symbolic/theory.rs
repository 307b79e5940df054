//! A definition's rules, as symbolic terms.

use rustc_hash::{FxHashMap, FxHashSet};

use super::index::RuleIndex;
use super::translate::{Translator, check_disjunctions};
use super::value::{Head, Value};
use crate::engine::lowered::{self, Callee, Lowered, alternatives, defined_call};
use crate::hooks::Hook;
use crate::k::{Definition, Expr, Rule, Syntax};
use crate::term::{CollectionKind, Form, Sort, Symbol};
use crate::text::Diagnostic;

/// One case of a rule, equation or claim.
pub struct Clause<'p> {
    pub rule: &'p Rule,
    /// A step's place among the definition's rules.
    pub index: usize,
    pub left: Value,
    /// The cells that an equation reads.
    pub context: Option<Value>,
    pub requires: Value,
    /// The right side and `ensures`. What they hold matters only once the rule applies.
    pub result: Result<[Value; 2], Diagnostic>,
}

pub struct Theory<'p> {
    pub lowered: &'p Lowered<'p>,
    pub definition: &'p Definition,
    pub syntax: &'p Syntax,
    /// By priority.
    pub steps: Vec<Clause<'p>>,
    pub index: RuleIndex,
    /// In the order in which the engine tries them.
    pub equations: FxHashMap<Head, Vec<Clause<'p>>>,
    pub simplifications: FxHashMap<Head, Vec<Clause<'p>>>,
    pub smt_lemmas: Vec<Clause<'p>>,
    /// For each function with rules, all that evaluating it may call.
    callees: FxHashMap<Symbol, FxHashSet<Symbol>>,
    /// Each function that may come to an impure one, or to one that reads the configuration, and that one.
    impure: FxHashMap<Symbol, Symbol>,
    readers: FxHashMap<Symbol, Symbol>,
    by_hook: FxHashMap<Hook, Symbol>,
}

impl<'p> Theory<'p> {
    pub fn new(lowered: &'p Lowered<'p>) -> Result<Theory<'p>, Diagnostic> {
        let (definition, syntax) = (lowered.definition, &lowered.definition.syntax);
        let hooked =
            syntax.productions.iter().rev().filter_map(|it| Some((lowered.symbols.hooked(it.symbol)?.hook, it.symbol)));
        let impure = syntax.productions.iter().filter(|it| it.attributes.has("impure")).map(|it| it.symbol);
        let makes_fresh = |rule: &&Rule| rule.right.variables().any(|variable| variable.name.starts_with('!'));
        let impure = impure.chain(definition.equations.iter().filter(makes_fresh).filter_map(function_of));
        let readers = definition.equations.iter().filter(|rule| rule.context.is_some());
        let callees = callees(definition);
        let mut theory = Theory {
            lowered,
            definition,
            syntax,
            steps: Vec::new(),
            index: RuleIndex::default(),
            equations: FxHashMap::default(),
            simplifications: FxHashMap::default(),
            smt_lemmas: Vec::new(),
            impure: callers(&callees, impure),
            readers: callers(&callees, readers.filter_map(function_of)),
            callees,
            by_hook: hooked.collect(),
        };
        for step in lowered.steps.iter().filter(|step| step.clause.can_match()) {
            theory.steps.push(theory.clause(step.id.index(), step.rule, &step.clause)?);
        }
        theory.steps.sort_by_key(|step| step.rule.priority);
        theory.index = RuleIndex::new(syntax, theory.steps.iter().map(|step| &step.left));
        for (callee, function) in lowered.functions().filter(|(_, function)| !function.equations.is_empty()) {
            let equations = function.equations.iter().filter(|equation| equation.clause.can_match());
            let clauses = equations.map(|equation| theory.clause(0, equation.rule, &equation.clause));
            let clauses: Vec<Clause<'p>> = clauses.collect::<Result<_, _>>()?;
            let head = match callee {
                Callee::Symbol(symbol) if lowered.symbols.hooked(symbol).is_some() => clauses[0].left.head().clone(),
                Callee::Symbol(symbol) => Head::Call(symbol),
                Callee::IsSort(sort) => Head::Test(sort),
            };
            theory.equations.entry(head).or_default().extend(clauses);
        }
        // Leaving a simplification out can cost a proof, but never makes a wrong one.
        let mut simplifications: Vec<&Rule> =
            definition.simplifications.iter().filter(|it| it.context.is_none()).collect();
        simplifications.sort_by_key(|rule| rule.priority);
        for rule in simplifications {
            let lemmas = rule.heading.attributes.has("smt-lemma").then(|| theory.cases(rule).ok());
            theory.smt_lemmas.extend(lemmas.flatten().into_iter().flatten());
            for clause in theory.cases(rule).unwrap_or_default() {
                let head = defined_head(&clause.left).clone();
                theory.simplifications.entry(head).or_default().push(clause);
            }
        }
        Ok(theory)
    }

    /// The narrower constructors that `symbol` becomes where its arguments fit them, the narrowest first.
    pub fn overloads(&self, symbol: Symbol) -> impl Iterator<Item = Symbol> + use<'p> {
        self.lowered.function(Callee::Symbol(symbol)).overloads.iter().map(|&(narrower, _)| narrower)
    }

    fn cases(&self, rule: &'p Rule) -> Result<Vec<Clause<'p>>, Diagnostic> {
        check_disjunctions(self.syntax, &rule.left)?;
        alternatives(&rule.left)?.iter().map(|left| self.with_sides(rule, [left, &rule.right])).collect()
    }

    /// A claim, a simplification or a pattern with these sides.
    pub fn with_sides(&self, rule: &'p Rule, sides: [&Expr; 2]) -> Result<Clause<'p>, Diagnostic> {
        self.clause(0, rule, &self.lowered.unplanned(rule, sides)?)
    }

    fn clause(&self, index: usize, rule: &'p Rule, clause: &lowered::Clause) -> Result<Clause<'p>, Diagnostic> {
        let is_claim = self.definition.claims.iter().any(|claim| std::ptr::eq(claim, rule));
        let translator = Translator { syntax: self.syntax, is_claim };
        // Both sides of a simplification of `#Ceil` or `#Equals` are conditions.
        let (left, right) = match rule.heading.attributes.has("simplification") && translator.is_predicate(&clause.left)
        {
            true => (translator.predicate_pattern(&clause.left)?, translator.condition(&clause.right)),
            false => {
                let right = check_disjunctions(self.syntax, &rule.right).and_then(|()| translator.term(&clause.right));
                (translator.pattern(&clause.left)?, right)
            }
        };
        Ok(Clause {
            rule,
            index,
            left,
            context: clause.context.as_ref().map(|cells| translator.pattern(cells)).transpose()?,
            requires: translator.condition(&clause.requires)?,
            result: right.and_then(|right| Ok([right, translator.condition(&clause.ensures)?])),
        })
    }

    /// A term of no rule, such as a program, in which the variables `given` may stand.
    pub fn expression(&self, expr: &Expr, given: &[&str]) -> Result<Value, Diagnostic> {
        Translator { syntax: self.syntax, is_claim: false }.term(&self.lowered.expression(expr, given)?.right)
    }

    /// Whether a term is a whole state, as against the left side of a claim about a function.
    pub fn is_state(&self, term: &Value) -> bool {
        let configuration = &self.definition.configuration;
        *term.head() == Head::Constructor(configuration[configuration.root()].symbol)
    }

    pub fn is_function(&self, symbol: Symbol) -> bool {
        self.lowered.symbols.is_function(symbol)
    }

    /// Whether it is a constructor without arguments, other than `true` and `false`.
    pub fn is_constant(&self, symbol: Symbol) -> bool {
        let info = &self.syntax.signature[symbol];
        info.form == Form::Constructor
            && info.sort != Sort::BOOL
            && !self.is_function(symbol)
            && self.argument_sorts(symbol).next().is_none()
    }

    pub fn is_total(&self, symbol: Symbol) -> bool {
        !self.is_function(symbol) || ["total", "functional"].iter().any(|key| self.syntax.has_attribute(symbol, key))
    }

    /// Whether evaluating it may come to another call of it.
    pub fn is_recursive(&self, symbol: Symbol) -> bool {
        self.callees.get(&symbol).is_some_and(|callees| callees.contains(&symbol))
    }

    /// Refuses a function that may do input or output, or give another value each time.
    pub fn check_pure(&self, symbol: Symbol) -> Result<(), Diagnostic> {
        let Some(&impure) = self.impure.get(&symbol) else { return Ok(()) };
        let production = &self.syntax[impure];
        Err(Diagnostic::at(
            &production.span,
            format!("`{}` is impure, so a proof cannot evaluate it", production.shape()),
        ))
    }

    pub fn reads_state(&self, symbol: Symbol) -> bool {
        self.readers.contains_key(&symbol)
    }

    pub fn hooked(&self, hook: Hook) -> Option<Symbol> {
        self.by_hook.get(&hook).copied()
    }

    /// The builtin that a value is a call of, if any.
    pub fn hook_of(&self, value: &Value) -> Hook {
        let &Head::Call(symbol) = value.head() else { return Hook::Other };
        self.lowered.symbols.hooked(symbol).map_or(Hook::Other, |hooked| hooked.hook)
    }

    pub fn is_subsort(&self, lower: Sort, upper: Sort) -> bool {
        self.syntax.signature.is_subsort(lower, upper)
    }

    /// Whether a term can have both sorts.
    pub fn sorts_overlap(&self, first: Sort, second: Sort) -> bool {
        self.is_subsort(first, second)
            || self.is_subsort(second, first)
            || self.syntax.signature.sorts().any(|sort| self.is_subsort(sort, first) && self.is_subsort(sort, second))
    }

    /// Whether two constructors are the same, or are overloads that can make the same term.
    pub fn are_kin(&self, first: Symbol, second: Symbol) -> bool {
        let (below_first, below_second) = (self.syntax.narrower(first), self.syntax.narrower(second));
        first == second
            || below_first.contains(&second)
            || below_second.iter().any(|below| *below == first || below_first.contains(below))
    }

    pub fn argument_sorts(&self, symbol: Symbol) -> impl Iterator<Item = Sort> + use<'p> {
        self.syntax.signature[symbol].notation.argument_sorts()
    }

    pub fn sort_of(&self, symbol: Symbol) -> Sort {
        self.syntax.signature[symbol].sort
    }

    /// The heads that a term of `sort` can have.
    pub fn heads(&self, sort: Sort) -> impl Iterator<Item = Symbol> {
        let signature = &self.syntax.signature;
        let is_head = move |&symbol: &Symbol| {
            let facts = &self.syntax.sorts[self.sort_of(symbol).index()];
            // The values of some hooked sorts are kept as applications of their functions.
            let is_plain = facts.hook.is_none() || facts.value.is_some();
            let is_transient = (is_plain && self.is_function(symbol))
                || self.syntax.is_only_macro(symbol)
                || signature.brackets.contains(&symbol);
            self.is_subsort(self.sort_of(symbol), sort) && !is_transient
        };
        signature.symbols().map(|(symbol, _)| symbol).filter(is_head)
    }

    /// The sort of the items of a list.
    pub fn item_sort(&self, list: Sort) -> Sort {
        let element = self.syntax.collection(list).map(|collection| collection.element);
        element.and_then(|element| self.argument_sorts(element).next()).unwrap_or(Sort::ITEM)
    }

    /// The head of a sort's collections, and their kind.
    pub fn collection(&self, sort: Sort) -> Option<(Symbol, CollectionKind)> {
        Some((self.syntax.sorts[sort.index()].value?, self.syntax.collection(sort)?.kind))
    }
}

fn function_of(equation: &Rule) -> Option<Symbol> {
    defined_call(&equation.left).symbol()
}

fn defined_head(mut left: &Value) -> &Head {
    while let (Head::MlAnd, [first, second]) = (left.head(), left.args()) {
        left = if first.is_slot() { second } else { first };
    }
    left.head()
}

fn callees(definition: &Definition) -> FxHashMap<Symbol, FxHashSet<Symbol>> {
    let mut direct: FxHashMap<Symbol, FxHashSet<Symbol>> = FxHashMap::default();
    for rule in &definition.equations {
        let used = rule.right.subterms().chain(rule.requires.subterms()).filter_map(Expr::symbol);
        if let Some(function) = function_of(rule) {
            direct.entry(function).or_default().extend(used);
        }
    }
    let reach = |&start: &Symbol| {
        let (mut reached, mut pending) = (FxHashSet::default(), vec![start]);
        while let Some(caller) = pending.pop() {
            pending.extend(direct.get(&caller).into_iter().flatten().filter(|&&callee| reached.insert(callee)));
        }
        (start, reached)
    };
    direct.keys().map(reach).collect()
}

/// The `targets` and every function that may call one, each with such a target.
fn callers(
    callees: &FxHashMap<Symbol, FxHashSet<Symbol>>,
    targets: impl Iterator<Item = Symbol>,
) -> FxHashMap<Symbol, Symbol> {
    let reaching = |target: Symbol| {
        let others = callees.iter().filter(move |(_, called)| called.contains(&target)).map(|(&caller, _)| caller);
        others.chain([target]).map(move |caller| (caller, target))
    };
    targets.flat_map(reaching).collect()
}
