//! A rule that is written, but in a module that the definition does not import.

use super::context::{Context, Root};
use crate::explain::attempt::{Ending, attempt_pattern};
use crate::k::outer::Sentence;
use crate::k::{ModuleId, Rule};
use crate::term::Symbol;

/// One that would make a step in this state.
pub fn matching_rule(context: &mut Context<'_, '_, '_>) -> Option<Root> {
    let (definition, lowered) = (context.definition(), context.runtime.lowered);
    let mut matches = |rule: &Rule| {
        let cases = lowered.state_pattern(rule).unwrap_or_default();
        attempt_pattern(context.runtime, &cases, context.state)
            .is_some_and(|(_, it)| matches!(it.ending, Ending::Matched))
    };
    let (module, sentence, _) =
        definition.unimported_rules().find(|(.., step)| step.as_ref().is_some_and(&mut matches))?;
    Some(root(context, module, sentence, "this rule would fire"))
}

/// One whose left side has the terminals of the symbol. That finds equations too, and rules with syntax of their own.
pub fn mentioning_rule(context: &Context<'_, '_, '_>, symbol: Symbol) -> Option<Root> {
    let production = context.syntax().production(symbol)?;
    let terminals = || production.items.iter().filter_map(|item| item.text()).filter(|text| !text.is_empty());
    let mentions = |sentence: &Sentence| {
        let left = sentence.body.text().split("=>").next().unwrap_or_default();
        let left = left.trim_start().trim_start_matches("<k>");
        let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
        let starts =
            |first: &str| !first.starts_with(is_word) || left.split(|it| !is_word(it)).any(|word| word == first);
        terminals().next().is_some_and(starts)
            && terminals().try_fold(left, |rest, text| Some(rest.split_once(text)?.1)).is_some()
    };
    let mut unread = context.definition().unimported_rules().filter(|(.., step)| step.is_none());
    let (module, sentence, _) = unread.find(|(_, sentence, _)| mentions(sentence))?;
    Some(root(context, module, sentence, &format!("this rule is about `{}`", production.shape())))
}

fn root(context: &Context<'_, '_, '_>, module: ModuleId, sentence: &Sentence, fact: &str) -> Root {
    let written = &context.definition().written;
    let (name, main) = (&written.modules[module].name, &written.modules[written.main].name);
    let mend = match written.is_within(written.main, module) {
        true => format!("{name} imports {main} itself: move the rule there, or give `--main-module {name}`"),
        false => format!("add `imports {name}` to {main}"),
    };
    Root::new(
        format!("{fact}, but the main module {main} does not import its module {name}"),
        Some(&sentence.span),
        mend,
    )
}
