//! Writes terms in their concrete syntax: as `krun` does, or as people do.

mod brackets;
mod habits;
mod layout;
mod order;
mod printer;
#[cfg(test)]
mod tests;

pub use self::habits::{hexadecimal, is_freezer};
pub use self::order::natural_order;
pub use self::printer::as_krun_reads;
use self::printer::{Manner, Printer};
use super::{Signature, Sort, Term};

/// The most levels of arguments that [`brief`] tries to keep.
const BRIEF_LEVELS: usize = 4;

/// How terms are written for a reader. The default is as people write them: `f(x, y)` and `{1, 2}`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Style {
    /// K's own form: `f ( x , y , .Ids )` and `SetItem ( 1 ) SetItem ( 2 )`.
    pub exact: bool,
    /// Integers and bytes in hexadecimal.
    pub hex: bool,
}

impl Style {
    pub const EXACT: Style = Style { exact: true, hex: false };

    fn printer(self, signature: &Signature, limit: usize) -> Printer<'_> {
        let mut printer = Printer::new(signature, if self.exact { Manner::Inline } else { Manner::Plain }, limit);
        printer.hex = self.hex;
        printer
    }
}

/// A term as `krun` prints it in a place of sort `sort`: on many lines, computations ending in `.K`.
pub fn krun(signature: &Signature, term: &Term, sort: Sort) -> String {
    let mut printer = Printer::new(signature, Manner::Krun, usize::MAX);
    printer.print(term, sort);
    printer.out
}

/// As [`krun`], with lists as a program writes them.
pub fn program(signature: &Signature, term: &Term, sort: Sort) -> String {
    let mut printer = Printer::new(signature, Manner::Krun, usize::MAX);
    printer.as_program = true;
    printer.print(term, sort);
    printer.out
}

/// [`styled`], in K's own form.
pub fn inline(signature: &Signature, term: &Term, limit: usize) -> (String, bool) {
    styled(signature, term, limit, Style::EXACT)
}

/// A term on one line, and whether it is whole: printing stops soon after `limit` bytes, so its cost does not
/// depend on the size of the term.
pub fn styled(signature: &Signature, term: &Term, limit: usize, style: Style) -> (String, bool) {
    let mut printer = style.printer(signature, limit);
    let is_whole = printer.print(term, Sort::ITEM);
    (printer.out, is_whole)
}

/// As [`styled`], but a term that is too long loses its deepest parts rather than its end: `if (x < 1) {…} else {…}`.
pub fn brief(signature: &Signature, term: &Term, limit: usize, style: Style) -> (String, bool) {
    let with_levels = |levels: usize| {
        let (text, is_whole) = without_maps_below(levels, signature, term, limit, style);
        (text.replace("… …", "…").replace("{ … }", "{…}"), is_whole)
    };
    let shorter = [usize::MAX].into_iter().chain((1..=BRIEF_LEVELS).rev()).map(with_levels);
    let mut tries = [styled(signature, term, limit, style)].into_iter().chain(shorter);
    // If even the top is too long, its start tells more than a row of ellipses.
    tries.find(|(_, is_whole)| *is_whole).unwrap_or_else(|| with_levels(2))
}

/// As [`styled`], with `{…}` for each map inside the term. A closure's environment would hide its code.
pub fn without_maps(signature: &Signature, term: &Term, limit: usize, style: Style) -> (String, bool) {
    without_maps_below(usize::MAX, signature, term, limit, style)
}

fn without_maps_below(levels: usize, signature: &Signature, term: &Term, limit: usize, style: Style) -> (String, bool) {
    let mut printer = style.printer(signature, limit);
    (printer.levels, printer.hides_maps) = (levels, true);
    let is_whole = printer.print(term, Sort::ITEM);
    (printer.out, is_whole)
}

/// As [`styled`], in lines that follow the term's structure and keep to `columns` where they can.
pub fn laid_out(signature: &Signature, term: &Term, limit: usize, style: Style, columns: usize) -> (String, bool) {
    let mut printer = style.printer(signature, limit);
    printer.marks = Some(Vec::new());
    let is_whole = printer.print(term, Sort::ITEM);
    (layout::fold(&printer.out, &printer.marks.unwrap_or_default(), columns), is_whole)
}
