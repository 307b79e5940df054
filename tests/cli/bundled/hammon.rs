use super::{cell, run};
use crate::support::Folder;

fn results(state: &str) -> String {
    assert_eq!(cell(state, "k"), ".K");
    cell(state, "results").replace("ListItem ( ", "").replace(" )", "")
}

fn check(program: &str, expected: &str) {
    assert_eq!(results(&run("lisp", program, "")), expected, "{program}");
}

#[test]
fn the_examples_give_what_they_should() {
    let folder = Folder::with_language("hammon");
    for (example, printed, values) in [
        ("tour", "1\nNil\n", "first 10 50 2 1 5 %t 1 %nil 3"),
        ("factorial", "24\n", "factorial 24"),
        ("namespaces", "20\n", "double twice 20"),
        ("scope", "8\n", "adder call-on-five 8"),
    ] {
        let output = folder.out(&format!("run hammon/examples/{example}.lisp"));
        assert_eq!((output.split_once("<T>").unwrap().0, &*results(&output)), (printed, values));
    }
}

#[test]
fn values_that_a_body_drops_are_results_too() {
    check("(defun sign (n) (print (= n 0)) (if (= n 0) 0 1)) (sign 0) (sign 7)", "sign %t 0 %nil 1");
}

#[test]
fn operators_take_any_number_of_arguments() {
    check("(+) (*) (+ 4) (- 4) (- 9 2 3) (* 2 3 -4) (/ 24 2 5)", "0 1 4 -4 4 -24 2");
    check("(= 1 1 1) (= 1 1 2) (< 1 2 3) (< 1 3 2) (>= 2 2 1)", "%t %nil %t %nil %t");
}

#[test]
fn only_nil_is_false() {
    check("(if 0 1 2) (if () 1 2) (if nil 1) (if t 1 (missing)) (progn)", "1 2 %nil 1 %nil");
}

#[test]
fn functions_are_scoped_statically() {
    check("(defun f () 1) (defun g () (f)) (defun f () 2) (g) (f)", "f g f 1 2");
    check("(defun outer (x) (defun inner () x) ((lambda (x) (inner)) 2)) (outer 1)", "outer inner 1");

    let state = run("lisp", "(defun peek () x) (defun call (x) (peek)) (call 1)", "");
    assert!(cell(&state, "k").starts_with("x ~> "), "{state}");
}

#[test]
fn a_defun_can_be_called_at_once() {
    check("((defun twice (n) (+ n n)) 4) ((progn 1 (defun one () 1)))", "8 1 1");
}

#[test]
fn funcall_is_a_name_like_any_other() {
    check(
        "((lambda (funcall) (funcall (lambda (n) n) funcall)) 3) (defun funcall (n) (- n)) (funcall 2)",
        "3 funcall -2",
    );
}

#[test]
fn top_level_functions_can_call_each_other() {
    let even = "(defun even? (n) (if (= n 0) t (odd? (- n 1))))";
    let odd = "(defun odd? (n) (if (= n 0) nil (even? (- n 1))))";
    check(&format!("{even} {odd} (even? 4) (even? 3)"), "even? odd? %t %nil");
}
