// The goal need not name the result: `?D` is whatever the program leaves, and `ensures` says what is true of it.

requires "imp.k"

module DISTANCE-SPEC
  imports IMP

  syntax Id ::= "$distance" [token]

  claim [distance]:
    <k> if (A:Int < B:Int) { $distance = B - A; } else { $distance = A - B; } => .K ...</k>
    <state>... $distance |-> (_ => ?D:Int) ...</state>
    ensures ?D >=Int 0 andBool (A +Int ?D ==Int B orBool B +Int ?D ==Int A)
endmodule
