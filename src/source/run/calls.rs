//! The function calls of a step, read from a replay on the reference interpreter.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rustc_hash::FxHashMap;

use crate::engine::Runtime;
use crate::engine::lowered::{Callee, Equation, Lowered, Op, Template};
use crate::engine::reference::{Bindings, Event, Interpreter};
use crate::explain::{Replay, Transition};
use crate::hooks::World;
use crate::k::{Expr, Origin, Rule};
use crate::term::Term;
use crate::term::print::Style;
use crate::text::{Diagnostic, one_line};
use crate::trace::calls::{Call, CallKind, CallNode, CallPage, CallQuery, CallTree};
use crate::trace::tree::brief_text;

/// A replay stops after this many calls and equations, for a tree and for the notes of an error.
const TREE_BUDGET: usize = 16_000_000;
const ERROR_BUDGET: usize = 400_000;
/// The reference interpreter takes much stack for each call.
const DEEPEST: usize = 200_000;
/// So many calls that end in another nest. The rest of such a loop stand side by side.
const NESTED_TAIL_CALLS: usize = 16;
const TERM_BYTES: usize = 400;
const LISTED_REJECTIONS: usize = 12;

/// A call and those that it ends in have one value.
type Value = Rc<OnceCell<Term>>;

enum Node {
    /// With the equation that applied, as an index among those that were met.
    Function {
        callee: Callee,
        args: Box<[Term]>,
        equation: Option<usize>,
        value: Value,
    },
    Hook {
        call: Term,
        value: Term,
    },
    /// An equation, which is being tried until it has a verdict.
    Tried {
        equation: usize,
        verdict: Option<Verdict>,
    },
}

enum Verdict {
    Applies,
    /// Part of its pattern, the term that stands there, and the key that this lacks.
    Mismatch(Box<(Expr, Term, Option<Term>)>),
    ConditionIsFalse,
}

impl CallNode for Node {
    fn kind(&self) -> CallKind {
        match self {
            Node::Function { .. } => CallKind::Function,
            Node::Hook { .. } => CallKind::Hook,
            Node::Tried { verdict: None | Some(Verdict::Applies), .. } => CallKind::Condition,
            Node::Tried { .. } => CallKind::Rejected,
        }
    }

    fn has_failed(&self) -> bool {
        match self {
            Node::Function { value, .. } => value.get().is_none(),
            Node::Hook { .. } => false,
            Node::Tried { verdict, .. } => verdict.is_none(),
        }
    }
}

/// How an equation is written.
struct Wording {
    name: String,
    left: String,
    requires: Option<String>,
}

/// A call that has not returned; the first stands for the step's own rule.
#[derive(Default)]
struct Frame {
    /// That of the events of its equations.
    level: usize,
    value: Value,
    tail_calls: usize,
    /// Whether it only builds a constructor, which is no news unless a rule applies.
    is_constructor: bool,
    is_trying: bool,
    /// Why the equation that is being tried does not apply, so far, and whether that is final for now.
    mismatch: Option<Verdict>,
    has_failed_goal: bool,
    /// The terms that have been evaluated, among which a hook's arguments are.
    evaluated: Vec<(Template, Term)>,
}

pub struct Calls<'p> {
    lowered: &'p Lowered<'p>,
    /// Whether side conditions and rejected equations are kept for calls that succeed.
    details: bool,
    tree: CallTree<Node>,
    wordings: Vec<Wording>,
    wording_of: FxHashMap<*const Rule, usize>,
    frames: Vec<Frame>,
    budget: usize,
    interrupt: Arc<AtomicBool>,
    /// What ended the replay.
    fault: Option<String>,
    /// Whether the calls that have not returned then did fail, and were not only left unfinished by the replay.
    has_failed: bool,
}

