// Variables of the defined language, and substitution that respects `binder` productions.

module KVAR-SYNTAX
  syntax KVar [hook(KVAR.KVar), token]
endmodule

module KVAR-SYNTAX-PROGRAM-PARSING
  imports BUILTIN-ID-TOKENS

  syntax KVar ::= #LowerId [token] | #UpperId [token] | r"[A-Za-z\\_][A-Za-z0-9\\_]*" [token, prec(1)]
endmodule

module KVAR-COMMON
  imports KVAR-SYNTAX
  imports private STRING

  syntax KVar ::=
      String2KVar(String) [hook(STRING.string2token), function, total]
    | freshKVar(Int)      [hook(STRING.freshToken), function, total, freshGenerator, private]
endmodule

module KVAR
  imports KVAR-COMMON
endmodule

module SUBSTITUTION
  imports KVAR
  imports private MAP

  // `T[V / X]` puts V for X. A map from variables does several at once.
  syntax {Sort} Sort ::=
      Sort "[" KItem "/" KItem "]" [hook(SUBSTITUTION.substOne), function, impure]
    | Sort "[" Map "]"             [hook(SUBSTITUTION.substMany), function, impure]
endmodule
