//! Loads a definition: runs each stage over all its modules, and gathers the errors.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::cells::{Configuration, Outline};
use super::definition::{Definition, Grammar, Scopes};
use super::dialect::{self, Age, Dialect, Refusal};
use super::expr::{CellId, Expr, Kind};
use super::files::{Files, Sources};
use super::kompiled::{self, Folder};
use super::macros::{self, Macro, Macros};
use super::modules::{Home, ModuleId, Modules, Scope};
use super::outer::SentenceKind;
use super::rule::{Draft, Origin, Rule};
use super::sentences::SentenceReader;
use super::syntax::Syntax;
use super::written::Written;
use super::{derived, locations, missing_import, slips, streams, strictness};
use crate::text::{Diagnostic, Diagnostics, Span};

/// The module of `notation.k` that every rule sees.
pub(super) const NOTATION: ModuleId = ModuleId(0);
const MOST_ADVISED: usize = 5;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Request {
    /// A path, or the name of a bundled language.
    pub file: String,
    /// A file of claims. The main module is then the one with the claims, and modules marked
    /// `symbolic` count instead of those marked `concrete`.
    pub specification: Option<String>,
    pub main_module: Option<String>,
    pub syntax_module: Option<String>,
    pub md_selector: Option<String>,
    pub include: Vec<PathBuf>,
}

impl Request {
    /// Whether `file` is something that `kompile` wrote.
    pub fn names_kompiled(&self) -> bool {
        Folder::named(&self.file, None).is_some()
    }
}

impl Definition {
    /// With `stored`, the files are taken from there, and none is read.
    pub fn load(request: &Request, stored: Option<&Sources>) -> Result<Definition, Diagnostics> {
        if let Some(folder) = Folder::named(&request.file, stored) {
            return kompiled::load(request, folder);
        }
        let mut files = Files::new(&request.include, request.md_selector.as_deref().unwrap_or("k"), stored)?;
        let mut main = main_module(&request.file, &mut files)?;
        if let Some(specification) =
            request.specification.as_ref().filter(|&specification| *specification != request.file)
        {
            main = main_module(specification, &mut files)?;
        }
        let main = request.main_module.as_ref().unwrap_or(&main);
        let attempt = |dialect| {
            let refusal = |is_declared| move |errors| Refusal { dialect, is_declared, errors };
            let loader = Loader::new(request, &files, main, dialect).map_err(refusal(false))?;
            loader.finish(request, &files).map_err(refusal(true))
        };
        let current = match attempt(Dialect::Current) {
            Ok(definition) => return Ok(definition),
            Err(refusal) => refusal,
        };
        // Only old keywords allow looser sorts. Without them, no more than imports may be lacking.
        let older = match files.older {
            true => attempt(Dialect::Older),
            false => attempt(Dialect::LibraryInRules).or_else(|first| {
                attempt(Dialect::WithoutImports).map_err(|last| if first.is_declared { first } else { last })
            }),
        };
        let Refusal { dialect, errors, .. } = match older {
            Ok(definition) => return Ok(definition.read_as_older(current.errors, files.older)),
            Err(older) => dialect::real_cause(&files, current, older),
        };
        // Only when no dialect reads the definition, since it takes many parses.
        Err(match Loader::new(request, &files, main, dialect) {
            Ok(loader) => loader.advise(errors),
            Err(_) => errors,
        })
    }

    fn read_as_older(mut self, errors_in_k7: Diagnostics, has_old_keywords: bool) -> Definition {
        let first_place = errors_in_k7.0.iter().find_map(|error| Some(error.place.as_ref()?.0.short_place()));
        self.age = first_place.filter(|_| !has_old_keywords).map_or(Age::Older, Age::LacksImport);
        self.written.errors_in_k7 = errors_in_k7.0;
        self
    }
}

/// Reads a file. K takes the module that is named after it; failing that, the last one is meant.
fn main_module(file: &str, files: &mut Files<'_>) -> Result<String, Diagnostic> {
    let last = files.add_root(file)?;
    let named = Path::new(file).file_stem().unwrap_or_default().to_string_lossy().to_uppercase();
    Ok(if files.modules[files.library_modules..].iter().any(|module| module.name == named) { named } else { last })
}

