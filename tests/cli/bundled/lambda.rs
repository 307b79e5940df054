use super::{cell, count, run};
use crate::support::Folder;

#[test]
fn add3_takes_18_steps_of_which_5_make_or_call_functions() {
    let folder = Folder::with_language("lambda");
    assert_eq!(count(&folder, "lambda/examples/add3.lambda --all"), 18);
    assert_eq!(count(&folder, "lambda/examples/add3.lambda --rule let --rule createClosure --rule application"), 5);

    let state = folder.out("run lambda/examples/add3.lambda");
    assert_eq!(cell(&state, "k"), "7 ~> .K");
    assert_eq!(cell(&state, "env"), ".Map");
    assert_eq!(cell(&state, "store"), "0 |-> closure ( .Map , n , n + 3 ) 1 |-> 4");
}

#[test]
fn map_takes_189_steps_and_leaves_14_entries() {
    let folder = Folder::with_language("lambda");
    assert_eq!(count(&folder, "lambda/examples/map.lambda --all"), 189);
    assert_eq!(count(&folder, "lambda/examples/map.lambda --rule letrec --rule createRecClosure"), 2);

    let body = "lambda list . if empty? list then [ .Vals ] else [ f head list | map f tail list ]";
    let add3 = "closure ( map |-> 1 , n , n + 3 )";
    let state = folder.out("run lambda/examples/map.lambda");
    assert_eq!(cell(&state, "k"), "[ 4 , 5 , 6 , .Vals ] ~> .K");
    assert_eq!(
        cell(&state, "store"),
        format!(
            "0 |-> recClosure ( map |-> 0 , lambda f . {body} ) 1 |-> closure ( map |-> 0 , f , {body} ) \
             2 |-> {add3} 3 |-> {add3} 4 |-> [ 1 , 2 , 3 , .Vals ] 5 |-> 1 6 |-> {add3} 7 |-> [ 2 , 3 , .Vals ] \
             8 |-> 2 9 |-> {add3} 10 |-> [ 3 , .Vals ] 11 |-> 3 12 |-> {add3} 13 |-> [ .Vals ]"
        )
    );
}

#[test]
fn the_other_examples_give_what_they_say() {
    let folder = Folder::with_language("lambda");
    for (example, value) in [("scope", 11), ("factorial", 120), ("church", 6)] {
        let state = folder.out(&format!("run lambda/examples/{example}.lambda"));
        assert_eq!(cell(&state, "k"), format!("{value} ~> .K"), "{example}");
    }
}

#[test]
fn expressions_group_and_evaluate() {
    for (program, left) in [
        ("(lambda x . x + 1) 3", "4"),
        ("let n = 5 in n -1 + -1", "3"),
        ("head tail [1, 2] * 3", "6"),
        ("[empty? [] | tail [1]]", "[ true , .Vals ]"),
        ("(mu f . lambda n . if n <= 0 then 0 else n + f (n - 1)) 3", "6"),
        ("if true then 1 else 1 / 0", "1"),
        ("1 + 2 * if false then 3 else 4", "9"),
        ("if true then 1 else 2 + 3", "1"),
        ("1 + let n = 2 in n * n", "5"),
        ("(lambda f . f 1) lambda n . n", "1"),
        ("head []", "head [ .Vals ]"),
    ] {
        assert_eq!(cell(&run("lambda", program, ""), "k"), format!("{left} ~> .K"), "{program}");
    }
}
