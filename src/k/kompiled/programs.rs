//! Programs in a compiled language's own syntax.
//!
//! KORE keeps no grammar, but `parsed.txt` lists every module's productions. Those are written out as K source without
//! rules and loaded like any definition; what that parses is then put over the compiled symbols, label by label.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use super::folder::Folder;
use super::shown::library_file;
use crate::k::definition::Definition;
use crate::k::expr::{Expr, Kind, Variable};
use crate::k::files::Sources;
use crate::k::foreign::Translator;
use crate::k::load::Request;
use crate::k::prelude;
use crate::kore::{Labels, k_label, split_parameter};
use crate::term::{Symbol, literal, with_stack};
use crate::text::{Diagnostic, SourceFile};

/// The attributes that say how a production is parsed or labelled.
const KEPT: [&str; 13] = [
    "applyPriority",
    "avoid",
    "bracket",
    "group",
    "klabel",
    "overload",
    "prec",
    "prefer",
    "private",
    "public",
    "symbol",
    "terminator-symbol",
    "token",
];
/// These mark what K generates from a configuration.
const OF_CELLS: [&str; 5] = ["cell", "cellCollection", "cellFragment", "cellOptAbsent", "initializer"];

pub struct Programs {
    folder: String,
    /// `parsed.txt`, and the names of the main module and the syntax module.
    parsed: Option<(Arc<SourceFile>, String, String)>,
    /// `VARIABLE, MODULE` for each variable that has a module of its own to read it.
    parsers: Vec<String>,
    grammar: OnceLock<Result<Definition, Diagnostic>>,
}

impl Programs {
    pub fn new(folder: &mut Folder<'_>) -> Result<Programs, Diagnostic> {
        let mut text = |name: &str| folder.beside(name).map(|file| file.map(|file| file.text.trim().to_owned()));
        let (modules, variables) = (text("mainModule.txt")?.zip(text("mainSyntaxModule.txt")?), text("configVars.sh")?);
        let parser =
            |line: &str| Some(line.strip_prefix("declaredConfigVarModule_")?.replace('\'', "").replace('=', ", "));
        Ok(Programs {
            parsed: folder.beside("parsed.txt")?.zip(modules).map(|(parsed, (main, syntax))| (parsed, main, syntax)),
            parsers: variables.unwrap_or_default().lines().filter_map(parser).collect(),
            folder: folder.path().display().to_string(),
            grammar: OnceLock::new(),
        })
    }

    /// The value of a variable of `compiled`.
    pub fn parse(
        &self,
        compiled: &Definition,
        variable: &Variable,
        source: &Arc<SourceFile>,
    ) -> Result<Expr, Diagnostic> {
        let grammar = self.grammar.get_or_init(|| self.load()).as_ref().map_err(|error| {
            error.clone().note(format!(
                "give {} in KORE or KAST, name a parser for it, or name the K source with `-d`",
                source.name
            ))
        })?;
        let name = compiled.syntax.signature.sort_name(variable.sort);
        let unknown = || Diagnostic::new(format!("the syntax in {} has no sort {name}", self.folder));
        let sort = grammar.syntax.find_sort(name).ok_or_else(unknown)?;
        let parsed = grammar.parse_text(&Variable { sort, name: variable.name.clone() }, source)?;
        let labels = Labels::new(&compiled.syntax.signature);
        relabel(&parsed, grammar, &mut Translator::new(&compiled.syntax, &compiled.configuration, &labels, source))
    }

    fn load(&self) -> Result<Definition, Diagnostic> {
        let lacking = || {
            Diagnostic::new("the language's grammar is not known, since there is no `parsed.txt` with the definition")
        };
        let (parsed, main, syntax) = self.parsed.as_ref().ok_or_else(lacking)?;
        let (request, sources) =
            Sources::single(&format!("the syntax in {}", parsed.name), &self.source(&parsed.text, main));
        let request = Request { main_module: Some(main.clone()), syntax_module: Some(syntax.clone()), ..request };
        Definition::load(&request, Some(&sources)).map_err(|mut errors| errors.0.swap_remove(0))
    }

