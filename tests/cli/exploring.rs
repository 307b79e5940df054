//! K runs in the explorer, by keyboard.

use crate::pty::Pty;
use crate::support::Folder;

const READER: &str = r#"module READER
  imports DOMAINS
  syntax Pgm ::= "read"
  configuration <k> $PGM:Pgm </k> <got> 0 </got> <in stream="stdin"> .List </in> <out stream="stdout"> .List </out>
  rule [read]: <k> read => .K </k> <got> _ => N </got>
    <in> ListItem(N:Int) => .List ...</in> <out>... .List => ListItem("\x1b[2Jthanks") </out>
endmodule
"#;

fn reader(redirection: &str) -> (Folder, Pty) {
    let folder = Folder::with(&[("reader.k", READER), ("p", "read"), ("in", "41\n")]);
    let pty = Pty::run(folder.0.path(), &format!("kstep -d reader.k p {redirection}"));
    (folder, pty)
}

#[test]
fn a_program_reads_what_is_typed_and_writes_to_its_own_pane() {
    let (_folder, mut pty) = reader("");
    pty.wait_for("awaits input")
        .send("i42\r")
        .wait_for("got: 42")
        .send(":last\r")
        .wait_for("[2Jthanks")
        .wait_for("Output");
}

#[test]
fn a_reload_takes_up_an_edit_and_gives_the_program_the_same_input() {
    let (folder, mut pty) = reader("< in");
    pty.wait_for("1 shown").send("j").wait_for("got: 41");
    folder.write("reader.k", READER.replace("=> N </got>", "=> N +Int </got>"));
    pty.send("R").wait_for("Reload failed").wait_for("reader.k:5:");
    folder.write("reader.k", READER.replace("=> N </got>", "=> N +Int 2 </got>"));
    pty.send("R").wait_for("got: 43").send("=").wait_for("~ 43 → 41");
}

#[test]
fn a_division_by_zero_is_found_stuck_on_its_side_condition() {
    let folder = Folder::with(&[("div.imp", "int x, y; x = 10; y = x / y;")]);
    let mut pty = Pty::run(folder.0.path(), "kstep div.imp");
    pty.wait_for("(end)")
        .send("GG")
        .wait_for("w why")
        .send("w")
        .wait_for("the side condition is false")
        .wait_for("= 0");
}

#[test]
fn another_thread_is_let_go_first_and_the_runs_are_compared() {
    let folder = Folder::with(&[("two.thread", "var x, t; t = spawn { x = 1; }; x = 2; join t;")]);
    let mut pty = Pty::run(folder.0.path(), "kstep two.thread --rule spawn");
    pty.wait_for("(end)")
        .send("j}")
        .wait_for("b branch")
        .send("b")
        .wait_for("Possible after")
        .send("\r")
        .wait_for("branch 1");
    pty.send("=").wait_for("from A to B").wait_for("thread 1 / k");
}
