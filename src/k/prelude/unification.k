// Unification of terms with variables. A definition that mentions it loads, but every call is refused.

module UNIFICATION
  imports SET

  syntax MetaVariable

  syntax Bool ::= #unifiable(K, K)  [hook(UNIFICATION.unifiable), function, impure]
  syntax K ::= #renameVariables(K)  [hook(UNIFICATION.renameVariables), function, impure]
  syntax KItem ::= #variablesMap(K) [hook(UNIFICATION.variablesMap), function, impure]
  syntax Set ::=
      #metaKVariables(K) [hook(UNIFICATION.metaVariables), function, impure]
    | #variables(K)      [hook(UNIFICATION.variables), function, impure]
  syntax {Sort} Sort ::=
      #freezeKVariables(Sort, K)       [hook(UNIFICATION.freezeVariables), function, impure]
    | #renameMetaKVariables(Sort, Set) [hook(UNIFICATION.rename), function, impure]
endmodule
