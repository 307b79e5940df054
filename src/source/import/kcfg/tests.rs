use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::source::Options;
use crate::source::import::testing::{check_damage, open_in, states, tell, told, told_of};

fn apply(label: &str, args: &[Value]) -> Value {
    json!({"node": "KApply", "label": {"node": "KLabel", "name": label, "params": []}, "args": args})
}

fn token(text: &str, sort: &str) -> Value {
    json!({"node": "KToken", "token": text, "sort": {"node": "KSort", "name": sort}})
}

fn variable(name: &str) -> Value {
    json!({"node": "KVariable", "name": name})
}

fn is_small(truth: &str) -> Value {
    apply("#Equals", &[token(truth, "Bool"), apply("_<Int_", &[variable("X"), token("3", "Int")])])
}

fn node(id: usize) -> Value {
    let (work, result, constraints) = match id {
        1 => ("start_DOOR_KItem", variable("R"), vec![]),
        2 => ("halt", token("1", "Int"), vec![]),
        3 => ("test", variable("R"), vec![]),
        4 => ("test", variable("R"), vec![is_small("true")]),
        5 => ("test", variable("R"), vec![is_small("false")]),
        6 => ("halt", token("1", "Int"), vec![is_small("true")]),
        _ => ("halt", token("0", "Int"), vec![is_small("false")]),
    };
    let k = apply("<k>", &[json!({"node": "KSequence", "items": [apply(work, &[]), variable("REST")]})]);
    let cells = [k, apply("<result>", &[result]), apply("<generatedCounter>", &[variable("N")])];
    json!({"id": id, "cterm": {"config": apply("<generatedTop>", &cells), "constraints": constraints}})
}

fn condition(truth: &str) -> Value {
    json!({"subst": {"X": variable("X")}, "constraints": [is_small(truth)]})
}

/// A split whose first branch is proved and whose second fails.
fn graph() -> Value {
    let (open, unnamed) = ("DOOR.open:/a/door.k:(7, 3, 7, 20)", "None:/a/door.k:(9, 3, 9, 20)");
    json!({
        "next": 8,
        "nodes": [1, 2, 3, 4, 5, 6, 7],
        "edges": [
            {"source": 1, "target": 3, "depth": 3, "rules": [unnamed, open, unnamed]},
            {"source": 4, "target": 6, "depth": 1, "rules": [open]},
        ],
        "merged_edges": [{"source": 5, "target": 7, "edges": [{"source": 8, "target": 9, "depth": 2, "rules": []}]}],
        "covers": [{"source": 6, "target": 2, "csubst": {"subst": {}, "constraints": []}}],
        "splits": [{"source": 3, "targets": [
            {"target": 4, "csubst": condition("true")}, {"target": 5, "csubst": condition("false")},
        ]}],
    })
}

fn folder(graph: &Value) -> Vec<(String, String)> {
    let proof =
        json!({"id": "door", "subproof_ids": [], "type": "APRProof", "init": 1, "target": 2, "terminal": [6, 7]});
    let nodes = (1..=7).map(|id| (format!("all/door/kcfg/nodes/{id}.json"), node(id)));
    let files = [("all/door/proof.json".to_owned(), proof), ("all/door/kcfg/kcfg.json".to_owned(), graph.clone())];
    files.into_iter().chain(nodes).map(|(name, value)| (name, value.to_string())).collect()
}

fn borrowed(files: &[(String, String)]) -> Vec<(&str, &str)> {
    files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect()
}

fn told_at(files: &[(String, String)], input: &str) -> String {
    told(&borrowed(files), input, Options::default())
}

