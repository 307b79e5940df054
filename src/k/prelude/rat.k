// Rational numbers. A whole one is an Int.

module RAT-SYNTAX
  imports INT-SYNTAX
  imports private BOOL

  syntax Rat ::= Int
  syntax Rat ::=
      left:
      Rat "^Rat" Int [hook(RAT.pow), symbol(_^Rat_), function, total]
    > left:
      Rat "*Rat" Rat [hook(RAT.mul), symbol(_*Rat_), function, total]
    | Rat "/Rat" Rat [hook(RAT.div), symbol(_/Rat_), function]
    > left:
      Rat "+Rat" Rat [hook(RAT.add), symbol(_+Rat_), function, total]
    | Rat "-Rat" Rat [hook(RAT.sub), symbol(_-Rat_), function, total]

  syntax Rat ::=
      minRat(Rat, Rat) [hook(RAT.min), symbol(minRat), function, total]
    | maxRat(Rat, Rat) [hook(RAT.max), symbol(maxRat), function, total]

  syntax Bool ::=
      Rat "==Rat" Rat  [hook(RAT.eq), symbol(_==Rat_), function, total]
    | Rat "=/=Rat" Rat [hook(RAT.ne), symbol(_=/=Rat_), function, total]
    | Rat "<Rat" Rat   [hook(RAT.lt), symbol(_<Rat_), function, total]
    | Rat "<=Rat" Rat  [hook(RAT.le), symbol(_<=Rat_), function, total]
    | Rat ">Rat" Rat   [hook(RAT.gt), symbol(_>Rat_), function, total]
    | Rat ">=Rat" Rat  [hook(RAT.ge), symbol(_>=Rat_), function, total]

  syntax Float ::= Rat2Float(Rat, precision: Int, exponentBits: Int) [hook(RAT.toFloat), function]
endmodule

module RAT-COMMON
  imports RAT-SYNTAX

  // In lowest terms, with a denominator above 1.
  syntax Rat ::= "<" Int "," Int ">Rat" [symbol(Rat:fraction), format(%2 /Rat %4)]
endmodule

module RAT
  imports RAT-SYNTAX
  imports private BOOL
  imports private INT
  imports private RAT-COMMON

  syntax Int ::= gcdInt(Int, Int) [hook(INT.gcd), function]
endmodule

module RAT-KORE
  imports private RAT-COMMON
endmodule

module RAT-SYMBOLIC
  imports private RAT-COMMON
endmodule
