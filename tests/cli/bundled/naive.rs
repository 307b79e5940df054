use std::collections::HashMap;

use super::{cell, cells, count};
use crate::support::Folder;

fn with_commands(folder: &Folder, args: &[&str], commands: &str) -> String {
    let output = folder.command(args).write_stdin(commands).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The lines that a program prints. Only processes that wait may be left at the end.
fn lines(folder: &Folder, program: &str, commands: &str) -> Vec<String> {
    let output = with_commands(folder, &["run", program], commands);
    assert!(cells(&output, "k").iter().all(|work| work.starts_with("waiting ")), "{output}");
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
fn a_command_is_named_by_any_words() {
    let program = "'sum :a :b' ≡ PRINT(a + b)  'all-done? :x' ≡ PRINT(x)  'IF: x :y' ≡ PRINT(y, x)
        SCRIPT 'sum 2 -3' 'all-done? a.b' 'IF BE the'";
    assert_eq!(dialogue(program, ""), ["-1", "a.b", "theBE"]);
    assert_eq!(dialogue(program, "sum:4:5"), ["9"]);
}

#[test]
fn signs_need_no_spaces_beside_japanese_names() {
    let program = "the.箱:b≡WHEN the.箱:b..量≤3\u{3000}PRINT(b) /* 小 */ '置く :b :n'≡the.箱:b=be∧the.箱:b..量=n";
    assert_eq!(dialogue(program, "置く 大 9\n置く 小 2"), ["小"]);
}

#[test]
fn things_are_the_same_or_differ() {
    let actions = "
        the.elf:Ada=be the.elf:Bo=be the.elf:Cy=be
        PRINT(#<elf>) FOR all.elf:q WHERE the.elf:q ≠ the.elf:Bo PRINT(q)
        FOR all.elf:p FOR all.elf:q IF p = q and the.elf:p = the.elf:Cy THEN PRINT(p, q)
        IF all.elf != the.elf:Di and not all.elf ≠ the.elf:Bo and the.elf:Bo ≠ tall THEN PRINT(\"no Di\")";
    assert_eq!(perform(actions), ["3", "Ada", "Cy", "CyCy", "no Di"]);
}

#[test]
fn relations_have_any_number_of_places() {
    let program = "
        owes(the.elf:a, the.gem:g, the.elf:b) ≡ lent(the.elf:b, the.gem:g, the.elf:a)
        'go' ≡ DO
          many<2>.gem=be  lent(the.elf:Ada, all.gem, the.elf:Bo)  BE(owes(the.elf:Ada, the.gem:Opal, the.elf:Cy))
          PRINT(all.lent(the.elf:Ada, *, some.elf).gem, \"; \", all.owes(*, the.gem:Opal, the.elf:Cy).elf)
          not lent(the.elf:Ada, some.gem, the.elf:Bo)  PRINT(all.lent(*, some.gem, some.elf).elf)
          nil(the.gem:Opal)  be(the.gem:Opal)  IF not-lent(all.elf, all.gem, all.elf) THEN PRINT(\"quits\")
        END";
    assert_eq!(dialogue(program, "go"), ["gem#1 gem#2; Ada", "Cy", "quits"]);
}

#[test]
fn implication_asks_and_acts() {
    let actions = "
        the.door:Front=open  the.door:Back=be
        IF for all.door:d (the.door:d=open → the.door:d=lit) THEN PRINT(\"early\")
        FOR all.door:d the.door:d=open -> the.door:d=lit
        IF for all.door:d (¬the.door:d=open ∨ the.door:d=lit) THEN PRINT(all.lit.door)
        IF false → false → false THEN PRINT(\"to the right\")";
    assert_eq!(perform(actions), ["Front", "to the right"]);
}

#[test]
fn a_predicate_is_defined_for_each_choice_of_nouns() {
    let program = "
        the.cat:c=likes-the.THING:x ≡ false
        the.cat:c=likes-the.fish:f ≡ the.fish:f=fresh
        'go' ≡ DO
          the.fish:Cod=fresh  the.fish:Eel=be  the.cat:Tom=be  the.dog:Rex=likes-the.fish:Eel
          PRINT(all.likes(the.cat:Tom, *).THING, \" \", all.likes(the.dog:Rex, *).THING)
        END";
    assert_eq!(dialogue(program, "go"), ["Cod Eel"]);
}

#[test]
fn where_narrows_the_phrase_that_it_names() {
    let setting = "the.job:Low..rank = 1  the.job:Mid..rank = 2  the.job:Top..rank = 3  many<2>.job=ready";
    for (action, chosen) in [
        ("some.job:j=chosen WHERE (the.job:j..rank ≥ all.job:k..rank) where the.job:k=ready", "Mid"),
        ("some.job:j=chosen WHERE the.job:j..rank ≥ all.job:k..rank WHERE the.job:k=ready", "Mid"),
        ("DO some.job:j=over-some.job:k WHERE the.job:j..rank = the.job:k..rank + 2  the.job:j=chosen END", "Top"),
        ("some.job:j=chosen WHERE the.job:j..rank = sum<job:k, the.job:k..rank> where the.job:k=ready", "Top"),
    ] {
        assert_eq!(perform(&format!("{setting} {action} PRINT(all.chosen.job)")), [chosen], "{action}");
    }
}

#[test]
fn the_sides_of_and_may_come_in_any_order() {
    let report = "PRINT(the.box:Big..size, \" \", all.heavy.box, \" \", the.box:Big..count)";
    let sides = [
        "the.box:Big..size = the.box:b..size + 2",
        "the.box:b..size = 5",
        "some.box:b=be",
        "all.large.box=heavy",
        "the.box:Big..count = #<heavy.box>",
    ];
    let orders = (0..sides.len()).flat_map(|start| (1..sides.len()).map(move |stride| (start, stride)));
    let commands = orders.enumerate().map(|(number, (start, stride))| {
        let order: Vec<&str> = (0..sides.len()).map(|at| sides[(start + at * stride) % sides.len()]).collect();
        let clear = "all.box=nil";
        (format!("'go {number}' ≡ DO {} {report} {clear} END\n", order.join(" and ")), format!("go {number}\n"))
    });
    let (definitions, script): (String, String) = commands.unzip();
    let printed = dialogue(&format!("the.box:x=large ≡ the.box:x..size > 6  {definitions}"), &script);
    assert_eq!(printed, ["7 Big 1"; 20]);
}

#[test]
fn sides_that_change_the_same_keep_their_order() {
    let actions = "
        the.jar:Ours..level = 1  the.jar:Yours..level = 4  the.jar:Yours=last
        the.jar:Ours..level = the.jar:Ours..level + the.jar:Yours..level and the.jar:Yours..level = 0
        all.last.jar=not-last and the.jar:Ours=last
        some.lid:l=be and the.lid:l=red and some.lid:l=be and the.lid:l=blue
        PRINT(the.jar:Ours..level, \" \", all.last.jar, \" \", all.red.lid, \" \", all.blue.lid)";
    assert_eq!(perform(actions), ["5 Ours lid#1 lid#2"]);
}

#[test]
fn check_finds_a_command_that_never_finishes_and_why_shows_what_it_awaits() {
    let folder = Folder::with_language("naive");
    let ran = folder.run("check naive/examples/deadlock.naive");
    assert!(ran.code == 1 && ran.out.contains("deadlock"), "{ran:?}");
    let why = folder.out("why naive/examples/deadlock.naive").replace(' ', "");
    assert!(why.contains("the.utensil:b=not-taken") && why.contains("b|->whisk"), "{why}");

    for example in ["liquor", "carwash", "scheduler", "drinking"] {
        folder.out(&format!("check naive/examples/{example}.naive"));
    }
}

#[test]
fn only_endless_processes_rest_and_only_before_they_begin_work() {
    let (take, never) = ("WHEN some.fork:f=not-taken the.fork:f=taken", "the.bell:Gong=rung");
    for (definitions, code) in [
        (format!("'go' ≡ WHILE true {take}"), 0),
        (format!("'go' ≡ (WHILE true {take}) and PRINT(1)"), 0),
        (format!("'go' ≡ WHILE true DO {take} {take} END"), 1),
        (format!("'go' ≡ UNTIL {never} true"), 1),
        (format!("'go' ≡ (WHEN {never} true) and true"), 1),
        (format!("'go' ≡ some.elf=be  the.elf:e ≡ WHEN {never} true"), 0),
        (format!("'go' ≡ some.elf=be  the.elf:e ≡ UNTIL {never} {take}"), 0),
        (format!("'go' ≡ some.elf=be  the.elf:e ≡ DO {take} {take} END"), 1),
    ] {
        let folder = Folder::with(&[("p.naive", &format!("'lay' ≡ some.fork=be {definitions} SCRIPT 'lay' 'go'"))]);
        assert_eq!(folder.run("check p.naive").code, code, "{definitions}");
    }
}

#[test]
fn a_mistake_in_the_text_stops_the_run_with_its_cause() {
    let unbound = "error in 'go': the variable `z` has no value";
    for (text, cause) in [
        ("the.car:z=be", unbound),
        ("the.car:Van=in-the.yard:z", unbound),
        ("IF not all.car=in-the.yard:z THEN true", unbound),
        ("WHILE the.car:z=be true", unbound),
        ("(WHEN some.bus=in-the.yard:z true) and some.bus=be", unbound),
        ("(WHEN the.car:z=red true) or (WHEN false true)", unbound),
        ("some.(in-the.yard:z).car=red", unbound),
        ("many<z>.car=red", unbound),
        ("REPEAT #<(in-the.yard:z).car> true", unbound),
        ("the.car:Van..size = 1 + the.car:z..size", unbound),
        ("PRINT(\"a\", z)", unbound),
        ("the.car:Van=hot  the.car:c=hot ≡ the.car:z=red", unbound),
        ("IF PRINT(1) THEN true", "stands where a condition should"),
        ("not many<2>.car=red", "does not say what is to be done"),
        ("PRINT(1 + some.car..size)", "`..size` needs `the`"),
        ("IF the.car:Van < the.car:Van THEN true", "compared only with = and ≠"),
        ("near(*, the.car:Van)", "`*` has a meaning only before a noun"),
        ("true  the.bus:b ≡ true  the.bus:c ≡ true", "error: `bus` is defined twice"),
        ("true  the.bus:b=red ≡ true  red(the.bus:c) ≡ true", "error: `red` is defined twice"),
        ("true  some.bus=red ≡ true", "must be defined of things with `the`"),
        ("true  1 = 2 ≡ true", "before ≡ must stand"),
    ] {
        let program = format!("'make' ≡ the.car:Van=be  'go' ≡ {text}  'later' ≡ PRINT(0)  SCRIPT 'make' 'go' 'later'");
        let ran = Folder::with(&[("p.naive", &program)]).run("run p.naive --output none");
        assert!(ran.code == 2 && ran.out.lines().count() == 1 && ran.out.contains(cause), "{text}: {ran:?}");
    }
}
