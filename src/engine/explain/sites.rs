//! The `<k>` cells of a state, and whether each has work left.

use super::Explainer;
use crate::engine::frame::Frame;
use crate::engine::threads::{COMPUTATION, key_register};
use crate::k::{Expr, Kind};
use crate::term::{Sort, Symbol, Term, sequence};
use crate::text::Diagnostic;

pub struct Site {
    pub index: usize,
    pub thread: Option<Term>,
    /// The key of each repeated cell on the way to it.
    pub keys: Vec<Term>,
    pub computation: Term,
}

impl Site {
    /// The first item of the computation.
    pub fn front(&self) -> &Term {
        sequence::iter(&self.computation).next().unwrap_or(&self.computation)
    }
}

impl Explainer<'_> {
    pub fn sites(&self, state: &Term) -> Vec<Site> {
        let (program, route) = (self.machine.program, &self.machine.program.route);
        Frame::with(program.registers, |frame| {
            let site = |index| {
                route.enter(frame, state, index)?;
                let repeated = route.levels.iter().enumerate().filter(|(_, level)| level.repeated);
                let keys = repeated.map(|(level, _)| Term::clone(&frame.get(key_register(level)))).collect();
                let computation = Term::clone(&frame.get(COMPUTATION));
                Some(Site { index, thread: route.thread_name(frame), keys, computation })
            };
            (0..route.sites(state)).filter_map(site).collect()
        })
    }

    /// Whether a computation is empty or a single result. Without `KResult`, the results are the builtin values.
    pub fn is_finished(&mut self, computation: &Term) -> Result<bool, Diagnostic> {
        let (syntax, span) = (&self.definition.syntax, self.definition.initial.span());
        let own_test = syntax.labelled("isKResult").map(Kind::Apply);
        match (computation.symbol(), own_test.or(syntax.find_sort("KResult").map(Kind::IsSort))) {
            (Symbol::DOT_K, _) => Ok(true),
            (Symbol::SEQUENCE, _) => Ok(false),
            (head, None) => Ok([Sort::INT, Sort::BOOL, Sort::STRING].contains(&syntax.signature[head].sort)),
            (_, Some(test)) => {
                let test = Expr::new(test, vec![Expr::variable("Item", Sort::K, span)], span);
                Ok(self.machine.evaluate(&test, &[("Item".into(), computation.clone())])?.is(&Term::TRUE))
            }
        }
    }
}