struct Loader {
    dialect: Dialect,
    modules: Modules,
    main: ModuleId,
    syntax_module: ModuleId,
    /// The modules whose syntax reads the values of configuration variables.
    value_modules: Vec<(String, ModuleId)>,
    /// What every rule sees, whatever its module imports.
    common: Scope,
    syntax: Syntax,
    configuration: Configuration,
    older_sentences: Vec<Span>,
    errors: Vec<Diagnostic>,
}

#[derive(Default)]
struct Drafts {
    rules: Vec<Draft>,
    claims: Vec<Draft>,
    contexts: Vec<Draft>,
    context_aliases: Vec<Draft>,
}

impl Loader {
    /// Finds the modules, and declares their syntax and cells.
    fn new(request: &Request, files: &Files<'_>, main: &str, dialect: Dialect) -> Result<Loader, Diagnostics> {
        let left_out = if request.specification.is_some() { "concrete" } else { "symbolic" };
        let mut modules = Modules::new(files.modules.clone(), files.library_modules, left_out)?;
        if matches!(dialect, Dialect::WithoutImports | Dialect::Older) {
            modules.import_everywhere(|module| if module.sentences.is_empty() { "#OLDER-SYNTAX" } else { "#OLDER" });
        }
        let main = modules.named(main, None)?;
        let syntax_module = match &request.syntax_module {
            Some(name) => modules.named(name, None)?,
            None => modules.get(&format!("{}-SYNTAX", modules[main].name)).unwrap_or(main),
        };
        modules.include(modules.named("#RUNTIME", None)?)?;
        modules.include(main)?;
        let mut common = modules.scope(NOTATION);
        if dialect == Dialect::LibraryInRules {
            let library = modules.named("#OLDER", None)?;
            modules.include(library)?;
            common = common.with(&modules.scope(library));
        }
        let written = outlines(&modules)?;
        if written.is_empty() {
            let default = modules.named("#DEFAULT-CONFIGURATION", None)?;
            modules.include(default)?;
            common = common.with(&modules.scope(default));
        }
        let semantic_modules = modules.included.clone();
        if written.iter().flat_map(|(_, tops)| tops).flat_map(Outline::all).any(|cell| cell.properties.has("stream")) {
            streams::STREAMS.iter().try_for_each(|(_, template, _)| modules.include(modules.named(template, None)?))?;
        }
        modules.include(syntax_module)?;
        let mut value_modules = Vec::new();
        for cell in written.iter().flat_map(|(_, tops)| tops).flat_map(Outline::all) {
            for (variable, module) in cell.parsers()? {
                let module = modules.named(module, Some(&cell.span))?;
                modules.include(module)?;
                value_modules.push((format!("${variable}"), module));
            }
        }
        value_modules.push(("$PGM".into(), syntax_module));

        let mut syntax = Syntax::declare(&modules, &semantic_modules).map_err(Diagnostics)?;
        if dialect == Dialect::Older {
            syntax.relate_lists();
        }
        let (configuration, errors) = Default::default();
        let mut loader = Loader {
            dialect,
            modules,
            main,
            syntax_module,
            value_modules,
            common,
            syntax,
            configuration,
            older_sentences: Vec::new(),
            errors,
        };
        let cells = loader.declare_cells(&semantic_modules);
        // A missing sort is the likelier cause of a configuration that does not parse.
        loader.errors = loader.syntax.undeclared_sorts(&loader.modules, cells.is_ok());
        loader.check()?;
        cells?;
        Ok(loader)
    }

    fn check(&mut self) -> Result<(), Diagnostics> {
        let mut errors = std::mem::take(&mut self.errors);
        let place =
            |error: &Diagnostic| error.place.as_ref().map(|(span, _)| (span.file.name.clone(), span.range.start));
        errors.sort_by_key(place);
        errors.dedup_by(|a, b| {
            a.message == b.message && (place(a) == place(b) || a.message.starts_with("strictness needs"))
        });
        errors.iter_mut().for_each(|error| missing_import::explain(error, &self.modules, &self.common));
        if errors.is_empty() { Ok(()) } else { Err(Diagnostics(errors)) }
    }

