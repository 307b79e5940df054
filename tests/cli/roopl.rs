//! ROOPL++, as bundled.

use crate::support::{Folder, Ran};

macro_rules! example {
    ($name:literal) => {
        include_str!(concat!("../../languages/roopl/examples/", $name, ".rplpp"))
    };
}

fn run(program: &str) -> Ran {
    Folder::with(&[("p.rplpp", program)]).run("run p.rplpp --output none")
}

#[track_caller]
fn output(program: &str) -> String {
    run(program).quiet_output()
}

fn inverse(program: &str) -> String {
    Folder::with(&[("p.rplpp", program)]).out("run p.rplpp --output none --main-module ROOPL-INVERSE")
}

fn with_main(body: &str) -> String {
    format!(
        "class Box int v  method bump(int n) n += 1
         class Crate inherits Box
         class Program int x int y Box b Box c int[] a  method main() {body}"
    )
}

#[test]
fn the_examples_give_their_results() {
    assert_eq!(output(example!("fibonacci")), "answer = 8\nprevious = 0\ncurrent = 0\n");
    assert_eq!(output(example!("shapes")), "area = 19\nunitArea = 1\n");
    assert_eq!(output(example!("countdown")), "three two one \none two three \nstage = 3\n");
    assert_eq!(
        output(example!("cipher")),
        "encoded: <int> 4278\nmessage[0] = 107\nmessage[1] = 115\nmessage[2] = 116\nmessage[3] = 112\n"
    );
    assert_eq!(
        output(example!("collections")),
        "Tree (Node (<int> 5,Node (<int> 3,Node (<int> 1,nil,nil),nil),nil))\n\
         fromStack = 1\nfromQueue = 1\nfromList = 3\ntreeSum = 9\n"
    );
}

#[test]
fn literals_and_operators() {
    let program = r#"class P int[] r' method main() new int[8] r'
        r'[0] += 0x1F + 0b101 + 'A' + '\n'
        r'[1] += 7-2-1
        r'[2] += -7 / 2 * 10 + -7 % 2
        r'[3] += 6 & 3 | 8 ^ 1
        r'[4] += 1 < 2 = 2
        r'[5] += 2 && 3 || 0
        r'[6] += 3 >= 3 && 2 > 1 && 1 <= 1 && nil != 1
        r'[7] += 'x'
        print("it\'s \065\t\\ ") print("逆\"") // No line break: the report starts its own line."#;
    let values: String =
        [111, 4, -31, 11, 0, 1, 1, 120].iter().zip(0..).map(|(v, i)| format!("r'[{i}] = {v}\n")).collect();
    assert_eq!(output(program), format!("it's A\t\\ 逆\"\n{values}"));
}

#[test]
fn the_index_after_a_dot_sees_the_objects_fields_then_the_callers_names() {
    let program = "class Row int[] cells int at
        class P int at int x int y method main()
            local Row row = nil new Row row new int[3] row.cells row.at += 2 at += 1
                local int first = 0 row.cells[first] += 5 delocal int first = 0
                row.cells[at] += 7
                x <=> row.cells[0] y <=> row.cells[2]
            row.at -= 2 delete int[3] row.cells delete Row row delocal Row row = nil";
    assert_eq!(output(program), "at = 1\nx = 5\ny = 7\n");
}

#[test]
fn a_fall_through_is_undone_from_each_way_in() {
    let program = "class P int trace method main()
        for i in (1..4) do local int x = i
            call step(x) show(x) uncall step(x)
        delocal int x = i end
        method step(int x) switch x
            case 1 x += 10 trace += 1 case 2 x += 20 esac 22:31 break
            case 3 x += 2 esac 5 break
            default x += 100 break hctiws x";
    assert_eq!(output(program), "<int> 31<int> 22<int> 5<int> 104\ntrace = 0\n");
}

#[test]
fn the_library_gives_back_what_it_was_given() {
    let program = "class Sorted inherits LinkedList  method smallest(int v) call get(0, v)
        class P int[] r method main() new int[9] r local int v = 0
            construct Stack s construct Queue q
                for i in (1..2) do v += i call s::push(v) v += i call q::enqueue(v) end
                for i in (0..1) do call s::pop(v) v <=> r[i] call q::dequeue(v) v <=> r[i + 2] end
                call s::isEmpty(v) v <=> r[4]
            destruct q destruct s
            construct Sorted l
                call l::add(30) call l::addFirst(10) call l::add(1, 20) call l::pretty()
                call l::indexOf(30, v) v <=> r[5]
                call l::remove(0, 10) call l::smallest(v) v <=> r[6]
                call l::remove(1, 30) call l::remove(0, 20)
            destruct l
            construct BinaryTree t
                call t::add(2) call t::add(2) call t::add(1)
                call t::contains(2, v) v <=> r[7] call t::contains(3, v) v <=> r[8]
                call t::remove(1) call t::remove(2) call t::remove(2)
            destruct t
        delocal int v = 0";
    let values: String = [2, 1, 1, 2, 1, 2, 20, 1, 0].iter().zip(0..).map(|(v, i)| format!("r[{i}] = {v}\n")).collect();
    assert_eq!(output(program), format!("Linked_List[<int> 10 -> <int> 20 -> <int> 30]\n{values}"));
}

