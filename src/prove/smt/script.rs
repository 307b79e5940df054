//! Writes conditions in SMT-LIB.
//!
//! Integers and truth values are the solver's own, maps and sets are arrays, and every other term is a tree.
//! What has no such meaning becomes an uninterpreted function. So "unsatisfiable" can always be believed,
//! and "satisfiable" only of an exact script.

use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::hooks::Hook;
use crate::prove::symbolic::theory::Theory;
use crate::prove::symbolic::value::{Head, Value};
use crate::term::{CollectionKind, Sort, Symbol, with_stack};

const TREES: &str = "\
(declare-datatypes ((Tree 0)) (((absent) (int (int-of Int)) (bool (bool-of Bool))
  (node (label Int) (content Tree)) (pair (first Tree) (others Tree)))))
(define-fun head-of ((t Tree)) Int (ite ((_ is int) t) 0 (ite ((_ is bool) t) (ite (bool-of t) 1 2) (label t))))
(define-fun is-term ((t Tree)) Bool
  (or ((_ is int) t) ((_ is bool) t) (and ((_ is node) t) (> (label t) 2))))
(declare-fun packed ((Array Tree Tree)) Tree)
(declare-fun unpacked (Tree) (Array Tree Tree))
";
const EMPTY_TABLE: &str = "((as const (Array Tree Tree)) absent)";
/// Powers and shifts by constants up to this are written out.
const MAX_EXPONENT: i64 = 1024;
const MAX_FACTORS: i64 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Type {
    Int,
    Bool,
    Table(Symbol),
    Tree,
}

impl Type {
    fn name(self) -> &'static str {
        match self {
            Type::Int => "Int",
            Type::Bool => "Bool",
            Type::Table(_) => "(Array Tree Tree)",
            Type::Tree => "Tree",
        }
    }
}

pub struct Script<'t> {
    theory: &'t Theory<'t>,
    text: String,
    names: FxHashMap<Value, String>,
    functions: FxHashMap<(Head, Vec<Type>, Type), usize>,
    tokens: FxHashMap<Value, usize>,
    facts: FxHashSet<String>,
    /// The variables of the quantifiers around the term being written.
    bound: Vec<Value>,
    has_trees: bool,
    has_functions: bool,
}

