// Each label starts with the verdict that its claim must get.

requires "imp.k"

module CLAIMS
  imports IMP

  syntax Id ::= "a" [token] | "b" [token] | "n" [token]

  // Division rounds towards zero, and is stuck on zero.
  claim [holds-truncates]: <k> X:Int / 2 => 0 </k> requires X ==Int -1 orBool X ==Int 1
  claim [fails-floors]: <k> X:Int / 2 => X divInt 2 </k>
  claim [holds-remainder]: <k> X:Int - X / Y:Int * Y => X %Int Y </k> requires Y ==Int -3 orBool Y ==Int 5
  claim [fails-modulus]: <k> X:Int - X / 3 * 3 => X modInt 3 </k>
  claim [fails-zero-divisor]: <k> 1 / _:Int => ?_:Int </k>
  claim [holds-other-divisor]: <k> 1 / Y:Int => ?_:Int </k> requires Y >Int 0
  claim [fails-rare-value]: <k> X:Int * 3 => ?Y:Int </k> ensures ?Y =/=Int 3 *Int 123456789123456789123456789

  // Truth values.
  claim [holds-both-branches]: <k> if (B:Bool) { a = 1; } else { a = 2; } => .K </k>
    <state> a |-> (_ => #if B #then 1 #else 2 #fi) </state>
  claim [fails-else-branch]: <k> if (_:Bool) { a = 1; } else { a = 2; } => .K </k> <state> a |-> (_ => 1) </state>
  claim [holds-either]: <k> if (_:Bool) { a = 3; } else { a = 4; } => .K </k> <state> a |-> (_ => (3 #Or 4)) </state>
  claim [holds-conjunction]: <k> P:Bool && ! Q:Bool => P andBool notBool Q </k>

  // The rest of a map may or may not have a key.
  claim [fails-undeclared]: <k> a = 1; => .K </k> <state> S => S[a <- 1] </state>
  claim [holds-declared]: <k> a = 1; => .K </k> <state> S => S[a <- 1] </state> requires a in_keys(S)
  claim [fails-redeclared]: <k> int a; {} => .K </k> <state> S => S[a <- 0] </state>
  claim [fails-rest-unchanged]: <k> a = 2; => .K </k> <state> S </state> requires a in_keys(S)
  claim [holds-lookup]: <k> a => S[a] </k> <state> S </state> requires a in_keys(S)
  claim [fails-any-value]: <k> a + 1 => ?_:Int </k> <state> a |-> _ </state>
  claim [holds-keys-differ]: <k> X:Id = 1; Y:Id = 2; ~> X => 1 </k> <state> X |-> (_ => 1) Y |-> (_ => 2) ...</state>
  claim [fails-same-key]: <k> X:Id = 1; Y:Id = 2; ~> X => 1 </k> <state> S => ?_ </state>
    requires X in_keys(S) andBool Y in_keys(S)

  // The rest of <k>.
  claim [fails-with-rest]: <k> b = 1; => .K ...</k> <state>... b |-> (_ => 2) ...</state>
  claim [fails-any-expression]: <k> _:AExp => ?_:Int </k> <state> .Map </state>

  // Existential variables.
  claim [holds-even]: <k> X:Int + X => ?H:Int *Int 2 </k>
  claim [fails-even]: <k> X:Int + X + 1 => ?H:Int *Int 2 </k>
  claim [holds-only-in-ensures]: <k> X:Int + 7 => ?R:Int </k> ensures ?R ==Int X +Int ?D:Int andBool ?D >Int 0
  claim [fails-one-for-two]: <k> a = 5; b = 6; => .K </k> <state> a |-> (_ => ?V) b |-> (_ => ?V) </state>
  claim [fails-goal-undefined]: <k> X:Int * 0 => 0 *Int (1 /Int X) </k>

  // The goal may come before the end, and a run that never ends breaks nothing.
  claim [holds-on-the-way]: <k> a = 7; a = 8; => a = 8; </k> <state> a |-> (_ => 7) </state>
  claim [holds-endless]: <k> while (true) {} => 5 </k>
  claim [vacuous-condition]: <k> X:Int => true </k> requires X >Int 0 andBool X <Int 0

  // Thirty levels of `strict` have a thousand million orders.
  claim [holds-long-sum]:
    <k> a + a + a + a + a + a + a + a + a + a + a + a + a + a + a + a + a + a + a + a + a + a + a + a + a + a + a + a
        + a + a + a => 31 *Int A </k>
    <state> a |-> A:Int </state>
  claim [fails-one-order-only]: <k> a + b => 1 + b </k> <state> a |-> 1 b |-> 2 </state>

  // Loops.
  claim [holds-bounded]: <k> while (n < 3) { n = n + 1; } => .K </k> <state> n |-> (N:Int => 3) </state>
    requires 0 <=Int N andBool N <=Int 3
  claim [fails-late]: <k> n = 0; while (n < N:Int) { n = n + 2; } => .K </k> <state> n |-> (_ => ?M:Int) </state>
    ensures ?M <Int 40
  claim [open-no-invariant]: <k> n = 0; while (n < _:Int) { n = n + 3; } => .K </k> <state> n |-> (_ => ?M:Int) </state>
    ensures ?M >=Int 0
  claim [holds-invariant]: <k> while (0 < n) { n = n - 1; } => .K ...</k> <state>... n |-> (N:Int => 0) ...</state>
    requires N >=Int 0
  claim [holds-two-loops]: <k> while (0 < n) { n = n - 1; } n = M:Int; while (0 < n) { n = n - 1; } => .K </k>
    <state> n |-> (N:Int => 0) </state> requires N >=Int 0 andBool M >=Int 0
  claim [fails-beyond-invariant]: <k> n = _:Int; while (0 < n) { n = n - 1; } => .K </k> <state> n |-> (_ => 0) </state>

  // A claim is no lemma for itself before a step, and a false one is no lemma at all.
  claim [fails-circular]: <k> while (0 < b) { b = b - 1; } => .K ...</k> <state> b |-> (_:Int => 9) </state>
  claim [fails-leaning]: <k> b = 4; while (0 < b) { b = b - 1; } => .K </k> <state> b |-> (_ => 9) </state>
  claim [holds-despite-lemma]: <k> b = 5; while (0 < b) { b = b - 1; } => .K </k> <state> b |-> (_ => 0) </state>
endmodule