#[test]
fn stacks_and_queues_count_from_their_oldest_item() {
    let program = "class P int bottom int front method main() local int v = 0 construct Stack s construct Queue q
            call s::pretty() call fill(s, q, v) call s::pretty() call q::pretty()
            call s::get(0, bottom) front += q.head.data uncall fill(s, q, v)
        destruct q destruct s delocal int v = 0
        method fill(Stack s, Queue q, int v)
            for i in (1..2) do v += i call s::push(v) v += i call q::enqueue(v) end v += 9 call q::addFirst(v)";
    assert_eq!(
        output(program),
        "Stack[]\nStack[<int> 1 -> <int> 2]\nQueue[<int> 9 -> <int> 1 -> <int> 2]\nbottom = 1\nfront = 9\n"
    );
}

#[test]
fn a_doubly_linked_list_keeps_the_way_back() {
    let program = "class P int back method main() construct DoublyLinkedList l
            call fill(l) call l::pretty()
            back += l.head.right.right.right.left.data * 10 + l.head.right.right.left.left.data uncall fill(l)
        destruct l
        method fill(DoublyLinkedList l) call l::add(2) call l::add(4) call l::add(1, 3) call l::addFirst(1)";
    assert_eq!(output(program), "[<int> 1 <=> <int> 2 <=> <int> 3 <=> <int> 4]\nback = 31\n");
}

#[test]
fn a_program_can_hand_the_library_its_own_cells_and_nodes() {
    let program = "class P int above int total method main()
        construct Stack s local Cell c = nil new Cell c c.data += 7 call s::insertHead(c) s.length += 1
            call s.head::addLast(c) call s::pop(total) delocal Cell c = nil destruct s
        construct Tree t call t::add(5)
            local Node n = nil new Node n call n::setValue(8) call t::insertNode(n, 8) delocal Node n = nil
            above += t.root.right.parent.value call t.root::getSum(total) call t::remove(8) call t::remove(5)
        destruct t";
    assert_eq!(output(program), "above = 5\ntotal = 20\n");
}

#[test]
fn the_library_does_not_use_a_programs_own_cell_or_node() {
    let program = "class Cell int mine  class Node int mine
        class P int n method main() construct Tree t construct LinkedList l construct Node own own.mine += 0
            call t::add(4) call l::add(5) call t::size(n) call l::remove(0, 5) call t::remove(4)
        destruct own destruct l destruct t";
    assert_eq!(output(program), "n = 1\n");
    assert_eq!(output(&inverse(&inverse(program))), "n = 1\n");
}

#[test]
fn why_names_the_assertion_that_failed() {
    let why = Folder::with(&[("p.rplpp", example!("broken-assertion"))]).out("why p.rplpp");
    assert!(why.contains("the assertion `x < 0` should be true"), "{why}");
}

