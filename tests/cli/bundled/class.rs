use super::{cell, run};
use crate::support::Folder;

fn program(classes: &str, main: &str) -> String {
    format!("{classes} class Main {{ method Main() {{ {main} }} }}")
}

fn printed(classes: &str, main: &str) -> String {
    let output = run("cls", &program(classes, main), "");
    assert_eq!(cell(&output, "k"), ".K");
    output.split_once("<T>").unwrap().0.into()
}

#[test]
fn the_examples_print_what_they_should() {
    let folder = Folder::with_language("class");
    for (example, text) in [
        ("object", "A Var\n3\n"),
        ("shapes", "rectangle of area 6\na square, which is a rectangle of area 16\n"),
        ("stack", "9\n4\n1\n"),
        ("recursion", "gcd(84, 36) = 12\n"),
    ] {
        assert_eq!(folder.out(&format!("run class/examples/{example}.cls --output none")), text);
    }
}

#[test]
fn new_pushes_a_frame_empties_env_and_starts_from_object() {
    let folder = Folder::with_language("class");
    let steps = folder.out("steps class/examples/object.cls --rule new");
    let step = steps.lines().nth(1).unwrap().split_whitespace().next().unwrap();

    let diff = folder.out(&format!("show class/examples/object.cls --at {step} --diff"));
    for change in ["fstack\n  + [0] fstackFrame ( a |-> 2 ,", "env\n  - a |-> 2\n", "crntClass\n  ~ Main → Object\n"]
    {
        assert!(diff.contains(change), "{change} is not in {diff}");
    }
    assert_eq!(cell(&folder.out(&format!("show class/examples/object.cls --at {step}")), "env"), ".Map");
}

#[test]
fn operators_and_statements() {
    let main = r#"
        print(1 + 2 * 3 - -4, " ", 7 / 2, " ", 7 % 2, " ", "n=" + 1 + true);
        print(1 < 2 && 2 >= 2 && !(1 > 2), false && 1 / 0 == 0, true || 1 / 0 == 0, "a" != "a");
        int i, total;
        while (i <= 3) { var square = i * i; total = total + square; i = i + 1; }
        if (total == 0) { print("zero"); } else if (total == 14) { var total = "inner"; print(total); }
        print(total, "\n");"#;
    assert_eq!(printed("", main), "11 3 1 n=1true\ntruefalsetruefalse\ninner\n14\n");
}

#[test]
fn fields_belong_to_the_class_of_the_code_and_methods_to_the_object() {
    let classes = r#"
        class A {
          var x = "a";
          method who() { return "A"; }
          method tell() { return who() + this.who() + x + this.x; }
          method me() { return this; }
        }
        class B extends A { var x = "b"; method who() { return "B" + super.who(); } }"#;
    let main = "var b = new B(); print(b.tell()); b.x = 1; print(b.me().x, b.tell()); var m = b.who; print(m());";
    assert_eq!(printed(classes, main), "BABAaa\n1BABAaa\nBA\n");
}

#[test]
fn constructors_are_inherited_or_called_on_request() {
    let classes = "
        class A { var n; method A(m) { n = m; } }
        class B extends A {}
        class C extends A { method C() { super.A(2); } }
        class D extends B { method D() { super(3); return; n = 0; } }";
    assert_eq!(printed(classes, "print(new B(1).n, new C().n, new D().n);"), "123\n");
}

#[test]
fn objects_are_equal_only_to_themselves() {
    let main = "var a = new Empty(), b = a; print(a == b, a == new Empty(), a == null);";
    assert_eq!(printed("class Empty {}", main), "truefalsefalse\n");
}

#[test]
fn a_mistake_is_stuck_with_the_culprit_in_front() {
    for (classes, main, front) in [
        ("", "var x; print(x);", "x ~> "),
        ("", "new Missing();", "create ( Missing "),
        ("class A extends A {}", "new A();", "create ( A "),
        ("class A { method A(n) {} }", "new A();", "bind ( n "),
        ("", "1 + true;", "1 + true ~> "),
    ] {
        let left = cell(&run("cls", &program(classes, main), ""), "k");
        assert!(left.starts_with(front), "{main}: {left}");
    }
}