impl<'p> Calls<'p> {
    fn new(runtime: &Runtime<'p>, details: bool, budget: usize) -> Calls<'p> {
        let (tree, wordings, wording_of) = Default::default();
        let (lowered, interrupt, frames) = (runtime.lowered, runtime.interrupt.clone(), vec![Frame::default()]);
        Calls {
            lowered,
            details,
            tree,
            wordings,
            wording_of,
            frames,
            budget,
            interrupt,
            fault: None,
            has_failed: false,
        }
    }

    /// Those of a step that was made.
    pub fn of_step(runtime: &mut Runtime<'p>, step: &Transition<'_>, details: bool) -> Result<Calls<'p>, Diagnostic> {
        let (replay, mut calls) = (Replay::of(runtime, step)?, Calls::new(runtime, details, TREE_BUDGET));
        if let Err(fault) = replay.observe(runtime, &mut |level, event| calls.see(level, event)) {
            calls.stop(format!("the step was made, but its replay stops here: {}", fault.message));
        }
        Ok(calls)
    }

    /// Those of the step from `state` that meets the fault which `message` tells of.
    pub fn of_failure(runtime: &mut Runtime<'p>, state: &Term, message: &str, details: bool) -> Option<Calls<'p>> {
        Calls::find_failure(runtime, state, message, details, TREE_BUDGET)
    }

    fn find_failure(
        runtime: &mut Runtime<'p>,
        state: &Term,
        message: &str,
        details: bool,
        budget: usize,
    ) -> Option<Calls<'p>> {
        let (lowered, sites) = (runtime.lowered, runtime.lowered.threads.sites(state));
        let mut steps: Vec<_> = lowered.steps.iter().collect();
        steps.sort_by_key(|step| step.tier);
        for step in steps {
            let places = if step.site.is_some() { sites.iter().map(Some).collect() } else { vec![None] };
            for site in places {
                let mut calls = Calls::new(runtime, details, budget);
                let mut observer = |level: usize, event: Event<'_>| calls.see(level, event);
                let (mut interpreter, given) =
                    (Interpreter::observed(runtime, &mut observer), Bindings::at_site(step, state, site));
                let made = interpreter
                    .each_match(&step.clause, given, &mut |it, bindings| it.apply(step, bindings).map(|_| false));
                if let Err(fault) = made
                    && (message.contains(&fault.message) || calls.interrupt.load(Relaxed))
                {
                    calls.stop(fault.message);
                    calls.has_failed = !calls.interrupt.load(Relaxed);
                    return Some(calls);
                }
            }
        }
        None
    }

    fn stop(&mut self, reason: String) {
        if self.frames.last().is_some_and(|frame| frame.has_failed_goal) {
            self.reject();
        }
        let is_cut = self.interrupt.load(Relaxed);
        self.fault = Some(if is_cut { "the replay is too long or too deep, and stops here".into() } else { reason });
    }

    fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the step's own frame stays")
    }

    fn see(&mut self, level: usize, event: Event<'_>) {
        let is_own = level == self.frame().level;
        match event {
            Event::Call(callee, args) => {
                self.frames.push(Frame { level: level + 1, ..Frame::default() });
                self.begin(callee, args);
            }
            Event::TailCall(callee, args) => {
                self.frame().tail_calls += 1;
                if self.frame().tail_calls > NESTED_TAIL_CALLS {
                    self.tree.end();
                }
                self.begin(callee, args);
            }
            Event::Return(value) => self.finish(value),
            Event::Equation(equation) => {
                self.reject();
                let equation = self.wording(equation);
                self.add(Node::Tried { equation, verdict: None });
                self.frame().is_trying = true;
            }
            Event::Goal(..) if is_own => {
                let frame = self.frame();
                (frame.mismatch, frame.has_failed_goal) = (None, false);
                frame.evaluated.clear();
            }
            Event::Mismatch { pattern, term, missing_key } if is_own => {
                let mismatch = || Verdict::Mismatch(Box::new((pattern.clone(), term.clone(), missing_key.cloned())));
                self.frame().mismatch.get_or_insert_with(mismatch);
            }
            Event::Failure(_) if is_own => self.frame().has_failed_goal = true,
            Event::Match(_) => self.accept(),
            Event::Value(template, value) => self.evaluated(template, value),
            _ => {}
        }
    }

    fn add(&mut self, node: Node) {
        self.budget = self.budget.saturating_sub(1);
        if self.budget == 0 || self.frames.len() > DEEPEST {
            self.interrupt.store(true, Relaxed);
        }
        self.tree.begin(node);
    }

    fn begin(&mut self, callee: Callee, args: &[Term]) {
        let is_constructor = matches!(callee, Callee::Symbol(symbol) if !self.lowered.symbols.is_function(symbol));
        let frame = self.frame();
        frame.is_constructor = is_constructor;
        frame.evaluated.clear();
        let value = frame.value.clone();
        self.add(Node::Function { callee, args: args.into(), equation: None, value });
    }

    fn finish(&mut self, value: &Term) {
        self.reject();
        let Some(frame) = self.frames.pop() else { return };
        let _ = frame.value.set(value.clone());
        if frame.is_constructor {
            self.tree.discard();
        }
        for _ in usize::from(frame.is_constructor)..=frame.tail_calls.min(NESTED_TAIL_CALLS) {
            self.tree.end();
        }
    }

    /// Ends the equation that is being tried, if one is.
    fn reject(&mut self) {
        let frame = self.frame();
        let reason = frame.mismatch.take().unwrap_or(Verdict::ConditionIsFalse);
        if std::mem::take(&mut frame.is_trying)
            && let Some(Node::Tried { verdict, .. }) = self.tree.end()
        {
            *verdict = Some(reason);
        }
    }

    fn accept(&mut self) {
        let frame = self.frame();
        (frame.is_trying, frame.is_constructor, frame.has_failed_goal) = (false, false, false);
        let Some(Node::Tried { equation, verdict }) = self.tree.innermost() else { return };
        let applied = *equation;
        *verdict = Some(Verdict::Applies);
        if self.wordings[applied].requires.is_some() {
            self.tree.end();
        } else {
            self.tree.discard();
        }
        if !self.details {
            self.tree.discard_children();
        }
        if let Some(Node::Function { equation, .. }) = self.tree.innermost() {
            *equation = Some(applied);
        }
    }

    fn evaluated(&mut self, template: &Template, value: &Term) {
        let evaluated = &mut self.frame().evaluated;
        evaluated.push((template.clone(), value.clone()));
        let Op::Hook(_, symbol) = *template.op() else { return };
        let value_of = |arg: &Template| evaluated.iter().rfind(|(own, _)| own.is(arg)).map(|(_, value)| value.clone());
        // The last part of a conditional is told of twice.
        let is_repeated = evaluated.iter().rev().nth(1).is_some_and(|(last, _)| last.is(template));
        if let Some(args) = template.args().iter().map(value_of).collect::<Option<Vec<Term>>>().filter(|_| !is_repeated)
        {
            self.add(Node::Hook { call: Term::apply(symbol, args), value: value.clone() });
            self.tree.end();
        }
    }

    fn wording(&mut self, Equation { rule, clause }: &Equation<'_>) -> usize {
        *self.wording_of.entry(*rule).or_insert_with(|| {
            let (heading, syntax) = (&rule.heading, &self.lowered.definition.syntax);
            // A macro may have put a term from elsewhere in its place.
            let written = |expr: &Expr| {
                let (own, whole) = (expr.span(), &heading.span);
                let is_inside = own.file.name == whole.file.name && whole.range.contains(&own.range.start);
                let is_faithful = is_inside && heading.origin != Origin::Generated && !own.text().contains("=>");
                if is_faithful { one_line(own.text()) } else { syntax.show(expr) }
            };
            let place = heading.span.short_place();
            let name = if heading.name.contains(&place) { place } else { format!("{} ({place})", heading.name) };
            let requires = (!rule.requires.is_true()).then(|| written(&rule.requires));
            self.wordings.push(Wording { name, left: written(clause.left.source()), requires });
            self.wordings.len() - 1
        })
    }

    pub fn has_details(&self) -> bool {
        self.details
    }

    pub fn page(&self, query: &CallQuery) -> CallPage {
        CallPage { fault: self.fault.clone(), ..self.tree.page(query, |node| self.describe(node, query.style)) }
    }

    fn describe(&self, node: &Node, style: Style) -> Call {
        let syntax = &self.lowered.definition.syntax;
        let text = |term: &Term| brief_text(&syntax.signature, term, TERM_BYTES, style);
        let (text, equation, result) = match node {
            Node::Hook { call, value } => (text(call), None, Some(text(value))),
            Node::Function { callee, args, equation, value } => {
                let call = match *callee {
                    Callee::Symbol(symbol) => text(&Term::apply(symbol, args.iter().cloned())),
                    Callee::IsSort(sort) => format!("is{}({})", syntax.signature.sort_name(sort), text(&args[0])),
                };
                (call, *equation, value.get().map(text))
            }
            Node::Tried { equation, verdict } => {
                let Wording { left, requires, .. } = &self.wordings[*equation];
                let requires = requires.clone().unwrap_or_else(|| "true".into());
                let (written, result) = match verdict {
                    None => (requires, None),
                    Some(Verdict::Applies) => (requires, Some("true".into())),
                    Some(Verdict::ConditionIsFalse) => (left.clone(), Some(format!("{requires} is false"))),
                    Some(Verdict::Mismatch(mismatch)) => {
                        let (pattern, found, key) = &**mismatch;
                        let sorts = [syntax.sort_of(pattern), syntax.signature[found.symbol()].sort];
                        let [wanted_sort, found_sort] = sorts.map(|sort| syntax.signature.sort_name(sort));
                        let (wanted, found) = (syntax.show(pattern), text(found));
                        let reason = match key {
                            Some(key) => format!("no key {} in {found}", text(key)),
                            None if sorts[0] == sorts[1] => format!("wants {wanted}, finds {found}"),
                            None => format!("wants {wanted} (sort {wanted_sort}), finds {found} (sort {found_sort})"),
                        };
                        (left.clone(), Some(reason))
                    }
                };
                (written, Some(*equation), result)
            }
        };
        let result = result.or_else(|| (!self.has_failed).then(|| "(not replayed to its end)".into()));
        Call { kind: node.kind(), text, equation: equation.map(|index| self.wordings[index].name.clone()), result }
    }
}

