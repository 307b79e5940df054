//! Meta-levels in Scheme, and the Scheme that they are written in.

use crate::metalevel::{failure, output};

/// Writes each expression after the definitions, in one run, and compares it with its text.
#[track_caller]
fn check(definitions: &str, cases: &[(&str, &str)]) {
    let writing: String = cases.iter().map(|(expression, _)| format!("(write {expression}) (newline)\n")).collect();
    let written = output(&format!("{definitions}\n{writing}"));
    let found: Vec<(&str, &str)> = cases.iter().map(|case| case.0).zip(written.lines()).collect();
    assert_eq!(found, cases);
}

#[test]
fn the_example_extends_its_sums_both_ways() {
    assert_eq!(output(include_str!("../../languages/metalevel/examples/scheme.ag")), "42\n(1 20)\n");
}

#[test]
fn attributes_are_inherited_along_any_path() {
    let tags = "; 深さ
        (define-tag (leaf))
        (define-tag (wrap (kid)) ((kid depth) (lambda (n) (lambda () (+ $n:depth 1)))))
        (define-tag (top (kid) (kid depth) (kid kid colour)))
        (define tree (top (wrap (leaf)) 10 'red))";
    check(
        tags,
        &[
            ("$tree:kid:kid:depth", "11"),
            ("(node-evaluate tree '(kid kid colour))", "red"),
            ("(node->tag $tree:kid)", "wrap"),
            ("(eq? $tree (node-evaluate tree '()))", "#t"),
            ("(map car (node->attrs $tree:kid))", "(depth kid)"),
        ],
    );
}

#[test]
fn a_rule_runs_once_and_a_lazy_argument_can_close_a_circle() {
    let tags = "(define runs 0)
        (define-tag (link (next)) ((cost) (lambda (n) (lambda () (set! runs (+ runs 1)) 5))))
        (define ring (link-lazy (make-node 'link ring)))
        (define-tag (stop))
        (define-list chain (lambda (ignored rest) (link rest)) (stop))";
    check(
        tags,
        &[
            ("runs", "0"),
            ("(+ $ring:cost $ring:next:next:cost)", "10"),
            ("runs", "1"),
            ("(node->tag (node-evaluate (chain 1 2) '(next next)))", "stop"),
        ],
    );
}

#[test]
fn a_cell_goes_through_its_four_states() {
    check(
        "(define c (cell-alloc))",
        &[
            ("(cell-uninitialized? c)", "#t"),
            ("(begin (cell-set-thunk! c (lambda () (list (cell-evaluating? c)))) (cell-unevaluated? c))", "#t"),
            ("(cell-ref c)", "(#t)"),
            ("(list (cell-evaluated? c) (cell-unevaluated? c))", "(#t #f)"),
        ],
    );
}

#[test]
fn conflicts_name_their_lines() {
    let tag = "(define-tag (a) ((x) (lambda (n) (lambda () $n:y))))\n";
    let asked = "\n(display (node-evaluate (a) '(x)))";
    let with_rule = |rule: &str| format!("{tag}(define-attr a {rule}){asked}");
    insta::assert_snapshot!(failure(&format!("{tag}{asked}")), @r"
    conflict: no rule for attribute y of constructor a
      while evaluating a#0.x, by `a: x` at line 1
    ");
    insta::assert_snapshot!(failure(&with_rule("(y) (lambda (n) (lambda () $n:x))")), @r"
    conflict: attribute x of constructor a depends on itself
      while evaluating a#0.y, by `a: y` at line 2
      while evaluating a#0.x, by `a: x` at line 1
    ");
    assert_eq!(
        failure(&with_rule("(x) (lambda (n) (lambda () 2))")),
        "conflict: two rules for attribute x of constructor a: `a: x` at line 1 and `a: x` at line 2\n"
    );
    let said_again = "(define-attr a (y) (lambda (n) (lambda () 7)))\n".repeat(2);
    assert_eq!(output(&format!("{tag}{said_again}{asked}")), "7");
}

#[test]
fn sets_environments_and_the_other_helpers() {
    check(
        "(define s (set 'b 2 \"s\" '(1) 'a 2 #t '()))",
        &[
            ("s", r#"(() #t 2 a b (1) "s")"#),
            ("(list (set-size s) (set-has? s (list 1)) (set-has? s 3) (set-contain? s (set 'a 2)))", "(7 #t #f #t)"),
            ("(set-union (set 3) (set-add (set 2) 1 3) (list->set '(9 9)))", "(1 2 3 9)"),
            ("(list (set-del (set 1 2 3) 2) (set-subtract (set 1 2 3) (set 1) (set 3)))", "((1 3) (2))"),
            ("(set-intersect (set 1 2 3) (set 2 3) (set 3 4))", "(3)"),
            ("(list (set-first (set 2 1)) (set-rest (set 2 1)) (set-empty? (set)))", "(1 (2) #t)"),
            ("(env-ref (env-extend (env-extend (env-empty) 'x 1) 'y 2) 'x)", "1"),
            ("(list (assoc-cps 1 '((1 . a)) cdr list) (assoc-cps 2 '((1 . a)) cdr list))", "(a ())"),
            (
                "(list (rassoc 'a '((1 . a))) (filter odd? '(1 2 3)) (filter-cps odd? '(1 2 3) cons))",
                "((1 . a) (1 3) ((1 3) 2))",
            ),
            ("(list (headk '(1 2 3) 2) (tailk '(1 2 3) 2))", "((1 2) (3))"),
            (r#"(list (str-split "a::b" #\:) (str-join '("a" "b") #\-))"#, r#"(("a" "" "b") "a-b")"#),
            (r"(list (sym-split 'a:b #\:) (sym-append 'a '-b))", "((a b) a-b)"),
        ],
    );
}

#[test]
fn make_automaton_numbers_the_states_as_it_finds_them() {
    let grammar = "(define (items-from it) (if (last-item? it) (set it) (set-add (items-from (next-item it)) it)))
        (define made (make-automaton 'L (set-union (items-from (item 'L '() '(L x))) (items-from (item 'L '() '())))))";
    check(
        grammar,
        &[
            ("(car (rassoc 0 (car made)))", "((L = () ()) (L = () (L x)) (top = () (L)))"),
            ("(cadr made)", "((2) (1 (x . 2)) (0 (L . 1)))"),
            ("(caddr made)", "((2 (L = (L x) ())) (1 (top = (L) ())) (0 (L = () ())))"),
            ("(cdddr made)", "(0 (top = (L) ()))"),
        ],
    );
}

#[test]
fn data_read_and_write_alike() {
    let data = ["-2", "木", r#""b\"c\\ ;""#, r"#\(", r"#\space", "#f", "()", "(1 2 . 3)", "#(1 (a-b) set!)"];
    let quoted: Vec<String> = data.iter().map(|datum| format!("'{datum}")).collect();
    check("", &quoted.iter().map(String::as_str).zip(data).collect::<Vec<_>>());
    assert_eq!(output("(list 1)\n(display '(\"two\nlines\"　#\\b)); comment"), "(two\nlines b)");
}

#[test]
fn the_special_forms() {
    check(
        "(define (late) (define (get) (* a b)) (define a 2) (define b 7) (get))",
        &[
            ("(late)", "14"),
            ("(let* ((a 1) (b (+ a 1)) (a (* b 5))) (list a b))", "(10 2)"),
            ("(letrec ((down (lambda (n) (if (zero? n) 'done (down (- n 1)))))) (down 9))", "done"),
            ("(let loop ((i 0) (seen '())) (if (= i 3) seen (loop (+ i 1) (cons i seen))))", "(2 1 0)"),
            ("(do ((i 0 (+ i 1)) (sum 0 (+ sum i))) ((= i 5) sum))", "10"),
            ("(list (cond (#f 1) ((assv 2 '((2 . b))) => cdr)) (cond (#f) (else 3)))", "(b 3)"),
            ("(list (case 'x ((a b) 1) ((x) 2)) (case 9 ((1) 1) (else 'e)))", "(2 e)"),
            ("(list (and) (and 1 2) (or) (or #f '()))", "(#t 2 #f ())"),
            ("`(1 ,(+ 1 1) ,@(list 3 4) #(,(late)) . ,(+ 2 3))", "(1 2 3 4 #(14) . 5)"),
            ("`(`(,(a ,(late))))", "((quasiquote ((unquote (a 14)))))"),
            ("(list ((lambda all all)) ((lambda (a . rest) rest) 1 2))", "(() (2))"),
            ("(let ((if list)) (if 1 2 3))", "(1 2 3)"),
            ("(let* ((n 0) (once (delay (begin (set! n (+ n 1)) n)))) (+ (force once) (force once)))", "2"),
            ("(+ 1 (call-with-current-continuation (lambda (leave) (+ 10 (leave 2)))))", "3"),
        ],
    );
}

#[test]
fn pairs_vectors_and_variables_have_identity() {
    let definitions = "(define whole (list 1 2)) (define part (cdr whole)) (define row (make-vector 2 0))
        (define (counter) (let ((n 0)) (lambda () (set! n (+ n 1)) n))) (define tick (counter))";
    check(
        definitions,
        &[
            ("(begin (set-car! part 'two) (append! whole '() (list 3)) (list whole part))", "((1 two 3) (two 3))"),
            ("(list (eq? part (cdr whole)) (eq? (list 1) (list 1)) (equal? part '(two 3)))", "(#t #f #t)"),
            ("(begin (vector-set! row 1 'z) (list row (equal? row '#(0 z))))", "(#(0 z) #t)"),
            ("(begin (tick) (list (tick) ((counter))))", "(2 1)"),
        ],
    );
}

#[test]
fn integers_lists_and_strings() {
    check(
        "",
        &[
            ("(list (+) (- 5) (- 10 1 2) (/ 12 3 2) (expt 2 70))", "(0 -5 7 2 1180591620717411303424)"),
            ("(list (quotient -7 2) (remainder -7 2) (modulo -7 2) (modulo 7 -2) (gcd 12 -18))", "(-3 -1 1 -1 6)"),
            (r#"(list (< 1 2 3) (< 1 3 2) (>= 3 3 1) (string<? "a" "b") (char=? #\a #\b))"#, "(#t #f #t #t #f)"),
            ("(list (map + '(1 2) '(10 20)) (apply + 1 '(2 3)) (append '(1) '() 2))", "((11 22) 6 (1 . 2))"),
            ("(list (member '(1) '(0 (1))) (memq (list 1) '((1))) (list-ref '(a b) 1))", "(((1)) #f b)"),
            (r#"(list (substring (string-append "he" "llo") 1 3) (string->number "-7"))"#, r#"("el" -7)"#),
        ],
    );
}

#[test]
fn a_program_can_define_its_own_forms_over_the_built_in_ones() {
    let definitions = "(define define-tag
          (procedure->memoizing-macro (lambda (form env) `(define ,(cadr form) (list ',(caadr form) ,@(cdadr form))))))
        (define (node-evaluate node path) (cons path node))
        (define-tag (point x y))
        (define origin (point 0 0))";
    check(definitions, &[("$origin:x", "((x) point 0 0)")]);
}

#[test]
fn each_mistake_is_named_with_its_line() {
    let cases = [
        ("(display (+ 1\n2)", "the form that starts here never ends"),
        ("(list))", "this `)` is out of place"),
        ("'(1 . 2 3)", "this `)` is out of place"),
        ("\"a\n", "this string is never closed"),
        ("1.5", "1.5 is not supported: the only numbers are integers"),
        ("(/ 1 2)", "1/2 is not supported: the only numbers are integers"),
        ("#x10", "#x10 is not supported"),
        ("(define-syntax a 1)", "define-syntax is not defined"),
        ("(set! y 1)", "y is not defined, so it cannot be set"),
        ("(letrec ((a b) (b 1)) a)", "b is used before its definition"),
        ("(let ((x)) 1)", "(let ((x)) 1) is not well formed"),
        ("(cadr '(1))", "(cadr (1)) has no value"),
        ("(+ 1 'a)", "(+ 1 a) has no value"),
        ("(1 2)", "1 is not a procedure"),
        ("((lambda (a) a) 1 2)", "a procedure of 1 parameter(s) is given (1 2)"),
        ("(error \"no good:\" \"a\" 2)", "no good: \"a\" 2"),
        ("(env-ref (env-empty) 'z)", "undefined variable z"),
        ("(define-attr b (x) car)", "there is no tag b"),
        ("(define-attr a () car)", "(define-attr a () car) is not well formed"),
        ("(a)", "constructor a takes 1 argument(s), not 0"),
        ("(node-evaluate (a 1) '(x y))", "1 is not a node, so it has no attribute y"),
    ];
    for (mistake, cause) in cases {
        assert_eq!(failure(&format!("(define-tag (a (x)))\n\n{mistake}")), format!("error: line 3: {cause}\n"));
    }
}
