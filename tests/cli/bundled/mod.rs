//! What programs in the bundled languages give.

mod class;
mod hammon;
mod imp;
mod lambda;
mod naive;
mod thread;

use crate::support::Folder;

/// The contents of each cell of this name in a printed state, with single spaces.
fn cells(state: &str, name: &str) -> Vec<String> {
    let (open, close) = (format!("<{name}>"), format!("</{name}>"));
    let contents = state.split(&open).skip(1).map(|rest| rest.split_once(&close).unwrap().0);
    contents.map(|text| text.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

fn cell(state: &str, name: &str) -> String {
    cells(state, name).pop().unwrap_or_else(|| panic!("no <{name}> in {state}"))
}

/// What `kstep run` prints for a program, which `extension` gives the language of.
fn run(extension: &str, program: &str, flags: &str) -> String {
    let name = format!("program.{extension}");
    Folder::with(&[(&name, program)]).out(&format!("run {name} {flags}"))
}

fn count(folder: &Folder, selection: &str) -> usize {
    folder.out(&format!("steps --count {selection}")).trim().parse().unwrap()
}
