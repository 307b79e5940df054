//! Ties the terms of a run to the text of its program.

use std::sync::Arc;

use crate::k::Expr;
use crate::term::{Signature, Term};
use crate::text::SourceFile;
use crate::trace::Origins;

/// The pieces of `program`, which is the value of `parsed`, as far as they are found in `state`.
pub fn origins(signature: &Signature, file: &Arc<SourceFile>, parsed: &Expr, program: &Term, state: &Term) -> Origins {
    let mut origins = Origins::new(file.clone(), program, parsed, |expr: &Expr, term| {
        let range = Arc::ptr_eq(&expr.span().file, file).then(|| expr.span().range.clone());
        // The nodes of a collection are not its arguments.
        let has_arguments = signature.collection(term.symbol()).is_none();
        (range, expr.args().iter().filter(|_| has_arguments).collect())
    });
    origins.recognise(state);
    origins
}
