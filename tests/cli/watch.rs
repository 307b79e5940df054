//! `--watch`

use std::fs;

use crate::pty::Pty;
use crate::support::Folder;

const MAIN: &str = "requires \"rules.k\"\nmodule T imports RULES endmodule";

fn rules(result: &str) -> String {
    format!(
        "module RULES imports INT\n configuration <k> $PGM:Int </k> <got> 0 </got>
        rule <k> N => .K </k> <got> _ => {result} </got> endmodule"
    )
}

/// As editors do that keep the old file until the new one is whole.
fn replace(folder: &Folder, name: &str, text: &str) {
    folder.write("new", text);
    fs::rename(folder.0.path().join("new"), folder.0.path().join(name)).unwrap();
}

#[test]
fn the_explorer_runs_again_on_each_save_and_keeps_the_old_run_on_an_error() {
    let folder = Folder::with(&[("t.k", MAIN), ("rules.k", &rules("N +Int 1")), ("p", "10")]);
    let mut pty = Pty::run(folder.0.path(), "kstep p -d t.k --watch");
    pty.wait_for("step 0/1").send("j").wait_for("got: 11");
    replace(&folder, "rules.k", &rules("N +Int 2"));
    pty.wait_for("got: 12");
    folder.write("p", "20");
    pty.wait_for("got: 22");
    replace(&folder, "rules.k", &rules("N +Int"));
    pty.wait_for("Reload failed").send("q").wait_for("got: 22");
    replace(&folder, "rules.k", &rules("N *Int 2"));
    pty.wait_for("got: 40");
    assert!(!pty.screen().contains("failed"), "{}", pty.screen());
}

#[test]
fn the_explorer_waits_for_a_definition_that_loads() {
    let folder = Folder::with(&[("t.k", MAIN), ("p", "10")]);
    let mut pty = Pty::run(folder.0.path(), "kstep p -d t.k --watch");
    pty.wait_for("cannot find the file `rules.k`").wait_for("waiting for a save");
    folder.write("rules.k", rules("N"));
    pty.wait_for("watching");
}

#[test]
fn lint_looks_again_on_each_save() {
    let folder = Folder::with(&[("t.k", MAIN), ("rules.k", &rules("1"))]);
    let mut pty = Pty::run(folder.0.path(), "kstep lint -d t.k --watch");
    pty.wait_for("`N` is used only once").wait_for("0 errors, 1 warning");
    replace(&folder, "rules.k", &rules("N"));
    pty.wait_for("0 errors, 0 warnings");
    assert!(!pty.screen().contains("only once"), "{}", pty.screen());
}
