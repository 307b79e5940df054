use std::collections::HashMap;

use super::{cell, cells, count};
use crate::support::Folder;

fn with_commands(folder: &Folder, args: &[&str], commands: &str) -> String {
    let output = folder.command(args).write_stdin(commands).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The lines that a program prints. All its processes must be gone at the end.
fn lines(folder: &Folder, program: &str, commands: &str) -> Vec<String> {
    let output = with_commands(folder, &["run", program], commands);
    assert!(cells(&output, "k").is_empty(), "{output}");
    output.split_once("<T>").unwrap().0.lines().map(String::from).collect()
}

fn example(name: &str, commands: &str) -> Vec<String> {
    lines(&Folder::with_language("naive"), &format!("naive/examples/{name}.naive"), commands)
}

fn dialogue(program: &str, commands: &str) -> Vec<String> {
    lines(&Folder::with(&[("program.naive", program)]), "program.naive", commands)
}

fn perform(actions: &str) -> Vec<String> {
    dialogue(&format!("'go' ≡ DO {actions} END"), "go")
}

#[test]
fn an_order_is_filled_from_stock_and_then_from_the_next_container() {
    assert_eq!(
        example("liquor", ""),
        [
            "K1 has 0; in stock: 3; containers: C1",
            "K1 has 3; in stock: 0; containers: nothing",
            "K1 has 5; in stock: 2; containers: C2",
        ]
    );
    let folder = Folder::with_language("naive");
    assert_eq!(count(&folder, "naive/examples/liquor.naive --thread 7 --rule when"), 5);
    assert_eq!(count(&folder, "naive/examples/liquor.naive --thread 7 --rule wait"), 1);
}

#[test]
fn commands_on_standard_input_replace_the_script_and_the_older_order_goes_first() {
    let commands = Folder::with_language("naive").read("naive/examples/liquor.txt");
    assert_eq!(
        example("liquor", &commands),
        ["K1 has 2; in stock: 0; containers: nothing", "K2 has 1; in stock: 0; containers: nothing"]
    );
}

#[test]
fn cars_are_washed_in_order_by_the_washer_idle_longest() {
    let mut washes = example("carwash", "");
    washes.retain(|line| line.contains("washes"));
    assert_eq!(washes, ["W1 washes van", "W2 washes taxi", "W2 washes bus", "W1 washes jeep", "W1 washes truck"]);
}

#[test]
fn the_scheduler_starts_the_most_urgent_job_that_fits() {
    assert_eq!(
        example("scheduler", ""),
        [
            "render starts; in use: 400",
            "mail starts; in use: 500",
            "payroll starts; in use: 400",
            "backup starts; in use: 400",
        ]
    );
}

#[test]
fn no_bottle_has_two_drinkers_in_any_order_of_thirst() {
    let needs = ["A1 rum wine", "A2 wine gin", "A3 gin rum"];
    let mut commands = String::from("table T\nbottle rum T\nbottle wine T\nbottle wine T\nbottle gin T\n");
    (1..=3).for_each(|n| commands += &format!("philosopher A{n}\nseat A{n} T\n"));
    for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        order.iter().for_each(|&who| commands += &format!("thirsty {}\n", needs[who]));
        order.iter().for_each(|&who| commands += &format!("content A{}\n", who + 1));
    }

    // In two of the six orders, A3 gives up before both bottles are free.
    for (commands, drinks) in [("", 3), (&commands, 16)] {
        let lines = example("drinking", commands);
        let mut drinkers = HashMap::new();
        for line in &lines {
            match line.split(' ').collect::<Vec<_>>()[..] {
                [who, "stops"] => drinkers.retain(|_, drinker| *drinker != who),
                [who, "drinks", "from", first, second] => {
                    assert_eq!((drinkers.insert(first, who), drinkers.insert(second, who)), (None, None), "{lines:?}")
                }
                _ => panic!("{lines:?}"),
            }
        }
        assert_eq!(lines.len(), 2 * drinks);
    }
}

