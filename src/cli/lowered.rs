//! `kstep lowered`

use std::io::{self, Write};

use clap::Args;

use super::options::{DefinitionOptions, RunOptions};
use super::outcome::{Exit, Outcome};
use crate::engine::lowered::Lowered;
use crate::source;
use crate::text::sanitize_lines;

#[derive(Args)]
pub struct ShowLowered {
    /// Print only the rules with this name
    #[arg(long, value_name = "NAME")]
    rule: Option<String>,
    #[command(flatten)]
    definition: DefinitionOptions,
}

impl ShowLowered {
    /// Steps come in the order in which a run tries them, and then each function's equations in theirs.
    pub fn run(self) -> Outcome {
        let setup = source::setup(None, &self.definition.with(&RunOptions::default()))?;
        let lowered = Lowered::new(&setup.definition)?;
        let is_wanted = |name: &String| self.rule.as_ref().is_none_or(|wanted| wanted == name);
        let steps = lowered.preference.iter().map(|&index| &lowered.steps[index]);
        let steps = steps.filter(|step| is_wanted(&step.rule.heading.name)).map(|step| lowered.show_step(step));
        let equations = lowered.functions().flat_map(|(_, function)| &function.equations);
        let equations = equations.filter(|it| is_wanted(&it.rule.heading.name)).map(|it| lowered.show_equation(it));
        let mut out = io::stdout().lock();
        steps.chain(equations).try_for_each(|text| writeln!(out, "{}", sanitize_lines(&text)))?;
        Ok(Exit::FINE)
    }
}
