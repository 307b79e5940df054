use crate::support::Folder;

const ECHO: &str = r#"
module ECHO
  imports DOMAINS
  syntax KItem ::= "sum"
  configuration <k> $PGM:K </k> <total> $START:Int </total> <code exit=""> 0 </code>
    <in stream="stdin"> .List </in> <out stream="stdout"> .List </out>
  rule <k> sum </k> <in> ListItem(N:Int) => .List ...</in> <total> T => T +Int N </total>
    <out>... .List => ListItem(T +Int N) ListItem("\n") </out> <code> _ => N </code>
endmodule"#;

fn echo(flags: &[&str], input: &str) -> (i32, String) {
    let folder = Folder::with(&[("echo.k", ECHO), ("p", "sum")]);
    let output = folder.command(&[&["run", "p", "-d", "echo.k"], flags].concat()).write_stdin(input).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn streams_variables_and_the_exit_cell() {
    assert_eq!(echo(&["-cSTART=10", "--output", "none"], "1 2\n4"), (4, "11\n13\n17\n".into()));
    assert!(echo(&[], "").1.contains("-cSTART=VALUE"));
    assert!(echo(&["-cSTRAT=1"], "").1.contains("did you mean `$START`?"));
}

#[test]
fn a_search_buffers_its_streams() {
    let (_, out) =
        echo(&["-cSTART=0", "--search", "--pattern", "<out>... ListItem(#buffer(S:String)) </out>"], "1 2\n");
    assert_eq!(out, "{\n  S:String\n#Equals\n  \"1\\n3\\n\"\n}\n");
}

#[test]
fn depth_and_bound_cut_a_run_and_a_search_short() {
    let definition = "module T imports INT rule N:Int => N +Int 1 rule N:Int => N *Int 10 endmodule";
    let folder = Folder::with(&[("t.k", definition), ("p", "2")]);
    assert_eq!(folder.out("run p -d t.k --depth 3"), "<k>\n  2000 ~> .K\n</k>\n");
    assert_eq!(folder.out("run p -d t.k --depth 2 --search").matches("Result").count(), 4);
    assert_eq!(folder.out("run p -d t.k --depth 2 --search --bound 3").matches("Result").count(), 3);
}

#[test]
fn literate_definitions_span_files_and_folders() {
    let main = "# Main\n```k\nrequires \"part.md\"\nmodule MAIN imports PART\n```\nProse.\n\
        ```{.k .loud}\nrule 1 => 2\n```\n```k\nendmodule\n```\n";
    let folder = Folder::with(&[("main.md", main), ("p", "1")]);
    std::fs::create_dir(folder.0.path().join("lib")).unwrap();
    folder.write("lib/part.md", "```k\nmodule PART imports INT endmodule\n```\n");
    assert!(folder.out("run p -d main.md -I lib").contains("2 ~> .K"));
    assert!(folder.out("run p -d main.md -I lib --md-selector k&!loud").contains("1 ~> .K"));
    assert!(folder.refusal("run p -d main.md").contains("main.md:3:10"));
}

#[test]
fn a_definition_can_build_on_a_bundled_one() {
    let definition = "requires \"imp.k\" module MINE imports IMP rule _ / 0 => 0 endmodule";
    let folder = Folder::with(&[("mine.k", definition), ("p.imp", "int x; x = 1 + 4 / 0;")]);
    assert!(folder.out("run p.imp -d mine.k --syntax-module IMP-SYNTAX").contains("x |-> 1"));
}

#[test]
fn older_k_gets_one_note() {
    let folder =
        Folder::with(&[("t.k", "module T rule 1 => . when true rule 2 => . [structural] endmodule"), ("p", "1")]);
    let ran = folder.run("run p -d t.k");
    assert_eq!((ran.code, ran.out.as_str(), ran.err.lines().count()), (0, "<k>\n  .K\n</k>\n", 1), "{ran:?}");
}

#[test]
fn files_are_touched_only_when_allowed() {
    let definition = r#"module T imports DOMAINS rule 1 => #write({#open("made", "w")}:>Int, "text") endmodule"#;
    let folder = Folder::with(&[("t.k", definition), ("p", "1")]);
    assert!(folder.refusal("run p -d t.k").contains("--allow-io"));
    assert!(!folder.0.path().join("made").exists());
    folder.out("run p -d t.k --allow-io");
    assert_eq!(folder.read("made"), "text");
}

#[test]
fn a_failed_call_at_the_front_of_k_gives_the_same_stack_with_or_without_a_seed() {
    let definition = "module T imports INT
        syntax KItem ::= \"start\" | go(Int)
        syntax Int ::= outer(Int) [function] | inner(Int) [function]
        rule outer(N) => inner(N) +Int 1
        rule inner(0) => 0
        rule <k> start => go(1) ...</k>
        rule <k> go(N) => outer(N) ...</k>
        endmodule";
    let folder = Folder::with(&[("t.k", definition), ("p", "start")]);
    let (plain, seeded) = (folder.run("run p -d t.k"), folder.run("run p -d t.k --seed 1"));
    assert!(plain.err.contains("outer(1)"), "{plain:?}");
    assert_eq!(plain.err, seeded.err);
}
