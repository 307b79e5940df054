//! Finds the sentences of a `definition.kore` that a trace needs, without building any pattern.

use rustc_hash::FxHashMap;

use super::syntax::{Attributes, Scanner};
use crate::source::import::fault::{Fault, Parsed};

/// K's own aliases nest two deep; more than this can only be a cycle.
pub const ALIAS_DEPTH: usize = 8;

#[derive(Default)]
pub struct Sentences<'a> {
    pub sorts: Vec<&'a str>,
    /// Each sort with one directly above it.
    pub subsorts: Vec<(String, String)>,
    pub symbols: Vec<Declaration<'a>>,
    /// Where each alias's `name(..) := body` starts.
    pub aliases: FxHashMap<&'a str, usize>,
    pub rewrites: Vec<Axiom<'a>>,
    /// Where the pattern of each starts. The backend numbers every axiom, whatever it states.
    pub axioms: Vec<usize>,
    pub sort_hooks: FxHashMap<&'a str, String>,
}

pub struct Declaration<'a> {
    pub name: &'a str,
    /// Where its name starts.
    pub offset: usize,
    pub is_hooked: bool,
    pub arguments: Vec<&'a str>,
    pub sort: &'a str,
    pub attributes: Attributes<'a>,
}

pub struct Axiom<'a> {
    pub ordinal: usize,
    /// Where its pattern starts.
    pub offset: usize,
    pub attributes: Attributes<'a>,
}

impl<'a> Sentences<'a> {
    pub fn scan(text: &'a str) -> Parsed<Sentences<'a>> {
        let (mut sentences, mut scanner) = (Sentences::default(), Scanner::new(text, 0));
        if scanner.peek() != Some(b'[') {
            return Err(scanner.expected("the `[` that starts a KORE definition"));
        }
        scanner.skip_group(*b"[]")?;
        while scanner.peek().is_some() {
            sentences.sentence(text, &mut scanner)?;
        }
        Ok(sentences)
    }

    fn sentence(&mut self, text: &'a str, scanner: &mut Scanner<'a>) -> Parsed<()> {
        let start = scanner.offset;
        match scanner.name()? {
            "module" => return scanner.name().map(drop),
            "endmodule" => {}
            "import" => drop(scanner.name()?),
            "sort" | "hooked-sort" => {
                let name = scanner.sort()?;
                self.sorts.push(name);
                self.sort_hooks.extend(scanner.attributes()?.text("hook").map(|hook| (name, hook.into())));
                return Ok(());
            }
            keyword @ ("symbol" | "hooked-symbol") => {
                let (offset, is_hooked) = (scanner.offset, keyword != "symbol");
                let (name, arguments, sort) = head(scanner)?;
                self.symbols.push(Declaration {
                    name,
                    offset,
                    is_hooked,
                    arguments,
                    sort,
                    attributes: scanner.attributes()?,
                });
                return Ok(());
            }
            "alias" => {
                let (name, ..) = head(scanner)?;
                scanner.name()?;
                self.aliases.insert(name, scanner.offset);
                scanner.skip_pattern()?;
                scanner.expect(b':')?;
                scanner.expect(b'=')?;
                scanner.skip_pattern()?;
            }
            "axiom" | "claim" => return self.axiom(text, scanner),
            other => return Err(Fault::at(start, format!("`{other}` does not start a KORE sentence"))),
        }
        scanner.skip_group(*b"[]")
    }

    fn axiom(&mut self, text: &'a str, scanner: &mut Scanner<'a>) -> Parsed<()> {
        scanner.skip_group(*b"{}")?;
        scanner.peek();
        let (offset, ordinal) = (scanner.offset, self.axioms.len());
        self.axioms.push(offset);
        scanner.skip_pattern()?;
        if text[offset..].starts_with("\\rewrites") {
            self.rewrites.push(Axiom { ordinal, offset, attributes: scanner.attributes()? });
        } else if let Some([lower, upper]) = scanner.attributes()?.values("subsort") {
            self.subsorts.push((lower.to_string(), upper.to_string()));
        }
        Ok(())
    }
}

/// `name{..}(Sort, ..) : Sort`
fn head<'a>(scanner: &mut Scanner<'a>) -> Parsed<(&'a str, Vec<&'a str>, &'a str)> {
    let name = scanner.sort()?;
    let arguments = scanner.list(*b"()", Scanner::sort)?;
    scanner.expect(b':')?;
    Ok((name, arguments, scanner.sort()?))
}
