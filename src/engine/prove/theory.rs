//! A definition's rules, as symbolic terms.

use rustc_hash::{FxHashMap, FxHashSet};

use super::value::{Head, Value};
use crate::engine::Program;
use crate::engine::symbols::{Meaning, head_of};
use crate::k::{Definition, Expr, Kind, Rule, Syntax};
use crate::term::{CollectionKind, Form, Sort, Symbol, with_stack};
use crate::text::Diagnostic;

/// How many cases the `#Or`s of one rule may make.
const MAX_ALTERNATIVES: usize = 4096;

/// One case of a rule, equation or claim.
pub struct Clause<'p> {
    pub rule: &'p Rule,
    /// The rule's place in the definition's list.
    pub index: usize,
    pub left: Value,
    /// The cells that an equation reads.
    pub context: Option<Value>,
    pub requires: Value,
    /// The right side and `ensures`. What they hold matters only once the rule applies.
    pub result: Result<[Value; 2], Diagnostic>,
}

pub struct Theory<'p> {
    pub program: &'p Program<'p>,
    pub definition: &'p Definition,
    pub syntax: &'p Syntax,
    /// By priority.
    pub steps: Vec<Clause<'p>>,
    /// In the order in which the engine tries them.
    pub equations: FxHashMap<Head, Vec<Clause<'p>>>,
    pub simplifications: FxHashMap<Head, Vec<Clause<'p>>>,
    pub smt_lemmas: Vec<Clause<'p>>,
    /// For each function with rules, all that evaluating it may call.
    callees: FxHashMap<Symbol, FxHashSet<Symbol>>,
    /// Each function that may come to an impure one, or to one that reads the configuration, and that one.
    impure: FxHashMap<Symbol, Symbol>,
    readers: FxHashMap<Symbol, Symbol>,
    by_hook: FxHashMap<&'p str, Symbol>,
}

