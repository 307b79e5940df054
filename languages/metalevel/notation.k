// The notation for tuples and lists, as calls of built-ins. The left sides go by the symbols that grammar.k gives.

requires "values.k"

module METALEVEL-NOTATION
  imports METALEVEL-NOTATION-GRAMMAR
  imports METALEVEL-VALUES

  rule tupleOf(First, Rest) => builtin("tuple")(First, Rest)
  rule lengthOf(Whole) => builtin("size")(Whole, .Exps)
  rule partOf(At, Whole) => builtin("#")(At, Whole, .Exps)
  rule prepended(First, Rest) => builtin(":")(First, Rest, .Exps)
  rule appended(Front, Back) => builtin("++")(Front, Back, .Exps)
endmodule
