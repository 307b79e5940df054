//! Makes kstep's rules from the axioms of a compiled definition.

use rustc_hash::FxHashSet;

use super::axioms::{Axioms, Compiled};
use super::folder::Folder;
use super::shown;
use super::symbols::attributes;
use crate::k::cells::Configuration;
use crate::k::expr::{Expr, Kind};
use crate::k::foreign::{Part, Translator};
use crate::k::macros::Macro;
use crate::k::rule::{Draft, Heading, OVERLOAD, Origin, Rule};
use crate::k::syntax::Syntax;
use crate::kore::{Labels, Pattern};
use crate::term::{CollectionKind, Form, Symbol, with_stack};
use crate::text::{Diagnostic, Diagnostics, Span};

/// The attributes of a rule that still mean something once it is compiled.
const KEPT: [&str; 9] = ["alias", "alias-rec", "anywhere", "cool", "heat", "macro", "macro-rec", "owise", "priority"];

#[derive(Default)]
pub struct Rules {
    pub steps: Vec<Rule>,
    pub equations: Vec<Rule>,
    pub macros: Vec<Macro>,
    pub aliases: Vec<Rule>,
}

struct Maker<'a, 'f> {
    module: &'a str,
    syntax: &'a Syntax,
    configuration: &'a Configuration,
    labels: Labels<'a>,
    folder: &'a mut Folder<'f>,
}

impl Rules {
    pub fn of(
        axioms: &Axioms<'_>,
        module: &str,
        syntax: &Syntax,
        configuration: &Configuration,
        folder: &mut Folder<'_>,
    ) -> Result<Rules, Diagnostics> {
        let mut maker = Maker { module, syntax, configuration, labels: Labels::new(&syntax.signature), folder };
        let (mut rules, mut errors) = (Rules::default(), Vec::new());
        for compiled in &axioms.rules {
            errors.extend(maker.rule(compiled).and_then(|rule| rules.add(rule, compiled.sides.is_step, syntax)).err());
        }
        // As for K source, a constructor without rules of its own needs no equation to find its narrowest overload.
        let own = rules.equations.iter().filter(|equation| !equation.is_overload());
        let with_rules: FxHashSet<Symbol> = own.filter_map(|equation| equation.left.symbol()).collect();
        let competes = |wide: Symbol| {
            with_rules.contains(&wide)
                || syntax.narrower(wide).iter().chain([&wide]).any(|&it| syntax.has_attribute(it, "function"))
        };
        rules.equations.retain(|equation| !equation.is_overload() || equation.left.symbol().is_some_and(competes));
        if errors.is_empty() { Ok(rules) } else { Err(Diagnostics(errors)) }
    }

    fn add(&mut self, rule: Rule, is_step: bool, syntax: &Syntax) -> Result<(), Diagnostic> {
        let Some(kind) = rule.heading.attributes.macro_kind() else {
            rule.check_variables(syntax)?;
            if is_step {
                self.steps.push(rule)
            } else {
                self.equations.push(rule)
            }
            return Ok(());
        };
        let rewrite = Expr::new(Kind::Rewrite, vec![rule.left.clone(), rule.right.clone()], rule.left.span());
        let draft = Draft::new(rule.heading.clone(), rewrite, rule.requires.clone());
        self.macros.push(Macro::new(&draft, kind)?);
        if let Some(Draft { heading, body, .. }) = draft.reversed().filter(|_| kind.starts_with("alias")) {
            self.aliases.push(Rule { heading, left: body.before(), right: body.after(), ..rule });
        }
        Ok(())
    }
}

impl Maker<'_, '_> {
    fn rule(&mut self, compiled: &Compiled<'_>) -> Result<Rule, Diagnostic> {
        let (sides, syntax) = (&compiled.sides, self.syntax);
        let written = shown::written(compiled.axiom, self.folder);
        let in_kore = compiled.file.span(compiled.axiom.offset..compiled.axiom.offset + 1);
        // The terms' own places are not known. One inside the rule would be taken for their text.
        let place = written.as_ref().map_or(in_kore.clone(), |span| span.file.span(span.range.end..span.range.end));
        let mut translator = Translator::new(syntax, self.configuration, &self.labels, compiled.file);
        (translator.place, translator.part) = (Some(place.clone()), Part::Left);
        let left = translator.expr(&sides.left)?;
        let context = compiled.context.as_ref().map(|cells| translator.expr(cells)).transpose()?;
        translator.part = Part::Right;
        let right = with_kept_instances(&left, &translator.expr(&sides.right)?, syntax);
        let mut condition = |all: &[Pattern<'_>]| match all {
            [] => Ok(Expr::bool(true, &place)),
            [only] => translator.expr(only).map(|condition| without_truths(&condition, syntax)),
            _ => Err(Diagnostic::at(&in_kore, "kstep supports one condition on each side of an axiom")),
        };
        let (requires, ensures) = (condition(&sides.requires)?, condition(&sides.ensures)?);

        let root = self.configuration[self.configuration.root()].sort;
        if sides.is_step && [&left, &right].iter().any(|side| syntax.sort_of(side) != root && !is_logic(side, syntax)) {
            return Err(Diagnostic::at(&in_kore, "this rewrite does not have a configuration on each side"));
        }
        let heading = self.heading(compiled, written.clone().unwrap_or(in_kore), written.is_some());
        let mut rule = Rule { priority: heading.priority()?, heading, left, right, requires, ensures, context };
        if written.is_none() {
            rule.heading.span = shown::rule(&rule, compiled, self.configuration, syntax);
        }
        Ok(rule)
    }

