//! `steps`, `show`, `compare` and `report` on JSON Lines traces and on runs.

use std::io::Read;
use std::process::{Command, Stdio};

use crate::support::Folder;

const LOCK: &str = r#"{"state": {"x": 0, "locks": {}}}
{"rule": "acquire", "thread": "1", "state": {"x": 0, "locks": {"m": 1}}}
{"rule": "write", "thread": "1", "patch": {"x": 1}}
{"rule": "write", "thread": "2", "patch": {"x": 5}}
"#;

fn lock() -> Folder {
    Folder::with(&[("a.jsonl", LOCK)])
}

#[test]
fn steps_are_listed_counted_and_filtered() {
    let folder = lock();
    let listing = "1  thread 1  acquire  +locks[m] 1\n2  thread 1  write    x 0→1\n3  thread 2  write    x 1→5\n";
    assert_eq!(folder.out("steps a.jsonl"), listing);
    assert_eq!(folder.out("a.jsonl"), listing);
    assert_eq!(folder.out("--thread 2 a.jsonl"), "3  thread 2  write    x 1→5\n");
    assert_eq!(folder.out("steps a.jsonl --rule wr* --count"), "2\n");
    assert_eq!(
        folder.out("steps a.jsonl --rule acquire --json"),
        "{\"step\":1,\"rule\":\"acquire\",\"kind\":\"labelled\",\"thread\":\"1\",\"changed\":[\"locks/m\"],\
         \"title\":\"+locks[m] 1\",\"line\":null,\"column\":null}\n"
    );
}

#[test]
fn mistyped_names_get_suggestions() {
    let folder = lock();
    for command in ["steps", "steps --count", "report", "compare a.jsonl"] {
        assert!(folder.refusal(&format!("{command} a.jsonl --rule wirte")).contains("did you mean `write`?"));
    }
    assert!(folder.refusal("steps a.jsonl --thread 7").contains("`1`, `2`"));
    assert!(folder.refusal("stpes a.jsonl").contains("'steps'"));
}

#[test]
fn show_prints_a_state_or_a_diff() {
    let folder = lock();
    assert!(folder.out("show a.jsonl --at last").contains('5'));
    assert!(!folder.out("show a.jsonl --at 2").contains('5'));
    assert_eq!(folder.out("show a.jsonl --at 2 --diff"), "step 2: write in thread 1\nx\n  ~ 0 → 1\n");
    assert_eq!(folder.out("show a.jsonl --since 0"), "from state 0 to state 3\nx\n  ~ 0 → 5\nlocks / m\n  + 1\n");
    assert!(folder.refusal("show a.jsonl --at 4").contains("there is no step 4: the last is 3"));
}

#[test]
fn compare_names_the_step_and_sets_the_exit_code() {
    let folder = lock();
    folder.write("b.jsonl", LOCK.replace("\"x\": 1}", "\"x\": 2}"));
    folder.write("short.jsonl", LOCK.lines().take(2).collect::<Vec<_>>().join("\n"));
    assert_eq!(folder.out("compare a.jsonl a.jsonl"), "the traces are the same; steps compared: 3\n");
    folder.out("compare a.jsonl b.jsonl --rules-only");

    let ran = folder.run("compare a.jsonl b.jsonl");
    assert_eq!(ran.code, 1);
    assert!(
        ran.out.starts_with("the traces part at step 2: the states differ\n") && ran.out.ends_with("x\n  ~ 1 → 2\n")
    );
    let ran = folder.run("compare a.jsonl short.jsonl");
    assert_eq!((ran.code, ran.out.lines().next()), (1, Some("the traces part at step 2: B has ended")));
}

#[test]
fn a_trace_cut_short_gives_no_verdict() {
    let folder = lock();
    folder.write("cut.jsonl", &LOCK[..LOCK.len() - 9]);
    assert_eq!(folder.run("compare a.jsonl cut.jsonl").code, 3);
}

#[test]
fn steps_before_a_bad_line_are_printed_and_the_line_is_named() {
    let folder = Folder::with(&[("a.jsonl", &format!("{LOCK}nonsense\n"))]);
    let ran = folder.run("steps a.jsonl");
    assert_eq!((ran.code, ran.out.lines().count()), (2, 3));
    assert!(ran.err.contains("a.jsonl:5"), "{ran:?}");
}

