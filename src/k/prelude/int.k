// Integers of any size.

// For languages that have a minus operator: with this module alone, `1-2` is three tokens.
module UNSIGNED-INT-SYNTAX
  syntax Int [hook(INT.Int)]
  syntax Int ::= r"[0-9]+" [token, prec(2), prefer]
endmodule

module INT-SYNTAX
  imports UNSIGNED-INT-SYNTAX

  syntax Int ::= r"[\\+\\-]?[0-9]+" [token, prec(2), prefer]
endmodule

module INT-COMMON
  imports INT-SYNTAX
  imports private BOOL

  // `/Int` and `%Int` round towards zero; `divInt` and `modInt` leave a remainder that is never negative.
  syntax Int ::=
      "~Int" Int          [hook(INT.not), symbol(~Int_), function, total, smtlib(notInt)]
    > left:
      Int "^Int" Int      [hook(INT.pow), symbol(_^Int_), function, smt-hook(^)]
    | Int "^%Int" Int Int [hook(INT.powmod), symbol(_^%Int__), function, smt-hook((mod (^ #1 #2) #3))]
    > left:
      Int "*Int" Int      [hook(INT.mul), symbol(_*Int_), function, total, comm, smt-hook(*)]
    | Int "/Int" Int      [hook(INT.tdiv), symbol(_/Int_), function,
                           smt-hook((ite (< #1 0) (- 0 (div (- 0 #1) #2)) (div #1 #2)))]
    | Int "%Int" Int      [hook(INT.tmod), symbol(_%Int_), function,
                           smt-hook((ite (< #1 0) (- 0 (mod (- 0 #1) #2)) (mod #1 #2)))]
    | Int "divInt" Int    [hook(INT.ediv), symbol(_divInt_), function, smt-hook(div)]
    | Int "modInt" Int    [hook(INT.emod), symbol(_modInt_), function, smt-hook(mod)]
    > left:
      Int "+Int" Int      [hook(INT.add), symbol(_+Int_), function, total, comm, smt-hook(+)]
    | Int "-Int" Int      [hook(INT.sub), symbol(_-Int_), function, total, smt-hook(-)]
    > left:
      Int "<<Int" Int     [hook(INT.shl), symbol(_<<Int_), function, smtlib(shlInt)]
    | Int ">>Int" Int     [hook(INT.shr), symbol(_>>Int_), function, smtlib(shrInt)]
    > left:
      Int "&Int" Int      [hook(INT.and), symbol(_&Int_), function, total, comm, smtlib(andInt)]
    > left:
      Int "xorInt" Int    [hook(INT.xor), symbol(_xorInt_), function, total, comm, smtlib(xorInt)]
    > left:
      Int "|Int" Int      [hook(INT.or), symbol(_|Int_), function, total, comm, smtlib(orInt)]

  syntax Bool ::=
      Int "==Int" Int      [hook(INT.eq), symbol(_==Int_), function, total, comm, smt-hook(=)]
    | Int "=/=Int" Int     [hook(INT.ne), symbol(_=/=Int_), function, total, comm, smt-hook(distinct)]
    | Int "<Int" Int       [hook(INT.lt), symbol(_<Int_), function, total, smt-hook(<)]
    | Int "<=Int" Int      [hook(INT.le), symbol(_<=Int_), function, total, smt-hook(<=)]
    | Int ">Int" Int       [hook(INT.gt), symbol(_>Int_), function, total, smt-hook(>)]
    | Int ">=Int" Int      [hook(INT.ge), symbol(_>=Int_), function, total, smt-hook(>=)]
    | Int "dividesInt" Int [hook(INT.divides), function, smt-hook((= (mod #2 #1) 0))]

  syntax Int ::=
      absInt(Int)      [hook(INT.abs), function, total, smt-hook((ite (>= #1 0) #1 (- 0 #1)))]
    | minInt(Int, Int) [hook(INT.min), function, total, smt-hook((ite (<= #1 #2) #1 #2))]
    | maxInt(Int, Int) [hook(INT.max), function, total, smt-hook((ite (>= #1 #2) #1 #2))]
    | log2Int(Int)     [hook(INT.log2), function]
    | bitRangeInt(Int, index: Int, length: Int)           [hook(INT.bitRange), function]
    | signExtendBitRangeInt(Int, index: Int, length: Int) [hook(INT.signExtendBitRange), function]

  // A number from 0 up to the argument, and the seed that decides it.
  syntax Int ::= randInt(Int) [hook(INT.rand), function, impure]
  syntax K ::= srandInt(Int)  [hook(INT.srand), function, impure]
endmodule

module INT
  imports INT-COMMON
  imports private BOOL
  imports private K-EQUAL

  syntax Int ::= freshInt(Int) [hook(INT.fresh), function, total, freshGenerator, private]
endmodule

module INT-KORE
  imports INT-COMMON
endmodule

module INT-SYMBOLIC
  imports INT-COMMON
endmodule

module INT-SYMBOLIC-KORE
  imports INT-COMMON
endmodule
