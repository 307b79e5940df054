// Meta-level modules: an interpreter is put together from attribute-grammar modules, in any order.
//
// A module declares constructors, attributes, and rules that give attributes their values. Modules meet only in
// attributes, and each is assigned once, so modules that do not fit together cannot go wrong quietly.
// A good order to read in: grammar.k, state.k, attributes.k, composition.k, constructors.k, expressions.k.
// The files called scheme-*.k give the same nodes and attributes a second notation.

requires "automaton.k"
requires "expressions.k"
requires "moves.k"
requires "notation.k"
requires "scheme.k"

module METALEVEL
  imports METALEVEL-AUTOMATON
  imports METALEVEL-COMMANDS
  imports METALEVEL-MOVES
  imports METALEVEL-NOTATION
  imports METALEVEL-SCHEME
endmodule

// The commands of a `compose` block.
module METALEVEL-COMMANDS
  imports METALEVEL-EXPRESSIONS

  rule .Commands => .K
  rule First:Command Rest:Commands => First ~> Rest

  rule <k> let Name = V:Value; => .K ...</k> <env> Env => Env[Name <- V] </env>

  syntax KItem ::= "printLine"
  rule print Parts; => each(Parts, .List) ~> printLine
  rule all(Parts) ~> printLine => emit(joined(Parts, " ") ++ "\n")
endmodule
