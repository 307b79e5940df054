use std::io::Write;

use proptest::prelude::*;
use serde_json::{Map, Value, json};

use crate::source::{self, Options};
use crate::term::{Sort, print};
use crate::text::Diagnostics;
use crate::trace::sketch::Sketch;
use crate::trace::tree::Path;
use crate::trace::{Rule, RuleKind, Status, Trace, diff};

fn open(text: impl AsRef<[u8]>) -> Result<Trace, Diagnostics> {
    let mut file = tempfile::Builder::new().suffix(".jsonl").tempfile().unwrap();
    file.write_all(text.as_ref()).unwrap();
    let trace = source::open(file.path(), &Options::default())?;
    trace.wait_for(u64::MAX);
    if let Status::Failed(faults) = trace.status() { Err(faults) } else { Ok(trace) }
}

fn written(trace: &Trace) -> String {
    let mut bytes = Vec::new();
    super::write(trace, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn changed(trace: &Trace, step: u64) -> Vec<String> {
    let (before, after) = trace.reader().transition(step).unwrap();
    diff::changed_cells(&trace.signature(), &before, &after).iter().map(Path::to_string).collect()
}

fn merged(target: Value, patch: &Value) -> Value {
    let Value::Object(members) = patch else { return patch.clone() };
    let mut object = if let Value::Object(object) = target { object } else { Map::new() };
    for (key, value) in members {
        let old = object.remove(key).unwrap_or(Value::Null);
        object.extend((!value.is_null()).then(|| (key.clone(), merged(old, value))));
    }
    object.into()
}

/// The states that a text stands for.
fn model(text: &str) -> Vec<Value> {
    let advance = |state: &mut Value, line: &str| {
        let line: Value = serde_json::from_str(line).unwrap();
        *state = line.get("state").cloned().unwrap_or_else(|| merged(state.take(), &line["patch"]));
        Some(state.clone())
    };
    text.lines().scan(Value::Null, advance).collect()
}

fn values() -> impl Strategy<Value = Value> {
    let wide = (250..262usize).prop_map(|len| (0..len).map(|key| (format!("k{key}"), json!({"a": key}))).collect());
    let scalars = [json!(null), json!(true), json!(1), json!(-2.5), json!("é\n\""), json!(u64::MAX), json!({})];
    prop_oneof![30 => prop::sample::select(scalars.to_vec()), 1 => wide].prop_recursive(3, 20, 4, |inner| {
        prop_oneof![
            1 => prop::collection::vec(inner.clone(), 0..4).prop_map(Value::from),
            3 => prop::collection::vec(("a|b|k1|state|\"|", inner), 0..4).prop_map(Value::from_iter),
        ]
    })
}

proptest! {
    #[test]
    fn states_and_patches_mean_what_the_rfc_says(lines in prop::collection::vec((any::<bool>(), values()), 1..8)) {
        let line = |(index, (is_patch, value)): (usize, &(bool, Value))| match (index, is_patch) {
            (0, _) => format!("{}\n", json!({"state": value})),
            (_, true) => format!("{}\n", json!({"rule": "r", "patch": value})),
            (_, false) => format!("{}\n", json!({"rule": "r", "state": value})),
        };
        let text: String = lines.iter().enumerate().map(line).collect();
        prop_assert_eq!(model(&written(&open(&text).unwrap())), model(&text));
    }
}

#[test]
fn objects_nest_as_cells_whose_keys_come_and_go() {
    let trace = open(
        r#"{"state": {"x": 0, "locks": {}, "log": [[1]]}}

{"rule": "acquire", "thread": 1, "state": {"log": [[1]], "locks": {"m": 1}, "x": 0}}
{"rule": "write", "thread": "1", "time": 3, "patch": {"x": 123456789012345678901234567890, "log": [{"a": 1e3}, 2]}}
{"rule": "release", "patch": {"locks": {"m": null}}}"#,
    )
    .unwrap();
    assert_eq!([1, 2, 3].map(|step| changed(&trace, step).join(" ")), ["locks/m", "x log", "locks/m"]);
    assert_eq!(*trace.threads(), ["1"]);
    let shown = |state| print::inline(&trace.signature(), &trace.reader().state(state).unwrap(), 999).0;
    assert_eq!(shown(1), "<x> 0 </x> <locks> <m> 1 </m> </locks> <log> [[1]] </log>");
    assert_eq!(shown(3), "<x> 123456789012345678901234567890 </x> <locks> </locks> <log> [{a: 1e3}, 2] </log>");
}

#[test]
fn a_wide_object_prints_without_gaps() {
    let state: Value = (0..17).map(|key| (format!("k{key}"), key)).collect();
    let trace = open(json!({"state": {"wide": state}}).to_string()).unwrap();
    let text = print::krun(&trace.signature(), &trace.reader().state(0).unwrap(), Sort::ITEM);
    assert_eq!(text.lines().count(), 17 * 3 + 2);
}

#[test]
fn ever_new_keys_do_not_grow_the_signature_without_bound() {
    let step = |n: u32| json!({"rule": "r", "patch": {"jobs": {format!("job{n}"): n, format!("job{}", n - 1): null}}});
    let text: String = (1..30_000).map(|n| format!("{}\n", step(n))).collect();
    let trace = open(format!("{{\"state\": {{}}}}\n{text}")).unwrap();
    assert!(trace.signature().symbols().len() < 21_000);
    assert_eq!(model(&written(&trace)).last(), Some(&json!({"jobs": {"job29999": 29999}})));
}

#[test]
fn a_bad_line_is_named_with_its_cause() {
    let deep = format!(r#"{{"rule": "r", "state": {}{}}}"#, "[".repeat(100_000), "]".repeat(100_000));
    let cases = [
        (r#"{"state": 1}"#, "needs a `rule`"),
        (r#"{"rule": 5, "state": 1}"#, "`rule` must be a string"),
        (r#"{"rule": "r"}"#, "needs a `state` or a `patch`"),
        (r#"{"rule": "r", "state": 1, "patch": 2}"#, "not both"),
        (r#"{"rule": "r", "thread": [], "state": 1}"#, "`thread` must be"),
        (r#"{"rule": "é", "state": x}"#, "at column 24"),
        (r#"{"rule": "r", "state": {"#, "on one line"),
        ("[1]", "expected a JSON object"),
        (&deep, "deeper than the limit"),
    ];
    for (line, cause) in cases {
        let message = open(format!("{{\"state\": 0}}\n\n{line}\n")).unwrap_err().to_string();
        assert!(message.contains(".jsonl:3: ") && message.contains(cause), "{message}");
    }
    assert!(open(r#"{"rule": "r", "state": 1}"#).unwrap_err().to_string().contains("has no `rule`"));
    assert!(open(r#"{"patch": {}}"#).unwrap_err().to_string().contains("first line needs a `state`"));
}

#[test]
fn a_cut_anywhere_in_the_last_line_keeps_the_lines_before() {
    let last = r#"{"rule": "b\u00e9", "patch": {"x": [-1.5e3, true, null]}}"#;
    for len in 1..last.len() {
        let trace = open(format!("{{\"state\": 0}}\n{{\"rule\": \"a\", \"state\": 1}}\n{}", &last[..len])).unwrap();
        assert!(matches!(trace.status(), Status::CutShort(reason) if reason.ends_with("line 3")), "{len}");
        assert_eq!(trace.steps(), 1);
    }
}

#[test]
fn a_k_run_is_written_as_patches_and_reads_back() {
    let mut sketch = Sketch::default();
    let states = ["T(thread#0(k=a~b+1) store={x:[1,2]})", "T(thread#0(k=b+1) thread#1(k=.) store={y:3})"];
    let states = states.map(|state| sketch.state(state));
    let run = Trace::build("run", |recorder| {
        recorder.sync_signature(&sketch.signature);
        recorder.start(&states[0])?;
        let rule = Rule { module: Some("M".into()), kind: RuleKind::Written, ..Rule::labelled("m.k:4") };
        let (rule, thread) = (recorder.add_rule(rule), recorder.thread_named("0"));
        recorder.push(rule, Some(thread), &states[1])?;
        recorder.output(b"hi\n");
        Ok(())
    });
    let text = written(&run.unwrap());
    let expected = concat!(
        r#"{"state": {"T": {"thread 0": {"k": "a ~> b + 1"}, "store": {"x": [1, 2]}}}}"#,
        "\n",
        r#"{"rule": "m.k:4", "module": "M", "kind": "written", "thread": "0", "output": "hi\n", "patch": {"T": "#,
        r#"{"thread 0": {"k": "b + 1"}, "thread 1": {"k": ".K"}, "store": {"x": null, "y": 3}}}}"#,
        "\n",
    );
    assert_eq!(model(&text), model(expected));
    assert!(text.contains(&expected[expected.find(r#"{"rule"#).unwrap()..expected.find("patch").unwrap()]));
    let reread = open(&text).unwrap();
    assert_eq!((reread.rules()[0].kind, model(&written(&reread))), (RuleKind::Written, model(&text)));
}

#[test]
fn a_watched_file_goes_on_when_it_grows() {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    write!(file, "{{\"state\": 0}}\n{{\"rule\": \"a\", \"sta").unwrap();
    let trace = source::open(file.path(), &Options { interactive: true, ..Options::default() }).unwrap();
    let (sender, changes) = std::sync::mpsc::channel();
    trace.on_change(move || _ = sender.send(()));
    assert_eq!(trace.wait_for(1), 0);
    assert!(matches!(trace.status(), Status::CutShort(_)));
    for (more, steps) in [("te\": 1}", 1), ("\n{\"rule\": \"b\", \"state\": 2}\n", 2)] {
        file.write_all(more.as_bytes()).unwrap();
        while trace.steps() < steps {
            changes.recv().unwrap();
        }
    }
    file.as_file().set_len(0).unwrap();
    trace.wait_for(u64::MAX);
    assert!(matches!(trace.status(), Status::CutShort(reason) if reason.contains("overwritten")));
}
