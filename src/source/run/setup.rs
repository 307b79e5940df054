//! A definition with its program and configuration variables: all that a run starts from.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::parser;
use crate::engine::{Machine, without_history};
use crate::k::{Age, Definition, Expr, Given, Request, Sources, bundled};
use crate::lint;
use crate::source::Options;
use crate::term::{Symbol, Term, literal};
use crate::text::{Diagnostic, Diagnostics, SourceFile};
use crate::trace::Notice;

const OLDER_NOTE: &str = "this definition is written for an older version of K, and is read as that version would";

pub struct Setup {
    pub definition: Definition,
    pub seed: Option<u64>,
    pub depth: Option<u64>,
    pub allow_io: bool,
    request: Request,
    /// Says which definition was taken, if the user named none.
    choice: Option<String>,
    /// The program, if it is in the definition's own syntax.
    program: Option<Arc<SourceFile>>,
    /// Whether the run goes on from a whole state, which has taken the place of the definition's first.
    is_resumed: bool,
    /// The parsed values of the variables that the user gave, the program among them.
    values: Vec<(Arc<str>, Expr)>,
}

/// How stream cells behave.
pub enum Streams<'a> {
    /// They read and write as the run goes.
    Live,
    /// They only buffer, and this is all the input. A search needs that, since it cannot take output back.
    Buffered(&'a str),
}

/// What a trace file keeps, so that rules can be tried on its states without the definition's files.
#[derive(Serialize, Deserialize)]
struct Attachment {
    request: Request,
    sources: Sources,
    seed: Option<u64>,
    depth: Option<u64>,
}

impl Request {
    /// For the definition that `options` name, or else the bundled one for the extension of `program`.
    pub fn of(options: &Options, program: Option<&Path>) -> Option<Request> {
        let by_extension = || program.and_then(bundled::for_program).map(|language| language.name.into());
        Some(Request {
            file: options.definition.as_ref().map(|path| path.to_string_lossy().into_owned()).or_else(by_extension)?,
            specification: None,
            main_module: options.main_module.clone(),
            syntax_module: options.syntax_module.clone(),
            md_selector: options.md_selector.clone(),
            include: options.include.clone(),
        })
    }
}

impl Setup {
    pub fn new(request: Request, program: Option<Arc<SourceFile>>, options: &Options) -> Result<Setup, Diagnostics> {
        let choice =
            options.is_definition_found.then(|| format!("using the definition {}, as `-d` names none", request.file));
        match Setup::load(request, program, options) {
            Ok(setup) => Ok(Setup { choice, ..setup }),
            Err(mut faults) => {
                choice.into_iter().for_each(|choice| faults.note(choice));
                Err(faults)
            }
        }
    }

    fn load(mut request: Request, program: Option<Arc<SourceFile>>, options: &Options) -> Result<Setup, Diagnostics> {
        let mut definition = Definition::load(&request, None)?;
        let is_marked = ["symbolic", "concrete"].iter().any(|mark| definition.has_module_marked(mark));
        if request.specification.is_none() && is_marked && definition.has_unknowns() {
            // A run with unknowns takes the modules that a proof takes.
            request.specification = Some(request.file.clone());
            definition = Definition::load(&request, None)?;
        }
        let read = if options.is_term { Definition::read_state } else { Definition::read_program };
        let given = program.as_ref().map(|program| read(&definition, program)).transpose()?;
        let (is_resumed, is_text) = (matches!(given, Some(Given::State(_))), matches!(given, Some(Given::Program(_))));
        let mut values = match given {
            None if options.is_term => return Err(Diagnostic::new("`--term` needs a file with a state").into()),
            None => Vec::new(),
            Some(Given::Program(value)) => vec![("$PGM".into(), value)],
            Some(Given::Values(values)) => values,
            Some(Given::State(state)) => {
                definition.initial = state;
                Vec::new()
            }
        };
        // As in krun, a whole state leaves nothing for `-c` to set. Of two values for a variable, the first here counts.
        for (name, text) in options.variables.iter().rev().filter(|_| !is_resumed) {
            let source = parser::value(name, text, options)?;
            let variable = definition.variable(&format!("${name}"), &source)?;
            values.push((variable.name.clone(), definition.parse_value(variable, &source)?));
        }
        Ok(Setup {
            definition,
            seed: options.seed,
            depth: options.depth,
            allow_io: options.allow_io,
            request,
            choice: None,
            program: program.filter(|_| is_text),
            is_resumed,
            values,
        })
    }

    /// What the user should know about how the definition was found and read.
    pub fn notices(&self) -> Vec<Notice> {
        self.choice.iter().cloned().map(Notice::from).chain(self.notices_on_reading()).collect()
    }