impl<'p> Theory<'p> {
    pub fn new(program: &'p Program<'p>) -> Result<Theory<'p>, Diagnostic> {
        let (definition, syntax) = (program.definition, &program.definition.syntax);
        let hooked = syntax.productions.iter().rev().filter_map(|it| Some((it.hook()?, it.symbol)));
        let impure = syntax.productions.iter().filter(|it| it.attributes.has("impure")).map(|it| it.symbol);
        let makes_fresh = |rule: &&Rule| rule.right.variables().any(|variable| variable.name.starts_with('!'));
        let impure = impure.chain(definition.equations.iter().filter(makes_fresh).filter_map(function_of));
        let readers = definition.equations.iter().filter(|rule| rule.context.is_some());
        let callees = callees(definition);
        let mut theory = Theory {
            program,
            definition,
            syntax,
            steps: Vec::new(),
            equations: FxHashMap::default(),
            simplifications: FxHashMap::default(),
            smt_lemmas: Vec::new(),
            impure: callers(&callees, impure),
            readers: callers(&callees, readers.filter_map(function_of)),
            callees,
            by_hook: hooked.collect(),
        };
        for (index, rule) in by_priority(&definition.rules) {
            let cases = theory.cases(index, rule)?;
            theory.steps.extend(cases);
        }
        for (index, rule) in by_priority(&definition.equations) {
            for clause in theory.cases(index, rule)? {
                let head = defined_head(&clause.left).clone();
                theory.equations.entry(head).or_default().push(clause);
            }
        }
        // Leaving a simplification out can cost a proof, but never makes a wrong one.
        for (index, rule) in by_priority(&definition.simplifications).into_iter().filter(|(_, it)| it.context.is_none())
        {
            let lemmas = rule.heading.attributes.has("smt-lemma").then(|| theory.cases(index, rule).ok());
            theory.smt_lemmas.extend(lemmas.flatten().into_iter().flatten());
            for clause in theory.cases(index, rule).unwrap_or_default() {
                let head = defined_head(&clause.left).clone();
                theory.simplifications.entry(head).or_default().push(clause);
            }
        }
        Ok(theory)
    }

    fn cases(&self, index: usize, rule: &'p Rule) -> Result<Vec<Clause<'p>>, Diagnostic> {
        if !rule.left.subterms().any(|expr| *expr.kind() == Kind::Either) {
            return Ok(vec![self.clause(index, rule, &rule.left, &rule.right)?]);
        }
        let too_many = || Diagnostic::at(rule.left.span(), "this has too many cases of `#Or`");
        let lefts = rule.left.alternatives(MAX_ALTERNATIVES).ok_or_else(too_many)?;
        lefts.iter().map(|left| self.clause(index, rule, left, &rule.right)).collect()
    }

    pub fn clause(&self, index: usize, rule: &'p Rule, left: &Expr, right: &Expr) -> Result<Clause<'p>, Diagnostic> {
        let result = self.translate(right).and_then(|right| Ok([right, self.translate(&rule.ensures)?]));
        let context = rule.context.as_ref().map(|cells| self.translate(cells)).transpose()?;
        Ok(Clause {
            rule,
            index,
            left: self.translate(left)?,
            context,
            requires: self.translate(&rule.requires)?,
            result,
        })
    }

    fn translate(&self, expr: &Expr) -> Result<Value, Diagnostic> {
        let args = expr.args().iter().map(|arg| with_stack(|| self.translate(arg)));
        let (args, sort) = (args.collect::<Result<Vec<Value>, _>>()?, self.syntax.sort_of(expr));
        let head = match expr.kind() {
            Kind::Token(symbol, text) => Head::Literal(self.program.symbols.literal(*symbol, text, expr)?),
            Kind::Variable(variable) => Head::Slot((*variable.name).into()),
            Kind::Sequence => return Ok(Value::sequence(&args)),
            Kind::Apply(symbol) if self.syntax.has_attribute(*symbol, "logic") => {
                return self.connective(*symbol, args, expr);
            }
            Kind::Apply(symbol) => return Ok(self.application(*symbol, args, sort)),
            Kind::Instances(symbol) => return Ok(join(*symbol, &args, sort)),
            Kind::Instance(_) => return Ok(Value::entry(args)),
            Kind::Both => Head::Both,
            Kind::Either => Head::Either,
            Kind::Let => Head::Let,
            Kind::Matches => Head::Matches,
            Kind::IsSort(sort) => Head::Test(*sort),
            Kind::Project(sort) => Head::Project(*sort),
            _ => return Err(Diagnostic::at(expr.span(), "a proof cannot use this")),
        };
        Ok(Value::new(head, args, sort))
    }

    /// Matching logic's connectives, where they stand for a condition.
    fn connective(&self, symbol: Symbol, args: Vec<Value>, expr: &Expr) -> Result<Value, Diagnostic> {
        let (name, is_predicate) = (&self.syntax.signature[symbol].name, self.is_predicate(expr));
        match (name.as_str(), args.first().map(Value::head)) {
            ("#Top", _) if is_predicate => Ok(Value::bool(true)),
            ("#Equals", _) if is_predicate => Ok(Value::condition(Head::Equal, args)),
            ("#Ceil", Some(&Head::Call(function))) if is_predicate => {
                Ok(Value::condition(Head::Defined(function), args[0].args().to_vec()))
            }
            _ => Err(Diagnostic::at(expr.span(), format!("kstep cannot prove anything that needs `{name}` here"))),
        }
    }

    /// Whether `expr` is a whole side of a simplification of `#Ceil` or `#Equals`.
    fn is_predicate(&self, expr: &Expr) -> bool {
        let is_logic = |expr: &Expr| expr.symbol().is_some_and(|symbol| self.syntax.has_attribute(symbol, "logic"));
        let mut rules = self.definition.simplifications.iter();
        rules.any(|rule| is_logic(&rule.left) && [&rule.left, &rule.right].iter().any(|side| std::ptr::eq(*side, expr)))
    }

    fn application(&self, symbol: Symbol, args: Vec<Value>, sort: Sort) -> Value {
        if let Some(collection) = self.syntax.collection(sort).filter(|_| self.is_function(symbol)) {
            let own = self.syntax.sorts[sort.index()].value.unwrap_or(symbol);
            if symbol == collection.element {
                return join(own, &[Value::entry(args)], sort);
            } else if symbol == collection.unit || symbol == collection.concat {
                return join(own, &args, sort);
            }
        }
        let not = |condition| Value::condition(Head::Not, vec![condition]);
        let head = match self.syntax.hook(symbol).unwrap_or_default() {
            _ if matches!(symbol, Symbol::TRUE | Symbol::FALSE) => return Value::bool(symbol == Symbol::TRUE),
            "BOOL.not" => Head::Not,
            "BOOL.and" | "BOOL.andThen" => Head::And,
            "BOOL.or" | "BOOL.orElse" => Head::Or,
            "BOOL.implies" => return Value::condition(Head::Or, vec![not(args[0].clone()), args[1].clone()]),
            "KEQUAL.eq" | "INT.eq" | "BOOL.eq" | "STRING.eq" => Head::Equal,
            "KEQUAL.ne" | "INT.ne" | "BOOL.ne" | "STRING.ne" | "BOOL.xor" => {
                return not(Value::condition(Head::Equal, args));
            }
            "KEQUAL.ite" => Head::If,
            "MAP.in_keys" | "SET.in" => Head::Contains,
            "MAP.lookup" => Head::Lookup,
            "MAP.remove" => Head::Without,
            _ if matches!(self.program.symbols.meaning(symbol), Meaning::Free) => Head::Constructor(symbol),
            _ => Head::Call(symbol),
        };
        Value::new(head, args, sort)
    }

    pub fn is_function(&self, symbol: Symbol) -> bool {
        self.program.symbols.is_function(symbol)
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

    pub fn hooked(&self, hook: &str) -> Option<Symbol> {
        self.by_hook.get(hook).copied()
    }

    pub fn hook_of(&self, value: &Value) -> Option<&'p str> {
        if let Head::Call(symbol) = value.head() { self.syntax.hook(*symbol) } else { None }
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

    /// The head of a sort's collections, and their kind.
    pub fn collection(&self, sort: Sort) -> Option<(Symbol, CollectionKind)> {
        Some((self.syntax.sorts[sort.index()].value?, self.syntax.collection(sort)?.kind))
    }
}

fn by_priority(rules: &[Rule]) -> Vec<(usize, &Rule)> {
    let mut rules: Vec<(usize, &Rule)> = rules.iter().enumerate().collect();
    rules.sort_by_key(|(_, rule)| rule.priority);
    rules
}

fn function_of(equation: &Rule) -> Option<Symbol> {
    head_of(&equation.left).symbol()
}

fn defined_head(mut left: &Value) -> &Head {
    while let (Head::Both, [first, second]) = (left.head(), left.args()) {
        left = if first.is_slot() { second } else { first };
    }
    left.head()
}

fn join(symbol: Symbol, parts: &[Value], sort: Sort) -> Value {
    Value::new(Head::Join(symbol), parts.iter().flat_map(Value::parts).cloned().collect(), sort)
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
