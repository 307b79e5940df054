// Multiplication by repeated addition. The first claim is the loop's invariant: its own proof uses it after one
// round, and the second claim's proof uses it in place of the whole loop.

requires "imp.k"

module MULTIPLY-SPEC
  imports IMP

  syntax Id ::= "$rounds" [token] | "$factor" [token] | "$product" [token]

  claim [loop]:
    <k> while (0 < $rounds) { $product = $product + $factor; $rounds = $rounds - 1; } => .K ...</k>
    <state>
      $rounds  |-> (Rounds:Int => 0)
      $factor  |-> Factor:Int
      $product |-> (Product:Int => Product +Int Rounds *Int Factor)
    </state>
    requires Rounds >=Int 0

  claim [program]:
    <k>
      int $rounds, $factor, $product;
      $rounds = A:Int;
      $factor = B:Int;
      while (0 < $rounds) { $product = $product + $factor; $rounds = $rounds - 1; }
      => .K
    </k>
    <state> .Map => $rounds |-> 0 $factor |-> B $product |-> A *Int B </state>
    requires A >=Int 0
endmodule