    fn keep<T>(&mut self, outcome: Result<T, Diagnostic>) -> Option<T> {
        outcome.map_err(|error| self.errors.push(error)).ok()
    }

    fn scope(&self, module: ModuleId) -> Scope {
        self.modules.scope(module).with(&self.common)
    }

    fn dialect_of(&self, module: ModuleId) -> Dialect {
        if self.modules.is_library(module) { Dialect::Current } else { self.dialect }
    }

    fn declare_cells(&mut self, semantic_modules: &[ModuleId]) -> Result<(), Diagnostic> {
        let mut declared: Vec<Vec<CellId>> = Vec::new();
        for (module, outlines) in outlines(&self.modules)? {
            let scope = self.scope(module);
            let mut reader = SentenceReader::new(&self.syntax, &scope, self.dialect_of(module), true);
            let texts = outlines.iter().flat_map(Outline::all).filter_map(Outline::value);
            let mut values = texts.map(|text| reader.cell_value(text)).collect::<Result<Vec<_>, _>>()?.into_iter();
            self.older_sentences.extend(reader.older);
            let home = Home { module, private: false };
            if let [only] = outlines.as_slice()
                && let Some(main) = self.configuration.redeclared_main(only, module, &self.syntax)
            {
                self.configuration.restart(main, values.next());
                self.older_sentences.push(only.span.clone());
                continue;
            }
            let tops =
                outlines.iter().map(|outline| self.configuration.declare(outline, &mut values, home, &mut self.syntax));
            let tops = tops.collect::<Result<_, _>>()?;
            declared.extend(semantic_modules.contains(&module).then_some(tops));
        }
        // The state is the last `configuration` that holds `<k>`. Others only declare cells, unless it takes them in.
        let configuration = &self.configuration;
        declared.retain(|tops| tops.iter().all(|&top| configuration[top].parent.is_none()));
        let main_tops: Vec<CellId> = configuration
            .ids()
            .filter(|&id| configuration[id].is_main)
            .filter_map(|id| configuration.ancestry(id).last())
            .collect();
        let chosen = declared.iter().rposition(|tops| tops.iter().any(|top| main_tops.contains(top)));
        let tops = declared.swap_remove(chosen.unwrap_or(declared.len() - 1));
        self.configuration.add_root(tops, Home { module: NOTATION, private: false }, &mut self.syntax)?;
        streams::fill_cells(&mut self.configuration)
    }

    fn parse_sentences(&mut self) -> Drafts {
        let mut drafts = Drafts::default();
        for &id in &self.modules.included {
            let (module, scope) = (&self.modules[id], self.scope(id));
            let mut reader = SentenceReader::new(&self.syntax, &scope, self.dialect_of(id), false);
            for sentence in &module.sentences {
                let list = match sentence.kind {
                    SentenceKind::Rule => &mut drafts.rules,
                    SentenceKind::Claim => &mut drafts.claims,
                    SentenceKind::Context => &mut drafts.contexts,
                    SentenceKind::ContextAlias => &mut drafts.context_aliases,
                    SentenceKind::Configuration => continue,
                };
                match reader.sentence(sentence, &module.name) {
                    Ok(mut draft) => {
                        // A module says which paths its claims are about, unless a claim says so itself.
                        if module.attributes.has("one-path") && !draft.heading.attributes.has("all-path") {
                            draft.heading.attributes = draft.heading.attributes.with("one-path", "");
                        }
                        list.push(draft);
                    }
                    Err(error) => self.errors.push(error),
                }
            }
            self.older_sentences.extend(reader.older);
        }
        drafts
    }

    /// Adds the rules for strictness, contexts and streams after the written ones.
    fn generate(&mut self, drafts: &mut Drafts) {
        let streams = streams::instantiate(&mut drafts.rules, &self.configuration, &self.syntax);
        self.keep(streams);
        let mut contexts = Vec::new();
        for production in self
            .syntax
            .productions
            .iter()
            .filter(|production| !production.is_function() && production.attributes.macro_kind().is_none())
        {
            let module = production.homes.first().map_or("", |home| &self.modules[home.module].name);
            match strictness::expand(production, module, &drafts.context_aliases, &self.syntax) {
                Ok([own, hybrid]) => {
                    contexts.extend(own);
                    drafts.rules.extend(hybrid);
                }
                Err(error) => self.errors.push(error),
            }
        }
        let mut cooling = Vec::new();
        for context in contexts.iter().chain(&drafts.contexts) {
            let rules = strictness::heat_and_cool(context, &self.configuration, &mut self.syntax);
            if let Some([heat, cool]) = self.keep(rules) {
                drafts.rules.push(heat);
                cooling.push(cool);
            }
        }
        drafts.rules.extend(cooling);
        self.errors
            .extend(drafts.rules.iter_mut().filter_map(|rule| strictness::add_result_test(rule, &self.syntax).err()));
    }