    /// The author's modules, with only their imports and their syntax.
    fn source(&self, parsed: &str, main: &str) -> String {
        let (mut required, mut lines, mut is_own, mut is_main) = (BTreeSet::new(), Vec::new(), false, false);
        for line in parsed.lines().map(str::trim) {
            let (sentence, attributes) = split_attributes(line);
            match sentence.split_once(' ').unwrap_or((sentence, "")) {
                ("module", name) => {
                    let library = attributes.iter().find_map(|it| library_file(it.trim_end_matches(')')));
                    required.extend(library.filter(|file| prelude::required(file).is_some()));
                    is_own = library.is_none();
                    let private = if attributes.contains(&"private") { "[private]" } else { "" };
                    lines.extend(is_own.then(|| format!("module {name} {private}")));
                    is_main = name == main;
                }
                ("endmodule", _) if is_own && is_main && !self.parsers.is_empty() => {
                    lines.push(format!("configuration <k parser=\"{}\"> .K </k> endmodule", self.parsers.join("; ")));
                }
                ("imports" | "endmodule", _) if is_own => lines.push(sentence.into()),
                ("syntax", _) if is_own => lines.extend(declaration(sentence, &attributes)),
                _ => {}
            }
        }
        let required = required.into_iter().map(|file| format!("requires \"{file}\""));
        required.chain(lines).collect::<Vec<_>>().join("\n")
    }
}

/// A line without its attributes, and those.
fn split_attributes(line: &str) -> (&str, Vec<&str>) {
    let is_of_labels = ["syntax priority ", "syntax associativity "].iter().any(|start| line.starts_with(start));
    let (mut is_quoted, mut is_escaped) = (false, false);
    for (at, character) in line.char_indices() {
        match character {
            _ if std::mem::take(&mut is_escaped) => {}
            '\\' => is_escaped = is_quoted,
            '"' => is_quoted = !is_quoted && !is_of_labels,
            '[' if !is_quoted && line[..at].ends_with(' ') && (!is_of_labels || line[at..].starts_with("[org.")) => {
                return (
                    line[..at].trim_end(),
                    line[at + 1..].strip_suffix(']').unwrap_or_default().split(", ").collect(),
                );
            }
            _ => {}
        }
    }
    (line, Vec::new())
}

/// A `syntax` sentence as K source has it. None for the end of a list, which comes with the list.
fn declaration(sentence: &str, attributes: &[&str]) -> Option<String> {
    let parts = attributes.iter().map(|it| it.strip_suffix(')').and_then(|it| it.split_once('(')).unwrap_or((it, "")));
    let mut sentence = sentence.replacen("syntax associativity ", "syntax ", 1);
    if let Some((sort, items)) = sentence.split_once(" ::= ") {
        if parts.clone().any(|(key, _)| OF_CELLS.contains(&key)) {
            return Some(sort.into());
        } else if let Some((_, count)) = parts.clone().find(|(key, _)| *key == "userList") {
            let (element, rest) = items.split_once(' ').filter(|_| !items.starts_with('"'))?;
            let list = if count.contains('+') { "NeList" } else { "List" };
            sentence = format!("{sort} ::= {list}{{{element}, {}}}", rest.rsplit_once(' ')?.0);
        }
    }
    let written = |(key, value): (&str, &str)| match value {
        "" => key.into(),
        _ => format!("{key}({})", literal::quote(value.chars(), false)),
    };
    let kept: Vec<String> = parts.filter(|(key, _)| KEPT.contains(key)).map(written).collect();
    Some(if kept.is_empty() { sentence } else { format!("{sentence} [{}]", kept.join(", ")) })
}

/// `expr`, which is over the symbols of `grammar`, over those of the compiled definition.
fn relabel(expr: &Expr, grammar: &Definition, compiled: &mut Translator<'_>) -> Result<Expr, Diagnostic> {
    let args =
        expr.args().iter().map(|arg| with_stack(|| relabel(arg, grammar, compiled))).collect::<Result<_, _>>()?;
    let (signature, span) = (&grammar.syntax.signature, expr.span());
    let relabelled = match expr.kind() {
        Kind::Apply(Symbol::TRUE | Symbol::FALSE) => Ok(expr.clone()),
        &Kind::Apply(symbol) => {
            let sort = signature.sort_name(signature[symbol].sort);
            compiled.application(&k_label(signature, symbol).0, split_parameter(sort).1, args, span)
        }
        Kind::Token(symbol, text) => compiled
            .tokens(signature.sort_name(signature[*symbol].sort))
            .map(|(symbol, _)| Expr::token(symbol, text, span)),
        Kind::Sequence => Ok(expr.with_args(args)),
        _ => Err("kstep cannot read this for a compiled definition".into()),
    };
    relabelled.map_err(|cause| Diagnostic::at(span, cause))
}
