// What an expression can evaluate to.

requires "grammar.k"

module METALEVEL-VALUES
  imports METALEVEL-GRAMMAR
  imports LIST
  imports MAP
  imports SET

  // `format` says how to print a term: `%3` is the third item of the production, so `node(App, 4)` is App#4.
  // Environments are left out, since they would bury the rest.
  syntax Node ::= node(Id, Int) [format(%3#%5)]
  syntax Value ::= Literal | Node
                 | list(List)
                 | tuple(List)
                 | set(Set)
                 | closure(Ids, Exp, Map) [format(fun %3 -> %5)]
                 | delayed(Exp, Map)      [format(lazy %3)]
                 | builder(Id)            [format(%3)]
                 | builtin(String)
  syntax Exp ::= Value
  syntax KResult ::= Value
endmodule