#[test]
fn the_path_to_the_failing_leaf_is_opened() {
    let files = folder(&graph());
    let told = told_at(&files, "all/door");
    assert_snapshot!(told, @r"
    0 | k: start ~> REST, result: R, constraints: #Top
      node: 1
    1 3 rewrites | k: test ~> REST, result: R, constraints: #Top
      rules: door.k:9 ×2, DOOR.open
      node: 3
      other branch: X <Int 3 (node 4: 1 proved)
      branch taken: notBool ( X <Int 3 ) (node 5: 1 failing)
    2 split | k: test ~> REST, result: R, constraints: notBool ( X <Int 3 )
      goes wrong: takes the branch notBool ( X <Int 3 ); the one to node 4 can be proved
      condition: notBool ( X <Int 3 )
      node: 5
    3 2 rewrites | k: halt ~> REST, result: 0, constraints: notBool ( X <Int 3 )
      goes wrong: <result> becomes 0
      node: 7, failing: it is terminal, and does not imply the target
    notice: 2 leaves, which `--node ID` opens. 1: node 7 failing; 2: node 6 proved
    violation in 3: node 7 fails since step 3: <result> holds 0; the target has 1
      node 7 is failing: it is terminal, and does not imply the target
      <result> holds 0; the target has 1
      step 2, to node 5: takes the branch notBool ( X <Int 3 ); the one to node 4 can be proved
      step 3, to node 7: <result> becomes 0
      assuming notBool ( X <Int 3 )
    ");
    for other_way_in in ["all", "all/door/proof.json", "all/door/kcfg", "all/door/kcfg/kcfg.json"] {
        assert_eq!(told_at(&files, other_way_in), told, "{other_way_in}");
    }
}

#[test]
fn another_branch_can_be_taken() {
    let files = folder(&graph());
    let (_folder, trace) = open_in(&borrowed(&files), "all", Options::default());
    let trace = trace.unwrap();
    let abilities = trace.abilities().unwrap();
    let taken: Vec<bool> = abilities.choices(&trace, 1).unwrap().possible.iter().map(|choice| choice.taken).collect();
    assert_eq!(taken, [false, true]);
    let other = tell(&abilities.branch(&trace, 1, 0).unwrap());
    assert_eq!(states(&other)[3], "3 DOOR.open | k: halt ~> REST, result: 1, constraints: X <Int 3");
    assert!(other.contains("node: 6, proved") && !other.contains("violation"), "{other}");
    assert_eq!(told(&borrowed(&files), "all", Options { trace: Some(2), ..Options::default() }), other);
    assert!(abilities.branch(&trace, 1, 2).is_err());
}

#[test]
fn the_oldest_layout_is_one_file() {
    let mut graph = graph();
    graph["nodes"] = (1..=7).map(node).collect();
    graph["splits"] = json!([{"source": "3", "targets": {"4": condition("true"), "5": condition("false")}}]);
    (graph["init"], graph["target"], graph["expanded"]) = (json!(["1"]), json!(["2"]), json!(["1", "7"]));
    let text = json!({"type": "APRProof", "id": "door", "cfg": graph}).to_string();
    let told = told_of(&text, Options::default());
    assert_eq!(states(&told), states(&told_at(&folder(&self::graph()), "all")));
    assert!(told.contains("node 7 is failing and stuck: no rule applies"), "{told}");
    check_damage(&text[..1500], |start| told_of(&[start, &text[1500..]].concat(), Options::default()));
}

#[test]
fn covers_lead_on_or_close_a_loop_and_choices_name_their_rules() {
    let graph = json!({
        "next": 8,
        "nodes": [1, 2, 3, 4, 5],
        "covers": [{"source": 1, "target": 3}, {"source": 4, "target": 3}],
        "ndbranches": [{"source": 3, "targets": [4, 5], "rules": ["DOOR.knock:UNKNOWN", "DOOR.wait:UNKNOWN"]}],
        "vacuous": [5],
    });
    assert_snapshot!(told_at(&folder(&graph), "all"), @r"
    0 | k: start ~> REST, result: R, constraints: #Top
      node: 1
    1 cover | k: test ~> REST, result: R, constraints: #Top
      cover: the state before is a case of node 3
      node: 3
      branch taken: DOOR.knock (node 4: 1 covered)
      other branch: DOOR.wait (node 5: 1 vacuous)
    2 DOOR.knock | k: test ~> REST, result: R, constraints: X <Int 3
      node: 4, covered: an earlier node covers it
      loop: back to state 1, node 3
    notice: 2 leaves, which `--node ID` opens. 1: node 4 covered; 2: node 5 vacuous
    ");
}

#[test]
fn branches_that_merge_go_on_together() {
    let graph = json!({
        "next": 8,
        "nodes": [1, 2, 3, 4, 5, 6],
        "splits": [{"source": 1, "targets": [{"target": 4, "csubst": condition("true")}, {"target": 5, "csubst": condition("false")}]}],
        "covers": [{"source": 4, "target": 3}, {"source": 5, "target": 3}, {"source": 6, "target": 2}],
        "edges": [{"source": 3, "target": 6, "depth": 2}],
    });
    let files = folder(&graph);
    let nodes = |options: Options| {
        let told = told(&borrowed(&files), "all", options);
        assert!(told.contains("1: node 6 proved; 2: node 6 proved, through node 5"), "{told}");
        told.lines().filter_map(|line| line.strip_prefix("  node: ")?.chars().next()).collect::<String>()
    };
    assert_eq!(nodes(Options::default()), "1436");
    assert_eq!(nodes(Options { trace: Some(2), ..Options::default() }), "1536");
    assert_eq!(nodes(through("5")), "1536");
}

fn through(node: &str) -> Options {
    Options { node: Some(node.into()), ..Options::default() }
}

#[test]
fn a_node_is_chosen_by_its_id() {
    let files = folder(&graph());
    let told = |node| told(&borrowed(&files), "all", through(node));
    assert!(told("6").contains("node: 6, proved") && told("4") == told("6"));
    assert!(told("3").contains("node 7 fails"));
    assert!(told("9").contains("has no node 9; its leaves are 1: node 7 failing; 2: node 6 proved"));
    assert!(told("2").contains("has no path from its start to node 2"));
}

#[test]
fn the_targets_condition_is_told_with_the_leafs_values_and_the_step_that_gave_them() {
    let purse = |owner: &str, coins: Value| {
        apply("<purse>", &[apply("<owner>", &[token(owner, "Id")]), apply("<coins>", &[coins])])
    };
    let node = |id: u32, work: &str, purses: [Value; 2], constraints: &[Value]| {
        let cells = [apply("<k>", &[apply(work, &[])]), apply("<purses>", &[apply("_PurseCellMap_", &purses)])];
        json!({"id": id, "cterm": {"config": apply("<T>", &cells), "constraints": constraints}})
    };
    let with = |ann: &str, bo: &str| [purse("ann", token(ann, "Int")), purse("bo", token(bo, "Int"))];
    let wanted =
        [apply("isRich", &[variable("B")]), apply("_<Int_", &[variable("B"), token("9", "Int")]), apply("isOpen", &[])];
    let nodes = [
        node(1, "pay", with("5", "5"), &[]),
        node(2, "halt", [purse("bo", variable("B")), variable("OTHERS")], &wanted),
        node(3, "tip", with("5", "1"), &[]),
        node(4, "halt", with("6", "1"), &wanted[2..]),
    ];
    let edges = json!([{"source": 1, "target": 3, "depth": 2}, {"source": 3, "target": 4, "depth": 2}]);
    let proof = json!({"id": "p", "init": 1, "target": 2, "terminal": [4], "kcfg": {"nodes": nodes, "edges": edges}});
    let told = told_of(&proof.to_string(), Options::default());
    assert_snapshot!(told[told.find("violation").unwrap()..], @r"
    violation in 2: node 4 fails since step 1: needs isRich(1)
      node 4 is failing: it is terminal, and does not imply the target
      needs isRich(1)
      step 1, to node 3: <coins> becomes 1
      assuming isOpen
    ");
}

#[test]
fn symbolic_collections_keep_their_keys() {
    let entry = apply("_|->_", &[token("a", "Id"), token("\"x\"", "String")]);
    let box_cell = |key: &str| {
        apply("<box>", &[apply("<key>", &[token(key, "Int")]), apply("<data>", &[token("b\"\\x00\"", "Bytes")])])
    };
    let cells = [
        apply("<store>", &[apply("_Map_", &[entry, variable("M")])]),
        apply("<log>", &[apply("_List_", &[apply("ListItem", &[token("1", "Int")]), variable("L")])]),
        apply("<boxes>", &[apply("_BoxCellMap_", &[box_cell("4"), variable("B")])]),
        apply("<spare>", &[box_cell("5")]),
        variable("MORE"),
    ];
    let text = json!({"next": 2, "nodes": [{"id": 1, "cterm": {"config": apply("<T>", &cells), "constraints": []}}]});
    assert_eq!(
        told_of(&text.to_string(), Options::default()).trim_end(),
        concat!(
            r#"0 | T: {store: ... |-> M a |-> "x", log: ListItem(1) L, "#,
            r#"boxes: {box 4: {key: 4, data: b"\x00"}, ... rest: B}, "#,
            r#"spare: {box 5: {key: 5, data: b"\x00"}}, ...: MORE}, constraints: #Top"#,
            "\n  node: 1, pending: it has not been explored yet"
        )
    );
}

#[test]
fn a_term_may_be_very_deep() {
    let (open, close) = (r#"{"node": "KApply", "label": "s", "args": ["#.repeat(100_000), "]}".repeat(100_000));
    let text = format!(r#"{{"next": 2, "nodes": [{{"id": 1, "term": {open}{}{close}}}]}}"#, variable("Z"));
    assert!(told_of(&text, Options::default()).starts_with("0 | ...: s(s(s("));
}

#[test]
fn faults_name_their_file() {
    let with = |name: &str, text: &str| {
        let mut files = folder(&graph());
        files.push((name.into(), text.into()));
        told_at(&files, "all")
    };
    let broken = with("all/door/kcfg/nodes/7.json", "{\"cterm\":\n {\"config\": {\"node\": \"KFrob\"}}}");
    assert_eq!(states(&broken).len(), 3);
    assert!(broken.contains("nodes/7.json:2:13: `KFrob` is not a kind of K term"), "{broken}");
    assert!(with("all/door/kcfg/kcfg.json", r#"{"nodes": ["../1"]}"#).contains("kcfg.json:1:12: `../1` is not the id"));
    assert!(with("all/other/proof.json", "{}").contains("holds 2 proofs"));
    let equality = r#"{"id": "e", "subproof_ids": [], "type": "EqualityProof"}"#;
    assert!(told_of(equality, Options::default()).contains("of type `EqualityProof`"));
}