    fn resolve(&mut self, drafts: &[Draft], macros: &Macros, must_run: bool) -> Vec<Rule> {
        let resolve = |draft: &Draft| {
            let rule = draft.resolve(&self.configuration, macros, &self.syntax);
            let rule = rule
                .and_then(|rule| if must_run { rule.check_variables(&self.syntax).map(|()| rule) } else { Ok(rule) });
            self.keep(rule)
        };
        drafts.iter().filter_map(resolve).collect()
    }

    fn finish(mut self, request: &Request, files: &Files<'_>) -> Result<Definition, Diagnostics> {
        let derived = derived::declare(&self.modules, &self.configuration, &mut self.syntax);
        derived::declare_parse_kore(&self.modules, &mut self.syntax);
        locations::declare(&self.modules, &mut self.syntax);
        self.syntax.settle(self.dialect == Dialect::Older, files.older)?;
        let mut drafts = self.parse_sentences();
        let sentences = self.own_sentences(&drafts);
        drafts.rules.extend(derived);
        self.generate(&mut drafts);
        let has_older_words = files.older || !self.older_sentences.is_empty();
        // K 7 still takes `.` for `.K`, but a definition with it was written when less was checked.
        let is_dot = |expr: &Expr| *expr.kind() == Kind::Sequence && expr.span().text() == ".";
        let is_older = has_older_words || sentences.iter().any(|(_, draft)| draft.body.subterms().any(is_dot));

        let (mut macros, mut aliases, mut simplifications, mut equations, mut steps) =
            <(Vec<_>, Vec<_>, Vec<_>, Vec<_>, Vec<_>)>::default();
        for draft in drafts.rules.into_iter().filter(|draft| !draft.heading.attributes.has("non-executable")) {
            if let Some(kind) = draft.macro_kind(&self.syntax) {
                macros.extend(self.keep(Macro::new(&draft, kind)));
                aliases.extend(kind.starts_with("alias").then(|| draft.reversed()).flatten());
            } else if draft.heading.attributes.has("simplification") {
                simplifications.push(draft);
            } else if !draft.body.has_rewrite() {
                self.errors.push(Diagnostic::at(draft.body.span(), "a rule needs a rewrite, `=>`"));
            } else if draft.is_equation(&self.syntax) {
                self.errors.extend(self.widens_a_result_sort(&draft).filter(|_| is_older));
                equations.push(draft);
            } else {
                steps.push(draft);
            }
        }
        let has_older_meaning = has_older_words || self.dialect != Dialect::Current;
        equations.extend(derived::overloads(&equations, has_older_meaning, &self.modules, &self.syntax));
        let macros = Macros::new(macros, &self.syntax);
        let initial = self.initial(&macros)?;
        let (rules, equations) = (self.resolve(&steps, &macros, true), self.resolve(&equations, &macros, true));
        let (simplifications, claims) =
            (self.resolve(&simplifications, &macros, false), self.resolve(&drafts.claims, &macros, false));
        let aliases = self.resolve(&aliases, &Macros::default(), false);
        let written = || rules.iter().chain(&equations).filter(|rule| rule.heading.origin != Origin::Generated);
        let built = || written().flat_map(|rule| [&rule.right, &rule.requires]);
        if !is_older {
            self.errors.extend(built().filter_map(|expr| macros::check_expanded(expr, &self.syntax).err()));
        }
        let invents_names = built().flat_map(Expr::variables).any(|variable| variable.name.starts_with('?'));
        if has_older_meaning {
            self.errors.extend(rules.iter().chain(&equations).filter_map(|rule| rule.check_computations().err()));
        }
        self.check()?;
        let with_scope = |(name, module): &(String, ModuleId)| (name.clone(), self.modules.program_scope(*module));
        Ok(Definition {
            grammar: Grammar::Source(Scopes {
                rules: self.scope(self.main),
                values: self.value_modules.iter().map(with_scope).collect(),
                main: self.modules.program_scope(self.main),
            }),
            age: match has_older_meaning {
                true => Age::Older,
                false if is_older || (invents_names && claims.is_empty()) => Age::Dated,
                false => Age::Current,
            },
            kompiled_directory: format!("{}-kompiled", Path::new(&request.file).with_extension("").display()),
            syntax: self.syntax,
            configuration: self.configuration,
            initial,
            rules,
            equations,
            aliases,
            simplifications,
            claims,
            sources: files.sources.clone(),
            macros,
            written: Written {
                modules: self.modules,
                main: self.main,
                syntax_module: self.syntax_module,
                sentences,
                requires: files.requires.clone(),
                older_sentences: self.older_sentences,
                errors_in_k7: Vec::new(),
            },
        })
    }

