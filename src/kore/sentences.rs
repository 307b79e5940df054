//! Finds the sentences of a `definition.kore`, without building any pattern.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::scanner::{Attributes, Scanner};
use crate::text::fault::{Fault, Parsed};

/// K's own aliases nest two deep; more than this can only be a cycle.
pub const ALIAS_DEPTH: usize = 8;

/// Sorts have K's names, and symbols those of KORE.
#[derive(Default)]
pub struct Sentences<'a> {
    pub text: &'a str,
    /// Those of the whole definition.
    pub attributes: Attributes<'a>,
    /// The name of the last module, which imports the others.
    pub module: &'a str,
    pub sorts: Vec<(Cow<'a, str>, Attributes<'a>)>,
    pub symbols: Vec<Declaration<'a>>,
    /// Where each alias's `name(..) := body` starts.
    pub aliases: FxHashMap<&'a str, usize>,
    /// The backend numbers every axiom, whatever it states.
    pub axioms: Vec<Axiom<'a>>,
}

pub struct Declaration<'a> {
    pub name: &'a str,
    /// Where its name starts.
    pub offset: usize,
    pub is_hooked: bool,
    pub parameters: Vec<Cow<'a, str>>,
    pub arguments: Vec<Cow<'a, str>>,
    pub sort: Cow<'a, str>,
    pub attributes: Attributes<'a>,
}

pub struct Axiom<'a> {
    /// Where its pattern starts.
    pub offset: usize,
    pub is_rewrite: bool,
    pub attributes: Attributes<'a>,
}

impl<'a> Sentences<'a> {
    pub fn scan(text: &'a str) -> Parsed<Sentences<'a>> {
        let mut scanner = Scanner::new(text, 0);
        if scanner.peek() != Some(b'[') {
            return Err(scanner.expected("the `[` that starts a KORE definition"));
        }
        let attributes = scanner.attributes()?;
        Ok(Sentences { attributes, ..Sentences::scan_from(text, scanner.offset)? })
    }

    /// Sentences with no definition around them, as in `macros.kore`.
    pub fn scan_from(text: &'a str, offset: usize) -> Parsed<Sentences<'a>> {
        let (mut sentences, mut scanner) = (Sentences { text, ..Sentences::default() }, Scanner::new(text, offset));
        while scanner.peek().is_some() {
            sentences.sentence(&mut scanner)?;
        }
        Ok(sentences)
    }

    /// Each sort with one directly above it.
    pub fn subsorts(&self) -> impl Iterator<Item = (&str, &str)> {
        self.axioms.iter().filter_map(|axiom| match axiom.attributes.values("subsort")? {
            [lower, upper] => Some((&**lower, &**upper)),
            _ => None,
        })
    }

    fn sentence(&mut self, scanner: &mut Scanner<'a>) -> Parsed<()> {
        let start = scanner.offset;
        match scanner.name()? {
            "module" => self.module = scanner.name()?,
            "endmodule" => scanner.skip_group(*b"[]")?,
            "import" => scanner.name().and_then(|_| scanner.skip_group(*b"[]"))?,
            "sort" | "hooked-sort" => self.sorts.push((scanner.k_sort()?, scanner.attributes()?)),
            keyword @ ("symbol" | "hooked-symbol") => {
                let head = head(scanner)?;
                self.symbols.push(Declaration {
                    is_hooked: keyword != "symbol",
                    attributes: scanner.attributes()?,
                    ..head
                });
            }
            "alias" => {
                let name = head(scanner)?.name;
                scanner.name()?;
                self.aliases.insert(name, scanner.offset);
                scanner.skip_pattern()?;
                scanner.expect(b':')?;
                scanner.expect(b'=')?;
                scanner.skip_pattern()?;
                scanner.skip_group(*b"[]")?;
            }
            "axiom" | "claim" => {
                scanner.skip_group(*b"{}")?;
                scanner.peek();
                let (offset, is_rewrite) = (scanner.offset, self.text[scanner.offset..].starts_with("\\rewrites"));
                scanner.skip_pattern()?;
                self.axioms.push(Axiom { offset, is_rewrite, attributes: scanner.attributes()? });
            }
            other => return Err(Fault::at(start, format!("`{other}` does not start a KORE sentence"))),
        }
        Ok(())
    }
}

/// `name{..}(Sort, ..) : Sort`
fn head<'a>(scanner: &mut Scanner<'a>) -> Parsed<Declaration<'a>> {
    scanner.peek();
    let (offset, name) = (scanner.offset, scanner.name()?);
    let (parameters, arguments) = (scanner.list(*b"{}", Scanner::k_sort)?, scanner.list(*b"()", Scanner::k_sort)?);
    scanner.expect(b':')?;
    let (sort, attributes) = (scanner.k_sort()?, Attributes::default());
    Ok(Declaration { name, offset, is_hooked: false, parameters, arguments, sort, attributes })
}