#[test]
fn a_report_is_the_same_every_time_and_spares_its_input() {
    let folder = lock();
    folder.out("report a.jsonl -o a.md");
    assert_eq!(folder.read("a.md"), folder.out("report a.jsonl"));
    assert_eq!(folder.read("a.md").matches("```mermaid").count(), 3);
    assert_eq!(folder.out("report a.jsonl --join").matches("```mermaid").count(), 1);
    assert!(folder.refusal("report a.jsonl -o ./a.jsonl").contains("is an input"));
    assert_eq!(folder.read("a.jsonl"), LOCK);
}

#[test]
fn escape_sequences_are_never_printed() {
    let nasty = r"\u001b]0;x\u0007\u009b\u202e";
    let line = format!(r#"{{"rule": "{nasty}", "thread": "{nasty}", "patch": {{"{nasty}": ["{nasty}"]}}}}"#);
    let folder = Folder::with(&[("a.jsonl", LOCK), ("b.jsonl", &format!("{LOCK}{line}\n"))]);
    for command in ["steps", "steps --json", "show", "show --diff", "report", "compare a.jsonl", "steps --rule no"] {
        let ran = folder.run(&format!("{command} b.jsonl"));
        let printed = ran.out + &ran.err;
        assert!(printed.contains("1b") && !printed.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']), "{printed:?}");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let steps: String = (0..30_000).map(|n| format!("{{\"rule\": \"tick\", \"patch\": {{\"x\": {n}}}}}\n")).collect();
    let folder = Folder::with(&[("a.jsonl", &format!("{LOCK}{steps}"))]);
    for command in ["steps", "report"] {
        let mut kstep = Command::new(env!("CARGO_BIN_EXE_kstep"));
        kstep.args([command, "a.jsonl"]).current_dir(folder.0.path()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = kstep.spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let ended = child.wait_with_output().unwrap();
        assert_eq!((ended.status.code(), ended.stderr), (Some(0), Vec::new()));
    }
}

#[test]
fn a_trace_reads_the_same_in_every_encoding() {
    let text = LOCK.replace("write", "書き込み").replace('\n', "\r\n");
    let folder = Folder::with(&[("a.jsonl", &text)]);
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let legacy = [encoding_rs::SHIFT_JIS, encoding_rs::EUC_JP].map(|encoding| encoding.encode(&text).0.into_owned());
    for bytes in legacy.into_iter().chain([utf16, format!("\u{feff}{text}").into()]) {
        folder.write("b.jsonl", bytes);
        assert_eq!(folder.out("steps b.jsonl --rule 書き込み"), folder.out("steps a.jsonl --rule 書き込み"));
    }
}

const SUM: &str = "languages/imp/examples/sum.imp";

#[test]
fn the_last_state_of_a_run_is_shown_as_run_prints_it() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.out(&format!("show {SUM} --at last")), folder.out(&format!("run {SUM}")));
    assert_eq!(folder.out(&format!("report {SUM} --rule while")).matches("```mermaid").count(), 7);
}

#[test]
fn runs_of_an_edited_definition_part_only_where_its_meaning_changed() {
    let original = r#"module A
  imports INT
  syntax Exp ::= Int | Exp "+" Exp [left, strict]
  syntax KResult ::= Int
  configuration <k> $PGM:Exp </k>
  rule [add]: M:Int + N:Int => M +Int N
endmodule"#;
    let moved = original.replace("module A", "\n\nmodule B").replace("INT\n", "INT\n  syntax Other ::= \"other\"\n");
    let changed = moved.replace("+Int", "*Int");
    let folder = Folder::with(&[("p", "2 + 2 + 3"), ("a.k", original), ("b.k", &moved)]);
    assert!(folder.out("compare p p -d a.k --definition-b b.k").contains("the same"));

    folder.write("b.k", changed);
    let ran = folder.run("compare p p -d a.k --definition-b b.k");
    assert!(ran.out.starts_with("the traces part at step 4: ") && ran.out.ends_with("k\n  ~ 7 → 12\n"), "{ran:?}");
    assert!(folder.out("show p -d a.k --at 1 --diff").contains("+ HOLE + 3"));
}

#[test]
fn a_program_reads_the_same_however_it_was_saved() {
    let text = "// 合計を求める\r\nint\u{3000}x;\r\nx\t= 1 + 2;";
    let folder = Folder::with(&[]);
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    let legacy = [encoding_rs::SHIFT_JIS, encoding_rs::EUC_JP].map(|encoding| encoding.encode(text).0.into_owned());
    for bytes in legacy.into_iter().chain([utf16, b"// caf\xe9\nint\xa0x; x = 3;".to_vec()]) {
        folder.write("合計.IMP", bytes);
        assert!(folder.out("show 合計.IMP").contains("x |-> 3"));
    }
}
