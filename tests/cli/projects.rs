//! `kstep.toml`, and the definition that is found beside a program.

use std::fs;

use crate::support::Folder;

const COUNT: &str = "module COUNT imports INT
  syntax Pgm ::= \"go\"
  configuration <k> $PGM:Pgm </k> <a> $A:Int </a> <b> $B:Int </b>
  rule [tick]: <a> A => A +Int 1 </a> requires A <Int 100
endmodule";
const PLAIN: &str = "module PLAIN syntax Pgm ::= \"go\" | \"gone\" rule go => gone endmodule";

fn project(settings: &str) -> Folder {
    let folder = Folder::with(&[("kstep.toml", settings)]);
    ["src", "tests"].iter().for_each(|name| fs::create_dir(folder.0.path().join(name)).unwrap());
    folder.write("src/count.k", COUNT);
    ["tests/p.one", "tests/p.two"].iter().for_each(|name| folder.write(name, "go"));
    folder
}

fn cells(state: &str) -> String {
    state.split_whitespace().filter(|word| word.parse::<u32>().is_ok()).collect::<Vec<_>>().join(" ")
}

const SETTINGS: &str = "definition = 'src/count.k'\ndepth = 3\nvariables = { A = 10, B = '7' }\nhide = ['b']\n";

#[test]
fn the_file_above_the_program_gives_the_flags() {
    let folder = project(SETTINGS);
    assert_eq!(cells(&folder.run("run tests/p.one").quiet_output()), "13 7");
    assert_eq!(folder.out("steps tests/p.one --count"), "3\n");
    assert_eq!(folder.run("lint").code, 0);
    let from_elsewhere = Folder::with(&[]).out(&format!("run {}/tests/p.one", folder.0.path().display()));
    assert_eq!(cells(&from_elsewhere), "13 7");
}

#[test]
fn flags_win_over_an_extension_which_wins_over_the_rest() {
    let folder = project(&format!("{SETTINGS}seed = 1\n[extension.two]\ndepth = 5\nvariables.B = 8"));
    assert_eq!(cells(&folder.out("run tests/p.two")), "15 8");
    assert_eq!(cells(&folder.out("run --depth 1 -cA=20 -- tests/p.two")), "21 8");
    // The file's seed gives way to a flag that conflicts with it.
    assert!(folder.out("run tests/p.one --search").contains("13"));
}

#[test]
fn the_file_can_never_allow_io() {
    assert!(project("allow-io = true").refusal("run tests/p.one").contains("can never allow"));
    assert!(project("[extension.other]\nallow-io = true").refusal("run tests/p.one").contains("kstep.toml:2:1"));
    // `output` is a format for `run`, and never a file to write.
    let folder = project(&format!("{SETTINGS}output = 'none'"));
    assert_eq!(folder.out("run tests/p.one"), "");
    assert!(folder.out("report tests/p.one").contains("mermaid") && !folder.0.path().join("none").exists());
}

#[test]
fn mistakes_are_placed_in_the_file() {
    for (settings, place, words) in [
        ("\nmain_module = 'X'", "2:1", "did you mean `main-module`"),
        ("depth = 'deep'", "1:1", "invalid value 'deep'"),
        ("all = 3", "1:7", "`true` or `false`"),
        ("definition = ['a', 'b']", "1:14", "one string or number"),
        ("[wast]", "1:2", "[extension.NAME]"),
        ("depth = ", "1:", "kstep.toml"),
    ] {
        let error = project(settings).refusal("steps tests/p.one");
        assert!(error.contains(&format!("kstep.toml:{place}")) && error.contains(words), "{error}");
    }
    assert!(
        project("definition = 'gone.k'").refusal("run tests/p.one").contains("flags were also taken from kstep.toml")
    );
}

#[test]
fn the_one_definition_beside_a_program_is_used_and_named() {
    let top = "requires \"plain.k\" module TOP imports PLAIN endmodule";
    let claims = "requires \"top.k\" module TOP-SPEC imports TOP claim go => gone endmodule";
    let folder = Folder::with(&[
        ("plain.k", PLAIN),
        ("top.k", top),
        ("top-spec.k", claims),
        ("README.md", "# Hi"),
        ("p.x", "go"),
    ]);
    for command in ["run p.x", "show p.x"] {
        let ran = folder.run(command);
        assert!(ran.out.contains("gone") && ran.err.contains("using the definition top.k"), "{ran:?}");
    }
    folder.write("bad.x", "stop");
    assert!(folder.refusal("run bad.x").contains("using the definition top.k"));
    folder.write("count.k", COUNT);
    assert!(folder.refusal("run p.x").contains("2 to choose from: count.k, top.k"));
}

#[test]
fn a_bundled_language_keeps_its_extension() {
    let folder = Folder::with(&[("plain.k", PLAIN), ("p.imp", "int x; x = 41 + 1;")]);
    assert!(folder.run("run p.imp").quiet_output().contains("42"));
}