    /// Adds to each of the first few rules that do not parse a small change with which it does.
    fn advise(mut self, mut errors: Diagnostics) -> Diagnostics {
        derived::declare(&self.modules, &self.configuration, &mut self.syntax);
        if self.syntax.settle(self.dialect == Dialect::Older, false).is_err() {
            return errors;
        }
        for error in errors.0.iter_mut().take(MOST_ADVISED) {
            let Some((place, _)) = &error.place else { continue };
            let Some((id, sentence)) = self.modules.sentence_at(place) else { continue };
            let scope = self.scope(id);
            let mut reader = SentenceReader::new(&self.syntax, &scope, self.dialect_of(id), false);
            if sentence.kind == SentenceKind::Rule && reader.sentence(sentence, "").is_err() {
                let advice = slips::advice(&mut reader, &self.syntax, &scope, &sentence.body, place);
                error.notes.splice(..0, advice);
            }
        }
        errors
    }

    fn own_sentences(&self, drafts: &Drafts) -> Vec<(SentenceKind, Draft)> {
        let by_kind = [
            (SentenceKind::Rule, &drafts.rules),
            (SentenceKind::Claim, &drafts.claims),
            (SentenceKind::Context, &drafts.contexts),
            (SentenceKind::ContextAlias, &drafts.context_aliases),
        ];
        let is_own =
            |draft: &&Draft| self.modules.get(&draft.heading.module).is_some_and(|id| !self.modules.is_library(id));
        by_kind
            .into_iter()
            .flat_map(|(kind, drafts)| drafts.iter().filter(is_own).map(move |draft| (kind, draft.clone())))
            .collect()
    }

    /// In older K such a rule put terms into the sort itself. Read as today, it would leave runs stuck.
    fn widens_a_result_sort(&self, equation: &Draft) -> Option<Diagnostic> {
        let &Kind::IsSort(sort) = equation.head().kind() else { return None };
        let (result, signature) = (self.syntax.find_sort("KResult")?, &self.syntax.signature);
        (sort != result && signature.is_subsort(sort, result) && equation.body.after().is_true()).then(|| {
            let name = signature.sort_name(sort);
            Diagnostic::at(
                equation.body.span(),
                format!("kstep does not support rules that add terms to the sort {name}"),
            )
            .note(format!("declare the term with `syntax {name} ::= ..` instead"))
        })
    }

    fn initial(&self, macros: &Macros) -> Result<Expr, Diagnostic> {
        let written = macros.expand(&self.configuration.initial(self.configuration.root()), &self.syntax)?;
        self.configuration.resolve(&written, &self.syntax).map(|[initial, _]| initial)
    }
}

/// The top cells of every `configuration` sentence, each with its module.
fn outlines(modules: &Modules) -> Result<Vec<(ModuleId, Vec<Outline>)>, Diagnostic> {
    let mut all = Vec::new();
    for &id in &modules.included {
        for sentence in modules[id].sentences.iter().filter(|sentence| sentence.kind == SentenceKind::Configuration) {
            all.push((id, Outline::parse(&sentence.body)?));
        }
    }
    Ok(all)
}
