// A claim that is false: the program leaves the smaller number in both variables, and that need not be X.
// `kstep prove` shows the branch on which both end as Y. Make the condition `X <Int Y`, and the claim holds.

requires "imp.k"

module MINIMUM-SPEC
  imports IMP

  // A name with a `$` cannot be mistaken for a variable of K, but has to be declared.
  syntax Id ::= "$left" [token] | "$right" [token]

  claim [bothEndAsX]:
    <k>
      $left = X:Int;
      $right = Y:Int;
      if ($left < $right) { $right = $left; } else { $left = $right; }
      => .K
    </k>
    <state>... $left |-> (_ => X) $right |-> (_ => X) ...</state>
    requires X =/=Int Y
endmodule