#[test]
fn in_is_transitive_and_at_is_exclusive() {
    let actions = "
        the.pen:Pen=in-the.box:Box and the.box:Box=in-the.room:Hall  PRINT(all.(in-the.room:Hall).THING)
        the.pen:Pen=not-in-the.room:Hall  PRINT(all.(in-the.room:Hall).THING, #<(in-the.box:Box).pen>)
        the.pen:Pen=at-the.room:Hall  the.pen:Pen=at-the.room:Attic  PRINT(all.at(the.pen:Pen, *).room)";
    assert_eq!(perform(actions), ["Pen Box", "Box0", "Attic"]);
}

#[test]
fn to_follows_chains_of_by_even_round_a_ring() {
    let actions = "
        the.town:Ely=by-the.town:Rye and the.town:Rye=by-the.town:Wem and the.town:Wem=by-the.town:Rye
        PRINT(all.to(the.town:Ely, *).town)  PRINT(all.(to-the.town:Ely).town)
        the.town:Ely=not-to-the.town:Wem  PRINT(all.by(the.town:Ely, *).town)";
    assert_eq!(perform(actions), ["Rye Wem", "nothing", "nothing"]);
}

#[test]
fn a_group_lasts_while_it_has_members_and_nil_cuts_every_tie() {
    let actions = "
        many<3>.member:m=be WHERE the.member:m=of-the.club:Chess and the.member:m=paid
        many<2>.member=nil  PRINT(all.club, \" \", all.paid.member)
        all.member=not-of-all.club  PRINT(all.club)
        the.cat:Tom=chasing-the.mouse:Jo and the.mouse:Jo=fast  the.mouse:Jo=nil  the.mouse:Jo=be
        PRINT(#<(chasing-some.mouse).cat>, #<fast.mouse>)";
    assert_eq!(perform(actions), ["Chess member#3", "nothing", "00"]);
}

#[test]
fn quantifiers_ask_and_act() {
    let actions = "
        many<3>.ball=be  many<2>.ball=red  some.red.ball:b=big and the.ball:b=lost
        some.ghost:g=seen and the.ghost:g=gone
        IF many<2>.ball=red and not many<3>.ball=red and all.ghost=seen THEN PRINT(all.lost.ball)
        IF all.ball=red THEN PRINT(\"all\") ELSE IF some.ball:b=red and the.ball:b=not-big THEN PRINT(b)
        FOR all.ball:b WHERE the.ball:b=not-big PRINT(b)";
    assert_eq!(perform(actions), ["ball#1", "ball#2", "ball#2", "ball#3"]);
}

#[test]
fn numbers_are_counted_summed_and_compared() {
    let actions = "
        many<2>.jar=be  all.jar..level = 1  the.jar:Big..level = 0
        WHILE the.jar:Big..level < 5  the.jar:Big..level = the.jar:Big..level + 1
        PRINT(sum<jar:j, the.jar:j..level> * #<jar>, \" \", abs (1 - 5), \" \", sign (0 - 3))
        IF some.jar:j..level >= all.jar..level THEN PRINT(j)
        IF the.jar:Big..price < 1 or the.jar:Big..price ≥ 1 THEN PRINT(\"priced\")";
    assert_eq!(perform(actions), ["21 4 -1", "Big"]);
}

#[test]
fn a_defined_predicate_can_be_made_true_and_false() {
    let program = "
        (the.cook:c=busy) ≡ (the.cook:c=holding-some.pan)
        'go' ≡ DO
          many<2>.pan=be
          the.cook:Al=busy  the.cook:Al=busy  PRINT(#<holding(the.cook:Al, *).pan>)
          the.cook:Al=holding-all.pan  the.cook:Al=not-busy  PRINT(#<holding(the.cook:Al, *).pan>)
        END";
    assert_eq!(dialogue(program, "go"), ["1", "0"]);
}

#[test]
fn and_waits_for_both_sides_and_or_for_either() {
    let (red, blue) = ("(WHEN the.flag:Red=up PRINT(\"red\"))", "(WHEN the.flag:Blue=up PRINT(\"blue\"))");
    let program = format!(
        "'both' ≡ DO {red} and {blue} PRINT(\"done\") END  'either' ≡ {red} or {blue}  'raise :f' ≡ the.flag:f=up"
    );
    assert_eq!(dialogue(&program, "both\nraise Blue\nraise Red"), ["blue", "red", "done"]);
    assert_eq!(dialogue(&program, "either\nraise Blue\nraise Red"), ["blue"]);

    let folder = Folder::with(&[("coin.naive", "'toss' ≡ the.coin:Penny=heads or the.coin:Penny=tails")]);
    let ends = with_commands(&folder, &["run", "coin.naive", "--search"], "toss");
    let mut sides = cells(&ends, "properties");
    sides.sort();
    assert_eq!(sides, ["SetItem ( Penny = heads )", "SetItem ( Penny = tails )"]);
    assert_eq!(cell(&ends, "queue"), ".List");
}

#[test]
fn rough_commands_are_read_and_bad_ones_reported() {
    let program = "'say :w :n times' ≡ REPEAT n PRINT(w)  'clash' ≡ DO the.cat:Tom=be the.dog:Tom=fed END";
    assert_eq!(
        dialogue(program, "\u{feff}say\u{3000}é酒🙂 2 times\r\n\n// nothing\nsay hi few times\nshout\nclash"),
        [
            "é酒🙂",
            "é酒🙂",
            "error in 'say hi few times': how many is not a number",
            "error: no command fits 'shout'",
            "error in 'clash': Tom is a cat, not a dog",
        ]
    );
}

#[test]
fn a_variable_without_a_value_is_an_error() {
    let folder = Folder::with(&[("slip.naive", "'go' ≡ the.car:c=be SCRIPT 'go'")]);
    assert!(folder.refusal("run slip.naive").contains("unbound ( c )"));
}
