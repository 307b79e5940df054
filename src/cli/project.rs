//! `kstep.toml`: the flags of a project, which are added to those of the command line.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint};
use num_bigint::BigInt;
use rustc_hash::FxHashSet;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::text::{Diagnostic, SourceFile, Span, read_source};

const FILE_NAME: &str = "kstep.toml";
const EXTENSIONS_KEY: &str = "extension";
/// The flags that name something to read. Any other path is written to, so a file cannot give it.
const READ_PATHS: &[&str] = &["definition", "definition-b", "include", "theme"];

pub struct Project {
    cli: Command,
    file: Arc<SourceFile>,
    /// Those of the input's extension come first, and win.
    settings: Vec<Setting>,
}

/// A key of the file, with its values as a command line would give them. A switch that is on has one, empty.
struct Setting {
    key: String,
    span: Span,
    values: Vec<String>,
}

impl Project {
    /// The project that the command's input lies in, if there is one.
    pub fn find(cli: &Command, given: &ArgMatches) -> Result<Option<Project>, Diagnostic> {
        let Some(input) = given.subcommand().and_then(|(name, given)| input_of(cli.find_subcommand(name)?, given))
        else {
            return Ok(None);
        };
        let Some(path) = nearest_file(&input) else { return Ok(None) };
        let (file, mut cli) = (read_source(&path)?, cli.clone());
        // This hands the global flags down to each command.
        cli.build();
        let settings = Reader { cli: &cli, file: &file }.settings_for(&input)?;
        Ok(Some(Project { cli, file, settings }))
    }

    pub fn note(&self) -> String {
        format!("flags were also taken from {}", self.file.name)
    }

    /// `line`, which parses as `given`, with each setting that it neither gives nor conflicts with.
    pub fn complete(&self, given: &ArgMatches, line: &[OsString]) -> Result<Vec<OsString>, Diagnostic> {
        let cli = &self.cli;
        let Some((command, given)) =
            given.subcommand().and_then(|(name, given)| Some((cli.find_subcommand(name)?, given)))
        else {
            return Ok(line.to_vec());
        };
        let (flags, operands) = line.split_at(line.iter().position(|word| word == "--").unwrap_or(line.len()));
        let mut flags = flags.to_vec();
        let mut taken = slots_given(command, given);
        for setting in &self.settings {
            let Some(flag) = settable(command).find(|flag| is_named(flag, &setting.key)) else { continue };
            if runs_a_command(flag) && !matches!(given.try_get_one("allow_io"), Ok(Some(true))) {
                let fault = Diagnostic::at(&setting.span, format!("`{}` names a command to run", setting.key));
                return Err(fault.note("give --allow-io on the command line if you trust this file"));
            }
            let values = setting.values.iter().filter(|value| !taken.contains(&slot(flag, value)));
            let added: Vec<OsString> = values.map(|value| written(flag, value).into()).collect();
            taken.extend(setting.values.iter().map(|value| slot(flag, value)).chain([slot(flag, "")]));
            match cli.clone().try_get_matches_from([&flags, &added, operands].concat()) {
                Err(error) if error.kind() == ErrorKind::ArgumentConflict => {}
                Err(error) if error.kind() != ErrorKind::MissingRequiredArgument => {
                    return Err(Diagnostic::at(&setting.span, cause(&error)));
                }
                _ => flags.extend(added),
            }
        }
        Ok([&flags, operands].concat())
    }
}

/// What a project is looked for from: the first operand, else the definition, else the current folder.
fn input_of(command: &Command, given: &ArgMatches) -> Option<PathBuf> {
    let path_in = |flag: &Arg| Some(PathBuf::from(given.get_raw(flag.get_id().as_str())?.next()?));
    let definition = command.get_arguments().find(|flag| is_named(flag, "definition"))?;
    match command.get_positionals().next().and_then(path_in).or_else(|| path_in(definition)) {
        // Without an input, the explorer offers the bundled examples.
        None if command.get_name() == "view" => None,
        Some(path) if path.is_file() || path.is_dir() => Some(path),
        // What is not on disk is bundled, and belongs to no project.
        Some(path) if !path.exists() && path.as_os_str() != "-" => None,
        _ => Some(".".into()),
    }
}