    fn heading(&self, compiled: &Compiled<'_>, span: Span, is_written: bool) -> Heading {
        let has_freezer =
            |side: &Pattern<'_>| side.subpatterns().any(|it| it.label().is_some_and(|it| it.starts_with("#freezer")));
        let [thaws, freezes] = [&compiled.sides.left, &compiled.sides.right].map(has_freezer);
        let own = compiled.axiom.name(compiled.ordinal, thaws || freezes);
        let mut attributes = attributes(&compiled.axiom.attributes, &KEPT);
        if compiled.is_overload() {
            attributes = attributes.with(OVERLOAD, "").with("anywhere", "");
        } else if freezes && !thaws {
            attributes = attributes.with("heat", "");
        }
        let origin = match (own.is_generated, own.is_labelled) {
            (true, _) => Origin::Generated,
            (_, true) => Origin::Labelled,
            _ => Origin::Written,
        };
        let name = if origin == Origin::Written && is_written { span.short_place() } else { own.name };
        Heading { name, module: own.module.unwrap_or_else(|| self.module.into()), origin, attributes, span }
    }
}

fn is_logic(expr: &Expr, syntax: &Syntax) -> bool {
    expr.symbol().is_some_and(|symbol| syntax.has_attribute(symbol, "logic"))
}

/// K starts the conditions that it generates with `true andBool`.
fn without_truths(condition: &Expr, syntax: &Syntax) -> Expr {
    match condition.args() {
        [left, right] if condition.symbol() == syntax.labelled("_andBool_") && condition.symbol().is_some() => {
            with_stack(|| syntax.and(without_truths(left, syntax), without_truths(right, syntax)))
        }
        _ => condition.clone(),
    }
}

/// `right`, in which each instance that goes on from one of `left` has its tag. So a thread stays the one that it is.
fn with_kept_instances(left: &Expr, right: &Expr, syntax: &Syntax) -> Expr {
    let is_cell = |symbol: Symbol| syntax.signature[symbol].form != Form::Constructor;
    let inner = |left: &Expr, right: &Expr| with_stack(|| with_kept_instances(left, right, syntax));
    match (left.kind(), right.kind()) {
        (&Kind::Apply(cell), _) if right.symbol() == Some(cell) && is_cell(cell) => {
            right.with_args(left.args().iter().zip(right.args()).map(|(left, right)| inner(left, right)).collect())
        }
        (&Kind::Instances(head), Kind::Instances(_)) => {
            let is_keyed =
                syntax.signature.collection(head).is_some_and(|it| it.kind == CollectionKind::Cells { keyed: true });
            let mut parts = right.args().to_vec();
            for (before, after) in pairs(left.args(), right.args(), is_keyed) {
                let (old, new) = (&left.args()[before], &right.args()[after]);
                parts[after] = old.with_args(vec![inner(&old.args()[0], &new.args()[0])]);
            }
            right.with_args(parts)
        }
        _ => right.clone(),
    }
}

/// The places of the instances that are one before and after a rule: those with one key, or else with most in common.
fn pairs(before: &[Expr], after: &[Expr], is_keyed: bool) -> Vec<(usize, usize)> {
    fn instances(parts: &[Expr]) -> Vec<(usize, &Expr)> {
        let instances = parts.iter().enumerate().filter(|(_, part)| matches!(part.kind(), Kind::Instance(_)));
        instances.map(|(place, instance)| (place, &instance.args()[0])).collect()
    }
    let (before, after, mut candidates) = (instances(before), instances(after), Vec::new());
    for &(old_place, old) in &before {
        for &(new_place, new) in &after {
            let shared: Vec<_> = old.variables().filter(|variable| new.variables().any(|it| it == *variable)).collect();
            let dots = shared.iter().filter(|variable| variable.name.starts_with("_.")).count();
            let may_be_one = match is_keyed {
                true => old.args().first() == new.args().first(),
                false => !shared.is_empty() || before.len() == after.len(),
            };
            candidates.extend(may_be_one.then_some(((dots, shared.len()), old_place, new_place)));
        }
    }
    candidates.sort_by_key(|&(likeness, ..)| std::cmp::Reverse(likeness));
    let mut pairs: Vec<(usize, usize)> = Vec::new();
    for (_, old, new) in candidates {
        if pairs.iter().all(|pair| pair.0 != old && pair.1 != new) {
            pairs.push((old, new));
        }
    }
    pairs
}
