//! K definitions, and the programs and patterns that are read with them.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::Duration;

use super::{check_shown, divide};
use crate::engine::{Compiled, Machine, Run, Solutions};
use crate::hooks::World;
use crate::k::{Definition, Expr, Request, Sources, bundled, outer};
use crate::term::{Sort, Symbol};
use crate::text::{Diagnostic, SourceFile};

const STEPS: u64 = 60;
/// A function is free never to return, as long as it can be interrupted.
const PATIENCE: Duration = Duration::from_millis(500);

/// K source as far as its modules and sentences, plain and literate. It is far quicker than `definition`.
pub fn modules(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let literate = outer::markdown::extract(&text, "k & !(old | slow)").unwrap();
    for text in [&*text, &literate] {
        outer::parse_file(&SourceFile::new("input.k", text)).err().iter().for_each(check_placed);
    }
}

/// A definition, a divider, and a program, which is run a little.
pub fn definition(bytes: &[u8]) {
    load_and_run("input.k", bytes);
}

/// The same for a `definition.kore`.
pub fn kompiled(bytes: &[u8]) {
    load_and_run("input.kore", bytes);
}

/// A definition, with every finding about it.
pub fn lint(bytes: &[u8]) {
    let (request, sources) = Sources::single("input.k", &String::from_utf8_lossy(bytes));
    let loaded = Definition::load(&request, Some(&sources));
    for finding in crate::lint::findings(&loaded) {
        if loaded.is_ok() { check_placed(&finding.diagnostic) } else { check_shown(&finding.diagnostic) }
    }
}

/// A program or a state of the sample language, in KORE or in JSON.
pub fn foreign_program(bytes: &[u8]) {
    static LOADED: LazyLock<Definition> = LazyLock::new(|| {
        let (request, sources) = Sources::single("tick.k", include_str!("../../tests/samples/tick.k"));
        Definition::load(&request, Some(&sources)).unwrap()
    });
    let source = SourceFile::new("program", String::from_utf8_lossy(bytes));
    for given in [LOADED.read_program(&source), LOADED.read_state(&source)] {
        given.err().iter().for_each(check_shown);
    }
}

fn load_and_run(name: &str, bytes: &[u8]) {
    let (text, program) = divide(bytes);
    let (request, sources) = Sources::single(name, &String::from_utf8_lossy(text));
    match Definition::load(&request, Some(&sources)) {
        Ok(definition) => run(&definition, program.unwrap_or_default()),
        Err(faults) => faults.0.iter().for_each(check_shown),
    }
}

/// A bundled language's name on a line, and a program.
pub fn program(bytes: &[u8]) {
    if let Some((definition, program)) = in_language(bytes) {
        run(definition, program);
    }
}

/// A bundled language's name on a line, and a pattern for its states.
pub fn pattern(bytes: &[u8]) {
    let Some((definition, text)) = in_language(bytes) else { return };
    match definition.parse_pattern("pattern", &String::from_utf8_lossy(text)) {
        Ok(pattern) => {
            let compiled = Compiled::new(definition).unwrap();
            Solutions::new(&Machine::new(&compiled, World::closed()), Some(&pattern))
                .err()
                .iter()
                .for_each(check_shown);
        }
        Err(fault) => check_placed(&fault),
    }
}

fn check_placed(fault: &Diagnostic) {
    check_shown(fault);
    // A fault in KORE or JSON has its line and column in the message.
    assert!(fault.place.is_some() || fault.message.starts_with("program:"), "{fault}");
}

fn in_language(bytes: &[u8]) -> Option<(&'static Definition, &[u8])> {
    static LOADED: LazyLock<Vec<OnceLock<Definition>>> =
        LazyLock::new(|| bundled::languages().iter().map(|_| OnceLock::new()).collect());
    let (name, rest) = bytes.split_at(memchr::memchr(b'\n', bytes)?);
    let index = bundled::languages().iter().position(|language| language.name.as_bytes() == name)?;
    let request = Request { file: String::from_utf8_lossy(name).into(), ..Request::default() };
    Some((LOADED[index].get_or_init(|| Definition::load(&request, None).unwrap()), rest))
}

fn run(definition: &Definition, program: &[u8]) {
    let source = SourceFile::new("program", String::from_utf8_lossy(program));
    let values = definition.variables().into_iter().map(|variable| {
        let value = match &*variable.name {
            "$IO" | "$STDIN" => Expr::token(Symbol::STRING, "\"\"", definition.initial.span()),
            name if name != "$PGM" && variable.sort == Sort::INT => {
                Expr::token(Symbol::INT, "0", definition.initial.span())
            }
            _ => definition.parse_value(variable, &source)?,
        };
        Ok((variable.name.clone(), value))
    });
    match values.collect::<Result<Vec<_>, Diagnostic>>() {
        Err(fault) => check_placed(&fault),
        Ok(values) => match Compiled::new(definition) {
            Ok(compiled) => step_and_print(&compiled, &values).err().iter().for_each(check_shown),
            Err(faults) => faults.0.iter().for_each(check_placed),
        },
    }
}

fn step_and_print(compiled: &Compiled<'_>, values: &[(Arc<str>, Expr)]) -> Result<String, Diagnostic> {
    let mut machine = Machine::new(compiled, World::closed());
    let (interrupt, (_running, ended)) = (machine.runtime.interrupt.clone(), channel::<()>());
    std::thread::spawn(move || {
        interrupt.store(ended.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout), Relaxed)
    });
    let start = machine.initial(values)?;
    let last = Run::new(&machine, start, 0, None).finish(&mut machine, Some(STEPS))?;
    machine.print_state(&last)
}