/// The path is short where it can be, since messages and traces repeat it.
fn nearest_file(input: &Path) -> Option<PathBuf> {
    let folder = if input.is_dir() { input } else { input.parent()? };
    let folder = Path::new(".").join(folder).canonicalize().ok()?;
    let file = folder.ancestors().map(|folder| folder.join(FILE_NAME)).find(|file| file.is_file())?;
    let here = std::env::current_dir().unwrap_or_default();
    Some(file.strip_prefix(here).unwrap_or(&file).to_owned())
}

/// A flag's long name. One that has none, as `-I`, goes by what it holds.
fn key_of(flag: &Arg) -> &str {
    flag.get_long().unwrap_or(flag.get_id().as_str())
}

fn is_named(flag: &Arg, key: &str) -> bool {
    key_of(flag) == key
        || (flag.get_long().is_none() && flag.get_short().is_some_and(|letter| key.chars().eq([letter])))
}

fn allows_io(flag: &Arg) -> bool {
    let is_path = matches!(flag.get_value_hint(), ValueHint::AnyPath | ValueHint::FilePath | ValueHint::DirPath);
    key_of(flag) == "allow-io" || (is_path && !READ_PATHS.contains(&key_of(flag)))
}

fn runs_a_command(flag: &Arg) -> bool {
    matches!(flag.get_value_hint(), ValueHint::CommandName | ValueHint::CommandString | ValueHint::ExecutablePath)
}

fn settable(command: &Command) -> impl Iterator<Item = &Arg> {
    let is_setting = |flag: &Arg| matches!(flag.get_action(), ArgAction::Set | ArgAction::Append | ArgAction::SetTrue);
    command.get_arguments().filter(move |flag| is_setting(flag) && !flag.is_positional() && !allows_io(flag))
}

/// Whether its values are written `NAME=VALUE`.
fn takes_pairs(flag: &Arg) -> bool {
    flag.get_value_names().is_some_and(|names| names.iter().any(|name| name.contains('=')))
}

/// What a value overrides: its whole flag, or just its variable. Folders to look in add up.
fn slot(flag: &Arg, value: &str) -> (String, String) {
    let part = match key_of(flag) {
        "include" => value,
        _ if takes_pairs(flag) => value.trim_start_matches('$').split('=').next().unwrap_or(value),
        _ => "",
    };
    (key_of(flag).into(), part.into())
}

fn slots_given(command: &Command, given: &ArgMatches) -> FxHashSet<(String, String)> {
    let flags =
        settable(command).filter(|flag| given.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine));
    let values = |flag: &Arg| given.get_raw(flag.get_id().as_str()).into_iter().flatten();
    flags.flat_map(|flag| values(flag).map(|value| slot(flag, &value.to_string_lossy()))).collect()
}

fn written(flag: &Arg, value: &str) -> String {
    let name =
        flag.get_long().map_or_else(|| format!("-{}", flag.get_short().unwrap_or('-')), |long| format!("--{long}"));
    if flag.get_action().takes_values() { format!("{name}={value}") } else { name }
}

/// Clap's message on one line, without its advice on usage.
fn cause(error: &clap::Error) -> String {
    let text = error.render().to_string();
    let lines: Vec<&str> =
        text.trim_start_matches("error: ").lines().take_while(|line| !line.is_empty()).map(str::trim).collect();
    lines.join(" ")
}

struct Reader<'a> {
    cli: &'a Command,
    file: &'a Arc<SourceFile>,
}

