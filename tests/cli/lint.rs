//! `kstep lint`, and the warnings of the commands that run a definition.

use crate::support::Folder;

const MISSPELT: &str = "module T imports INT
  syntax Int ::= sign(Int) [function]
  rule sign(N) => 1 requires N >Int 0
  rule sign(N) => 0 requires N <=Int 0 [owsie]
endmodule";

#[test]
fn an_error_has_a_code_a_place_and_a_mend() {
    let ran = Folder::with(&[("t.k", MISSPELT)]).run("lint -d t.k");
    assert_eq!((ran.code, ran.err.as_str()), (1, "note: 1 error, 0 warnings\n"));
    assert!(ran.out.starts_with("error[unknown-attribute]: K has no attribute `owsie`\n --> t.k:4:41"), "{}", ran.out);
    assert!(ran.out.contains("`owise`"), "{}", ran.out);
}

#[test]
fn warnings_alone_do_not_fail_and_json_has_them_by_line() {
    let ran = Folder::with(&[("t.k", "module T imports INT\nrule N:Int => .K endmodule")]).run("lint -d t.k --json");
    let finding: serde_json::Value = serde_json::from_str(&ran.quiet_output()).unwrap();
    assert_eq!((&finding["severity"], &finding["code"]), (&"warning".into(), &"unused-variable".into()));
    assert_eq!((&finding["file"], &finding["start"]), (&"t.k".into(), &serde_json::json!({"line": 2, "column": 6})));
}

#[test]
fn a_definition_that_does_not_load_is_a_finding() {
    let ran = Folder::with(&[("t.k", "module T imports NONE endmodule")]).run("lint -d t.k");
    assert!(ran.code == 1 && ran.out.starts_with("error[load]: there is no module `NONE`"), "{ran:?}");
}

#[test]
fn other_commands_warn_and_go_on() {
    let folder = Folder::with(&[("t.k", MISSPELT), ("p", "sign(3)")]);
    for command in ["run", "show", "check"] {
        let ran = folder.run(&format!("{command} p -d t.k"));
        assert!(ran.err.starts_with("warning: t.k:4:41: K has no attribute `owsie`"), "{ran:?}");
        assert!(ran.code != 2 && !ran.out.is_empty(), "{ran:?}");
    }
}

#[test]
fn a_program_is_told_which_import_its_syntax_lacks() {
    let definition = r#"module T-SYNTAX imports ID  syntax Cmd ::= "test" Bool endmodule
        module T imports T-SYNTAX imports BOOL  configuration <k> $PGM:Cmd </k> endmodule"#;
    let ran = Folder::with(&[("t.k", definition), ("p", "test true")]).run("run p -d t.k");
    assert!(ran.code == 2 && ran.err.contains("import BOOL-SYNTAX"), "{ran:?}");
}

#[test]
fn the_bundled_languages_have_no_errors() {
    for language in ["class", "hammon", "imp", "lambda", "metalevel", "naive", "roopl", "thread"] {
        let ran = Folder::with(&[]).run(&format!("lint -d {language}"));
        assert_eq!(ran.code, 0, "{}", ran.out);
    }
}