#[test]
fn a_failed_assertion_shows_its_statement() {
    let ran = run(example!("broken-assertion"));
    assert_eq!(ran.code, 1);
    insta::assert_snapshot!(ran.out, @r"
    error: the assertion `x < 0` should be true
    in this statement:
        if x < 0 then
            local int old = x
                x -= 2 * old
            delocal int old = -x
        fi x < 0
    during call Program::main
    ");
}

#[test]
fn each_failure_gives_its_cause_and_statement() {
    let cases = [
        ("from x = 1 do skip until 1", "`x = 1` should be true", "from x = 1 do"),
        ("from x = 0 loop skip until x = 1", "`x = 0` should be false", "until x = 1"),
        ("local int t = 1 t += 1 delocal int t = 1", "`t` is 2 at its end, but should be 1", "delocal int t = 1"),
        ("construct Box t t.v += 4 destruct t", "field `v` of Box#1 has not been cleared: it is 4", "destruct t"),
        ("new int[2] a a[1] -= 1 delete int[2] a", "element 1 of array#0 has not been cleared", "delete int[2] a"),
        ("new Box b new Box b", "`b` is Box#0, not nil", "new Box b"),
        ("new Box b new Box c uncopy Box b c", "`c` is not a copy of `b`", "uncopy Box b c"),
        ("new Box b copy Box b c delete Box b x += c.v", "has been deleted", "x += c.v"),
        ("new Box b call b::bump(x + 1)", "changed `n`, which was passed by value", "call b::bump(x + 1)"),
        ("new Box b uncall b::bump()", "no method `bump` that takes 0", "uncall b::bump()"),
        ("call b::bump(x)", "`b` is nil, not an object", "call b::bump(x)"),
        ("new Bag b", "there is no class `Bag`", "new Bag b"),
        ("new Box b b += 1", "Box#0 is not an integer", "b += 1"),
        ("new int[2] a x <=> a[2]", "`a` has length 2, so there is no element 2", "x <=> a[2]"),
        ("new int[-1] a", "the length is -1", "new int[-1] a"),
        ("x += (1 + z) * 2", "there is no variable `z`", "x += (1 + z) * 2"),
        ("x += 1 / y", "division by zero", "x += 1 / y"),
        ("for i in (1..3) do i += 1 end", "changed the counter `i`", "for i in (1..3) do"),
        ("for i in (1..x) do x += 1 end", "changed a bound", "for i in (1..x) do"),
        ("switch x case 1 skip esac 0 break default skip break hctiws x", "`x = 0` should be false", "hctiws x"),
        ("switch x case 0 skip esac 1:2 break default skip break hctiws x", "as many labels", "esac 1:2"),
    ];
    for (body, cause, statement) in cases {
        let ran = run(&with_main(body));
        let (message, shown) = ran.out.split_once("\nin this statement:\n").unwrap_or_default();
        assert!(ran.code == 1 && message.contains(cause) && shown.contains(statement), "{body}: {ran:?}");
    }
}

#[test]
fn classes_that_make_no_program_are_refused() {
    let cases = [
        ("class A inherits B class B inherits A", "class `A` inherits from itself"),
        ("class A inherits Z", "there is no class `Z`"),
        ("class A class A", "there are two classes `A`"),
        ("class A method m() skip method m() skip", "two methods `m`"),
        ("", "no class has a method `main()`"),
    ];
    for (program, cause) in cases {
        let ran = run(program);
        assert!(ran.code == 1 && ran.out.contains(cause), "{program}: {ran:?}");
    }
}

#[test]
fn what_cannot_be_undone_is_warned_of_once() {
    let ran = run(&with_main(
        "for i in (1..2) do x += 5 x -= x end  new Crate b delete Box b  new int[2] a delete int[1] a
         local int s = 0 skip delocal int t = 0",
    ));
    assert_eq!(ran.code, 0);
    insta::assert_snapshot!(ran.err, @r"
    warning: `x -= x` cannot be undone: it changes its own operands
    warning: `delete Box b` cannot be undone: it should say Crate
    warning: `delete int[1] a` cannot be undone: it should say 2
    warning: the block of `s` ends with the name `t`
    ");
}

#[test]
fn the_inverse_is_a_program_that_runs_backwards() {
    let program = "class P int x int y method main() x += 3 call mix(2)
        method mix(int n) for i in (1..n) do y -= (x + i) * 2 x <=> y end";
    insta::assert_snapshot!(inverse(program), @r"
    class P
        int x
        int y

        method main()
            call mix(2)
            x -= 3

        method mix(int n)
            for i in (n..1) do
                x <=> y
                y += (x + i) * 2
            end
    ");
    assert_eq!(output(program), "x = 15\ny = -8\n");
    let from_the_end = inverse(program).replace("main()", "main() x += 15 y -= 8");
    assert_eq!(output(&from_the_end), "x = 0\ny = 0\n");
}

#[test]
fn inverting_twice_keeps_the_results_even_with_the_library() {
    for program in [example!("shapes"), example!("countdown"), example!("cipher"), example!("collections")] {
        assert_eq!(output(&inverse(&inverse(program))), output(program));
    }
}

#[test]
fn the_steps_of_an_uncall_mirror_those_of_the_call() {
    let folder =
        Folder::with(&[("p.rplpp", "class P int x int y method main() call m() uncall m() method m() x += 1 x <=> y")]);
    let rule =
        |line: &str| serde_json::from_str::<serde_json::Value>(line).unwrap()["rule"].as_str().unwrap().to_owned();
    let rules: Vec<String> = folder.out("steps p.rplpp --json").lines().map(rule).collect();
    assert_eq!(rules.join(" "), "class main call add swap return uncall swap subtract return report write write");
}