/// Adds to the fault that the step from `state` has met the calls that led to it, and the equations that were tried.
pub fn with_call_stack(lowered: &Lowered<'_>, state: &Term, mut fault: Diagnostic) -> Diagnostic {
    if crate::host::memory::is_short() {
        return crate::engine::with_largest_cell(&lowered.definition.configuration, state, fault);
    }
    let mut runtime = Runtime::new(lowered, World::closed());
    let is_cut = fault.message.starts_with("interrupted");
    let found = (!is_cut).then(|| Calls::find_failure(&mut runtime, state, &fault.message, false, ERROR_BUDGET));
    let Some(calls) = found.flatten().filter(|_| !runtime.interrupt.load(Relaxed)) else { return fault };
    let query = CallQuery { parent: None, levels: 1, range: 0..0, details: false, style: Style::default() };
    let stack = calls.page(&query).failure;
    let Some(innermost) = stack.last() else { return fault };
    let tried = calls.page(&CallQuery { parent: Some(innermost.id), range: 0..LISTED_REJECTIONS, ..query });
    let rejected = tried.calls.iter().map(|listed| &listed.call).filter(|call| call.kind == CallKind::Rejected);
    let mut lines: Vec<String> = rejected.map(|call| format!("  {call}")).collect();
    if !lines.is_empty() {
        lines.extend(
            (tried.total > LISTED_REJECTIONS).then(|| format!("  and {} more", tried.total - LISTED_REJECTIONS)),
        );
        fault.notes.push(format!("its equations:\n{}", lines.join("\n")));
    }
    let mut lines = vec!["the calls that led to it, the innermost first:".to_string()];
    for (index, listed) in stack.iter().enumerate().rev() {
        lines.push(format!("  {}", listed.call));
        let skipped = listed.depth - index.checked_sub(1).map_or(0, |outer| stack[outer].depth + 1);
        lines.extend((skipped > 0).then(|| format!("  … {skipped} more")));
    }
    fault.note(lines.join("\n"))
}