impl<'t> Script<'t> {
    pub fn new(theory: &'t Theory<'t>) -> Script<'t> {
        let (text, names, functions, tokens, facts, bound) = Default::default();
        Script { theory, text, names, functions, tokens, facts, bound, has_trees: false, has_functions: false }
    }

    pub fn assert(&mut self, condition: &Value) {
        let text = self.write(condition, Type::Bool);
        self.text += &format!("(assert {text})\n");
    }

    /// Whether a model of the script is one of the conditions too.
    pub fn is_exact(&self) -> bool {
        !self.has_trees && !self.has_functions
    }

    /// What the script calls an unknown.
    pub fn name(&mut self, unknown: &Value) -> String {
        self.own(unknown)
    }

    pub fn text(&self) -> String {
        [if self.has_trees { TREES } else { "" }, &self.text].concat()
    }

    fn type_of(&self, value: &Value) -> Type {
        match (value.sort(), self.theory.collection(value.sort())) {
            (Sort::INT, _) => Type::Int,
            (Sort::BOOL, _) => Type::Bool,
            (_, Some((symbol, CollectionKind::Map | CollectionKind::Set))) => Type::Table(symbol),
            _ => Type::Tree,
        }
    }

    /// Facts about terms with a bound variable are left out.
    fn fact(&mut self, about: &Value, fact: String) {
        if !self.is_bound(about) && self.facts.insert(fact.clone()) {
            self.text += &format!("(assert {fact})\n");
        }
    }

    fn is_bound(&self, value: &Value) -> bool {
        self.bound.iter().any(|variable| value.mentions(variable))
    }

    fn write(&mut self, value: &Value, wanted: Type) -> String {
        let (text, own) = (self.own(value), self.type_of(value));
        if own == wanted {
            return text;
        }
        self.has_trees = true;
        let tree = match own {
            Type::Int => format!("(int {text})"),
            Type::Bool => format!("(bool {text})"),
            Type::Table(symbol) => {
                let tree = format!("(node {} (packed {text}))", symbol.0);
                self.fact(value, format!("(= (unpacked (packed {text})) {text})"));
                tree
            }
            Type::Tree => text,
        };
        from_tree(tree, wanted)
    }

    fn each(&mut self, values: &[Value], wanted: Type) -> String {
        values.iter().map(|value| self.write(value, wanted)).collect::<Vec<_>>().join(" ")
    }

    /// A term in its own type. Each gets a name, so that shared terms are written once.
    fn own(&mut self, value: &Value) -> String {
        let (own, is_bound) = (self.type_of(value), self.is_bound(value));
        self.has_trees |= !value.is_arithmetic();
        if let Some(place) = self.bound.iter().rposition(|variable| variable == value) {
            return format!("bound{place}");
        } else if let Some(name) = self.names.get(value).filter(|_| !is_bound) {
            return name.clone();
        } else if let Some(literal) = value.as_literal().filter(|_| value.is_arithmetic()) {
            return literal.as_int().map_or_else(|| value.is_true().to_string(), |number| numeral(&number));
        }
        let meaning = value.name().is_none().then(|| with_stack(|| self.meaning(value, own)));
        let name = format!("t{}", self.names.len());
        self.text += &match meaning {
            Some(meaning) if is_bound => return meaning,
            Some(meaning) => format!("(define-fun {name} () {} {meaning})\n", own.name()),
            None => format!("(declare-const {name} {})\n", own.name()),
        };
        self.names.insert(value.clone(), name.clone());
        if own == Type::Tree && matches!(value.head(), Head::Unknown(_) | Head::Slot(_) | Head::Call(_)) {
            // A sort without constructors is taken to have values that the definition does not name.
            let is_listed = self.theory.heads(value.sort()).next().is_some();
            let sorted = if is_listed { self.has_sort(&name, value.sort()) } else { "true".into() };
            self.fact(value, format!("(and (is-term {name}) {sorted})"));
        }
        name
    }

    fn has_sort(&self, tree: &str, sort: Sort) -> String {
        let is = |symbol: Symbol| format!("(= (head-of {tree}) {})", symbol.0);
        match sort {
            Sort::K => "true".into(),
            Sort::ITEM => format!("(not (or {} {}))", is(Symbol::DOT_K), is(Symbol::SEQUENCE)),
            _ => {
                let case = |symbol: Symbol| match self.theory.is_constant(symbol) {
                    true => format!("(= {tree} (node {} absent))", symbol.0),
                    false => is(symbol),
                };
                format!("(or false {})", self.theory.heads(sort).map(case).collect::<Vec<_>>().join(" "))
            }
        }
    }

    fn meaning(&mut self, value: &Value, own: Type) -> String {
        match (value.head(), value.args()) {
            (Head::Literal(token), _) => {
                let next = self.tokens.len();
                format!("(node {} (int {}))", token.symbol().0, self.tokens.entry(value.clone()).or_insert(next))
            }
            // Which overload a term has may depend on its arguments.
            (Head::Constructor(symbol), args)
                if value.is_concrete() || self.theory.syntax.narrower(*symbol).is_empty() =>
            {
                from_tree(self.node(*symbol, args), own)
            }
            (Head::Sequence, []) => self.node(Symbol::DOT_K, &[]),
            (Head::Sequence, items) if items.iter().all(|item| item.sort() != Sort::K) => {
                self.node(Symbol::SEQUENCE, items)
            }
            (Head::Collection(_), parts) if own != Type::Tree => self.table(value, parts, own),
            (Head::Entry, args) => self.node(Symbol::SEQUENCE, args),
            (Head::Not, args) => format!("(not {})", self.each(args, Type::Bool)),
            (Head::And, args) => format!("(and {})", self.each(args, Type::Bool)),
            (Head::Or, args) => format!("(or {})", self.each(args, Type::Bool)),
            (Head::If, [test, cases @ ..]) => {
                format!("(ite {} {})", self.write(test, Type::Bool), self.each(cases, own))
            }
            (Head::Equal, sides @ [left, right]) => {
                let common = Some(self.type_of(left)).filter(|&left| left == self.type_of(right));
                format!("(= {})", self.each(sides, common.unwrap_or(Type::Tree)))
            }
            (Head::Exists, [condition, variables @ ..]) => {
                let outer = self.bound.len();
                self.bound.extend_from_slice(variables);
                let declare = |(place, variable)| format!("(bound{place} {})", self.type_of(variable).name());
                let declared: String = (outer..).zip(variables).map(declare).collect();
                let body = self.write(condition, Type::Bool);
                self.bound.truncate(outer);
                format!("(exists ({declared}) {body})")
            }
            (Head::HasSort(sort), [subject]) => {
                let tree = self.write(subject, Type::Tree);
                self.has_sort(&tree, *sort)
            }
            (Head::MadeBy(symbol), [subject]) => {
                format!("(= (head-of {}) {})", self.write(subject, Type::Tree), symbol.0)
            }
            (Head::Project(_), [subject]) => self.write(subject, own),
            (Head::Field(_, place), [subject]) => {
                let content = format!("(content {})", self.write(subject, Type::Tree));
                from_tree(format!("(first {})", (0..*place).fold(content, |rest, _| format!("(others {rest})"))), own)
            }
            (Head::Contains, [key, table]) => format!("(distinct absent {})", self.select(table, key)),
            (Head::HasItem(_), [list]) if self.theory.collection(list.sort()).is_some() => {
                let empty = self.theory.collection(list.sort()).map(|(symbol, _)| Head::Collection(symbol));
                let empty = empty.map(|head| Value::new(head, Vec::new(), list.sort()));
                format!(
                    "(distinct {})",
                    self.each(&Vec::from_iter(empty.into_iter().chain([list.clone()])), Type::Tree)
                )
            }
            (Head::Lookup, [table, key]) => from_tree(self.select(table, key), own),
            (Head::Without, [table, key]) => {
                format!("(store {} {} absent)", self.write(table, own), self.write(key, Type::Tree))
            }
            _ => self.arithmetic(value).unwrap_or_else(|| self.uninterpreted(value, own)),
        }
    }

    fn node(&mut self, symbol: Symbol, args: &[Value]) -> String {
        self.has_trees = true;
        let opened: String = args.iter().map(|arg| format!("(pair {} ", self.write(arg, Type::Tree))).collect();
        format!("(node {} {opened}absent{})", symbol.0, ")".repeat(args.len()))
    }

    fn select(&mut self, table: &Value, key: &Value) -> String {
        let own = Some(self.type_of(table)).filter(|own| matches!(own, Type::Table(_)));
        format!(
            "(select {} {})",
            self.write(table, own.unwrap_or(Type::Table(Symbol::DOT_K))),
            self.write(key, Type::Tree)
        )
    }

    fn table(&mut self, whole: &Value, parts: &[Value], own: Type) -> String {
        let (entries, others): (Vec<Value>, Vec<Value>) = parts.iter().cloned().partition(Value::is_entry);
        let rest = match others.as_slice() {
            [] => EMPTY_TABLE.into(),
            [only] => self.write(only, own),
            _ => self.uninterpreted(&whole.with_args(others), own),
        };
        let store = |entry: &Value| {
            let held = entry.args().get(1).map_or("(bool true)".into(), |value| self.write(value, Type::Tree));
            format!(" {} {held})", self.write(&entry.args()[0], Type::Tree))
        };
        format!("{}{rest}{}", "(store ".repeat(entries.len()), entries.iter().map(store).collect::<String>())
    }

    fn arithmetic(&mut self, call: &Value) -> Option<String> {
        let hook = Some(self.theory.hook_of(call)).filter(|hook| hook.is_arithmetic())?;
        let args: Vec<String> = call.args().iter().map(|arg| self.write(arg, Type::Int)).collect();
        let exponent = call.args().get(1).and_then(Value::as_small).filter(|it| (0..=MAX_EXPONENT).contains(it));
        Some(match (hook, args.as_slice(), exponent) {
            (Hook::IntAdd, [a, b], _) => format!("(+ {a} {b})"),
            (Hook::IntSub, [a, b], _) => format!("(- {a} {b})"),
            (Hook::IntMul, [a, b], _) => format!("(* {a} {b})"),
            (Hook::IntLt, [a, b], _) => format!("(< {a} {b})"),
            (Hook::IntLe, [a, b], _) => format!("(<= {a} {b})"),
            (Hook::IntGt, [a, b], _) => format!("(> {a} {b})"),
            (Hook::IntGe, [a, b], _) => format!("(>= {a} {b})"),
            (Hook::IntEdiv, [a, b], _) => format!("(div {a} {b})"),
            (Hook::IntEmod, [a, b], _) => format!("(mod {a} {b})"),
            // The solver's division is Euclid's, and K's rounds towards zero.
            (Hook::IntTdiv, [a, b], _) => format!("(ite (>= {a} 0) (div {a} {b}) (- (div (- {a}) {b})))"),
            (Hook::IntTmod, [a, b], _) => format!("(ite (>= {a} 0) (mod {a} {b}) (- (mod (- {a}) {b})))"),
            (Hook::IntDivides, [a, b], _) => format!("(= (mod {b} {a}) 0)"),
            (Hook::IntMin, [a, b], _) => format!("(ite (<= {a} {b}) {a} {b})"),
            (Hook::IntMax, [a, b], _) => format!("(ite (<= {a} {b}) {b} {a})"),
            (Hook::IntAbs, [a], _) => format!("(ite (< {a} 0) (- {a}) {a})"),
            (Hook::IntNot, [a], _) => format!("(- (- {a}) 1)"),
            (Hook::IntPow, [a, _], Some(times @ ..=MAX_FACTORS)) => {
                format!("(* 1 1{})", format!(" {a}").repeat(times as usize))
            }
            (Hook::IntAnd, [a, b], _) => {
                let mask = |place: usize| call.args()[place].as_literal()?.as_int();
                mask(1).map(|mask| masked(a, &mask)).or_else(|| Some(masked(b, &mask(0)?)))?
            }
            (Hook::IntShl, [a, _], Some(bits)) => format!("(* {a} {})", BigInt::from(1) << bits),
            (Hook::IntShr, [a, _], Some(bits)) => format!("(div {a} {})", BigInt::from(1) << bits),
            _ => return None,
        })
    }

    fn uninterpreted(&mut self, value: &Value, own: Type) -> String {
        self.has_functions = true;
        // A function's arguments are written by its declared sorts, so that equal ones give equal values.
        let declared: Vec<Sort> = match value.head() {
            Head::Call(symbol) | Head::Defined(symbol) => self.theory.argument_sorts(*symbol).collect(),
            _ => Vec::new(),
        };
        let type_at = |place: usize| match declared.get(place) {
            Some(&Sort::INT) => Type::Int,
            Some(&Sort::BOOL) => Type::Bool,
            _ => Type::Tree,
        };
        let types: Vec<Type> = (0..value.args().len()).map(type_at).collect();
        let args: String =
            value.args().iter().zip(&types).map(|(arg, &wanted)| format!(" {}", self.write(arg, wanted))).collect();
        let (next, domain) = (self.functions.len(), types.iter().map(|it| it.name()).collect::<Vec<_>>().join(" "));
        let number = *self.functions.entry((value.head().clone(), types, own)).or_insert(next);
        if number == next {
            self.text += &format!("(declare-fun f{number} ({domain}) {})\n", own.name());
        }
        let call = if args.is_empty() { format!("f{number}") } else { format!("(f{number}{args})") };
        if let Hook::MapSize | Hook::SetSize | Hook::ListSize | Hook::StringLength | Hook::BytesLength =
            self.theory.hook_of(value)
        {
            self.fact(value, format!("(>= {call} 0)"));
        }
        call
    }
}

fn from_tree(tree: String, wanted: Type) -> String {
    match wanted {
        Type::Int => format!("(int-of {tree})"),
        Type::Bool => format!("(bool-of {tree})"),
        Type::Table(_) => format!("(unpacked (content {tree}))"),
        Type::Tree => tree,
    }
}

/// `number &Int mask`, as the sum of the number's bits under each run of ones.
fn masked(number: &str, mask: &BigInt) -> String {
    if *mask < BigInt::ZERO {
        return format!("(- {number} {})", masked(number, &!mask));
    }
    let (places, power) = (Vec::from_iter(0..mask.bits()), |bits: u64| BigInt::from(1) << bits);
    let runs = places.chunk_by(|&low, &high| mask.bit(low) == mask.bit(high)).filter(|run| mask.bit(run[0]));
    let bits = runs.map(|run| format!(" (* {0} (mod (div {number} {0}) {1}))", power(run[0]), power(run.len() as u64)));
    format!("(+ 0 0{})", bits.collect::<String>())
}

fn numeral(number: &BigInt) -> String {
    if *number < BigInt::ZERO { format!("(- {})", -number) } else { number.to_string() }
}