impl Reader<'_> {
    /// The tables of other extensions are read too, so that a mistake in one does not wait to be found.
    fn settings_for(&self, input: &Path) -> Result<Vec<Setting>, Diagnostic> {
        let mut top = DeTable::parse(&self.file.text)
            .map_err(|error| Diagnostic::at(&self.file.span(error.span().unwrap_or(0..0)), error.message()))?
            .into_inner();
        let name = input.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let mut matching = Vec::new();
        if let Some(extensions) = top.remove(EXTENSIONS_KEY) {
            for (extension, table) in self.table(&extensions)? {
                let (ending, settings) =
                    (extension.get_ref().trim_start_matches('.'), self.settings(self.table(table)?)?);
                if name.ends_with(&format!(".{}", ending.to_lowercase())) {
                    matching.push((ending.len(), settings));
                }
            }
        }
        matching.sort_by_key(|(length, _)| std::cmp::Reverse(*length));
        Ok(matching.into_iter().flat_map(|(_, settings)| settings).chain(self.settings(&top)?).collect())
    }

    fn table<'v, 't>(&self, value: &'v Spanned<DeValue<'t>>) -> Result<&'v DeTable<'t>, Diagnostic> {
        value.get_ref().as_table().ok_or_else(|| self.expected(value, "a table, as under `[extension.wast]`"))
    }

    fn expected(&self, value: &Spanned<DeValue<'_>>, what: &str) -> Diagnostic {
        Diagnostic::at(&self.file.span(value.span()), format!("expected {what}"))
    }

    fn settings(&self, table: &DeTable<'_>) -> Result<Vec<Setting>, Diagnostic> {
        let mut settings = Vec::new();
        for (key, value) in table {
            let (span, key) = (self.file.span(key.span()), key.get_ref().to_string());
            let flag = self.flag(&key, &span, value.get_ref())?;
            let values = self.values(flag, value)?.into_iter().map(|value| self.resolved(flag, value)).collect();
            settings.push(Setting { key, span, values });
        }
        Ok(settings)
    }

    fn flag(&self, key: &str, span: &Span, value: &DeValue<'_>) -> Result<&Arg, Diagnostic> {
        let commands = || self.cli.get_subcommands();
        if let Some(flag) = commands().flat_map(settable).find(|flag| is_named(flag, key)) {
            return Ok(flag);
        }
        if commands()
            .flat_map(Command::get_arguments)
            .any(|flag| !flag.is_positional() && allows_io(flag) && is_named(flag, key))
        {
            return Err(Diagnostic::at(
                span,
                format!("{FILE_NAME} can never allow input and output, so it cannot set `{key}`"),
            )
            .note(format!("give --{key} on the command line")));
        }
        let known = commands().flat_map(settable).map(key_of).chain([EXTENSIONS_KEY]);
        let fault = Diagnostic::at(span, format!("there is no key `{key}`")).suggest(key, known);
        Err(fault.note(match value {
            DeValue::Table(_) => format!("the flags for one kind of file go under `[{EXTENSIONS_KEY}.NAME]`"),
            _ => "the keys are the long names of the flags; see `kstep help COMMAND`".into(),
        }))
    }

    fn values(&self, flag: &Arg, value: &Spanned<DeValue<'_>>) -> Result<Vec<String>, Diagnostic> {
        let is_repeatable = matches!(flag.get_action(), ArgAction::Append);
        match value.get_ref() {
            DeValue::Boolean(is_on) if !flag.get_action().takes_values() => {
                Ok(is_on.then(String::new).into_iter().collect())
            }
            _ if !flag.get_action().takes_values() => Err(self.expected(value, "`true` or `false`")),
            DeValue::Array(items) if is_repeatable => items.iter().map(|item| self.word(item)).collect(),
            DeValue::Table(pairs) if takes_pairs(flag) => {
                pairs.iter().map(|(name, value)| Ok(format!("{}={}", name.get_ref(), self.word(value)?))).collect()
            }
            _ => Ok(vec![self.word(value)?]),
        }
    }

    fn word(&self, value: &Spanned<DeValue<'_>>) -> Result<String, Diagnostic> {
        let word = match value.get_ref() {
            DeValue::String(text) => Some(text.to_string()),
            DeValue::Boolean(truth) => Some(truth.to_string()),
            DeValue::Float(number) => Some(number.to_string()),
            DeValue::Integer(number) => {
                BigInt::parse_bytes(number.as_str().as_bytes(), number.radix()).map(|it| it.to_string())
            }
            _ => None,
        };
        word.ok_or_else(|| self.expected(value, "one string or number"))
    }

    /// A path is relative to the file. A bare word that names nothing there is a bundled language or theme.
    fn resolved(&self, flag: &Arg, value: String) -> String {
        let path = Path::new(&self.file.name).with_file_name(&value);
        let is_path = match key_of(flag) {
            "include" => true,
            key => {
                READ_PATHS.contains(&key)
                    && (value.contains(['.', '/']) || path.is_file() || value.ends_with("-kompiled"))
            }
        };
        if is_path { path.to_string_lossy().into_owned() } else { value }
    }
}
