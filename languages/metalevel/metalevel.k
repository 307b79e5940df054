// Meta-level modules: an interpreter is put together from attribute-grammar modules, in any order.
//
// A module declares constructors, attributes, and rules that give attributes their values. Modules meet only in
// attributes, and each is assigned once, so modules that do not fit together cannot go wrong quietly.
// A good order to read in: grammar.k, state.k, attributes.k, composition.k, expressions.k.

requires "expressions.k"

module METALEVEL
  imports METALEVEL-EXPRESSIONS

  // The commands of a `compose` block.
  rule .Commands => .K
  rule First:Command Rest:Commands => First ~> Rest

  rule <k> let Name = V:Value; => .K ...</k> <env> Env => Env[Name <- V] </env>

  syntax KItem ::= "printLine"
  rule print Parts; => each(Parts, .List) ~> printLine
  rule [print]:
    <k> all(Parts) ~> printLine => .K ...</k>
    <output>... .List => ListItem(joined(Parts, " ") ++ "\n") </output>
endmodule