    fn notices_on_reading(&self) -> Vec<Notice> {
        if let Age::LacksImport(place) = &self.definition.age {
            return vec![format!("{place} uses K's library without importing it, as only older K allows").into()];
        } else if self.definition.age.has_older_meaning() {
            return vec![OLDER_NOTE.into()];
        } else if self.definition.is_kompiled() {
            return Vec::new();
        }
        let warning = |lint::Finding { diagnostic, .. }| {
            let place = diagnostic.place.map_or(String::new(), |(span, _)| format!("{span}: "));
            Notice::warning(format!("{place}{}", [vec![diagnostic.message], diagnostic.notes].concat().join("; ")))
        };
        let is_allowed = |finding: &lint::Finding| finding.code == "claim" && self.request.specification.is_some();
        lint::refusals(&self.definition).into_iter().filter(|finding| !is_allowed(finding)).map(warning).collect()
    }

    /// Whether the run needs the symbolic stepper, for the definition's sake or for the program's.
    pub fn has_unknowns(&self) -> bool {
        self.definition.has_unknowns()
            || self.values.iter().any(|(_, value)| self.definition.calls_uninterpreted(value))
    }

    pub fn reads_input(&self) -> bool {
        self.definition.variables().iter().any(|variable| &*variable.name == "$STDIN")
    }

    /// State 0.
    pub fn initial(&self, machine: &mut Machine<'_>, streams: &Streams<'_>) -> Result<Term, Diagnostic> {
        let definition = &self.definition;
        let state = if self.is_resumed {
            machine.ground(&definition.initial)?
        } else {
            machine.initial(&self.variables(streams)?)?
        };
        // K's own states do not count their instances.
        let is_foreign = self.is_resumed || definition.is_kompiled();
        Ok(if is_foreign { without_history(&definition.configuration, state) } else { state })
    }

    /// The value of each configuration variable.
    pub fn variables(&self, streams: &Streams<'_>) -> Result<Vec<(Arc<str>, Expr)>, Diagnostic> {
        let (switch, input) = match streams {
            Streams::Live => ("on", String::new()),
            Streams::Buffered(input) => ("off", format!("{}\n", input.trim_end_matches('\n'))),
        };
        let span = self.definition.initial.span();
        let string = |text: &str| Expr::token(Symbol::STRING, &literal::quote(text.chars(), false), span);
        // krun's call for the first state has values for the streams too. A search cannot take those that let them run.
        let is_live = |(name, value): &&(Arc<str>, Expr)| match &**name {
            "$IO" => *value == string("on"),
            "$STDIN" => *value == string(""),
            _ => false,
        };
        let mut values: Vec<(Arc<str>, Expr)> = Vec::new();
        let of_streams = [("$IO".into(), string(switch)), ("$STDIN".into(), string(&input))];
        for (name, value) in self.values.iter().filter(|given| !is_live(given)).chain(&of_streams) {
            if values.iter().all(|(earlier, _)| earlier != name) {
                values.push((name.clone(), value.clone()));
            }
        }
        let is_missing = |name: &&Arc<str>| !values.iter().any(|(given, _)| given == *name);
        match self.definition.variables().into_iter().map(|variable| &variable.name).find(is_missing) {
            Some(name) if &**name == "$PGM" => Err(Diagnostic::new("this definition needs a program")),
            Some(name) => Err(Diagnostic::new(format!("the configuration needs a value for `{name}`"))
                .note(format!("give one with -c{}=VALUE", &name[1..]))),
            None => Ok(values),
        }
    }

    /// The program's text, and how it parses. A trace file keeps only the text, which is then `recorded`.
    pub fn parsed_program(&self, recorded: Option<Arc<SourceFile>>) -> Option<(Arc<SourceFile>, Expr)> {
        if let Some(file) = &self.program {
            return self.values.first().map(|(_, parsed)| (file.clone(), parsed.clone()));
        }
        let variable = self.definition.variables().into_iter().find(|variable| &*variable.name == "$PGM")?;
        recorded.and_then(|file| Some((file.clone(), self.definition.parse_value(variable, &file).ok()?)))
    }

    pub fn attachment(&self) -> Vec<u8> {
        let (request, sources) =
            (Request { include: Vec::new(), ..self.request.clone() }, self.definition.sources.clone());
        let attachment = Attachment { request, sources, seed: self.seed, depth: self.depth };
        serde_json::to_vec(&attachment).unwrap_or_default()
    }

    /// Loads the definition that a trace file holds. It reads no file, and its hooks may touch none.
    pub fn from_attachment(bytes: &[u8]) -> Result<Setup, Diagnostics> {
        let unreadable = |error| Diagnostic::new(format!("the definition in this trace cannot be read: {error}"));
        let Attachment { request, sources, seed, depth } = serde_json::from_slice(bytes).map_err(unreadable)?;
        let definition = Definition::load(&request, Some(&sources))?;
        Ok(Setup {
            definition,
            seed,
            depth,
            allow_io: false,
            request,
            choice: None,
            program: None,
            is_resumed: false,
            values: Vec::new(),
        })
    }
}
