// Truth values, and equality of any two terms.

module SORT-BOOL
  syntax Bool [hook(BOOL.Bool)]
endmodule

module BOOL-SYNTAX
  imports SORT-BOOL

  syntax Bool ::= "true" [token] | "false" [token]
endmodule

module BOOL-COMMON
  imports BOOL-SYNTAX
  imports private BASIC-K

  // The six connectives share one level, and each associates only with itself.
  syntax Bool ::=
      "notBool" Bool [hook(BOOL.not), symbol(notBool_), function, total, group(boolOperation), smt-hook(not)]
    > Bool "andBool" Bool
        [hook(BOOL.and), symbol(_andBool_), function, total, left, group(boolOperation), smt-hook(and)]
    | Bool "andThenBool" Bool
        [hook(BOOL.andThen), symbol(_andThenBool_), function, total, left, group(boolOperation), smt-hook(and)]
    | Bool "orBool" Bool
        [hook(BOOL.or), symbol(_orBool_), function, total, left, group(boolOperation), smt-hook(or)]
    | Bool "orElseBool" Bool
        [hook(BOOL.orElse), symbol(_orElseBool_), function, total, left, group(boolOperation), smt-hook(or)]
    | Bool "xorBool" Bool
        [hook(BOOL.xor), symbol(_xorBool_), function, total, left, group(boolOperation), smt-hook(xor)]
    | Bool "impliesBool" Bool
        [hook(BOOL.implies), symbol(_impliesBool_), function, total, left, group(boolOperation), smt-hook(=>)]
    > left:
      Bool "==Bool" Bool  [hook(BOOL.eq), symbol(_==Bool_), function, total, comm, smt-hook(=)]
    | Bool "=/=Bool" Bool [hook(BOOL.ne), symbol(_=/=Bool_), function, total, comm, smt-hook(distinct)]
endmodule

module BOOL-KORE
  imports BOOL-COMMON
endmodule

module BOOL
  imports BOOL-COMMON
endmodule

module K-EQUAL-SYNTAX
  imports private BASIC-K
  imports private BOOL

  syntax Bool ::= left:
      K "==K" K  [hook(KEQUAL.eq), symbol(_==K_), function, total, comm, group(equalEqualK), smt-hook(=)]
    | K "=/=K" K [hook(KEQUAL.ne), symbol(_=/=K_), function, total, comm, group(notEqualEqualK), smt-hook(distinct)]
  syntax priority equalEqualK notEqualEqualK > boolOperation mlOp

  // Only the chosen branch is evaluated.
  syntax {Sort} Sort ::= "#if" Bool "#then" Sort "#else" Sort "#fi"
    [hook(KEQUAL.ite), symbol(ite), function, total, smt-hook(ite)]
endmodule

module K-EQUAL-KORE
  imports K-EQUAL-SYNTAX
endmodule

module K-EQUAL
  imports K-EQUAL-SYNTAX
  imports private BOOL
endmodule
