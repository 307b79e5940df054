// Arrays, whose unwritten places hold a default.

module ARRAY-SYNTAX
  imports private LIST

  syntax Array ::=
      Array "[" key: Int "<-" value: KItem "]"                [hook(ARRAY.update), symbol(_[_<-_]), function]
    | Array "[" Int "<-" "undef" "]"                          [hook(ARRAY.remove), function]
    | fillArray(Array, index: Int, length: Int, value: KItem) [hook(ARRAY.fill), function]
    | updateArray(Array, index: Int, List)                    [hook(ARRAY.updateAll), function]

  syntax KItem ::= Array "[" Int "]"          [hook(ARRAY.lookup), function]
  syntax Bool ::= Int "in_keys" "(" Array ")" [hook(ARRAY.in_keys), function, total]
endmodule

module ARRAY-IN-K [private]
  imports public ARRAY-SYNTAX
  imports private BOOL
  imports private INT
  imports private K-EQUAL
  imports private LIST

  syntax Array ::= makeArray(length: Int, value: KItem) [hook(ARRAY.make), function, public]

  // The items up to the last one written, the length, and the default.
  syntax Array ::= arr(List, Int, KItem) [symbol(Array:value)]
endmodule

module ARRAY
  imports ARRAY-IN-K
endmodule

module ARRAY-KORE
  imports ARRAY-IN-K
endmodule

module ARRAY-SYMBOLIC
  imports ARRAY-IN-K
endmodule
