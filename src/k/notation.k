// The notation that rules are written in, beside a definition's own syntax.
// `construct` tells the parser what a production stands for. Variables, casts, sort tests, cells,
// records and labelled applications depend on the definition, so the grammar builder adds those.

module #NOTATION
  imports SORT-BOOL
  imports BUILTIN-ID-TOKENS

  syntax K
  syntax KItem
  syntax KConfigVar [token]
  syntax #KVariable [token]

  syntax #Sentence ::= #RuleBody [construct(sentence)]
                     | #RuleBody "requires" Bool [construct(sentence)]
                     | #RuleBody "when" Bool [construct(sentence), older]
                     | #RuleBody "ensures" Bool [construct(ensures)]
                     | #RuleBody "requires" Bool "ensures" Bool [construct(sentence)]
  syntax #RuleBody ::= K
                     | "[" "[" K "]" "]" Bag [construct(withConfiguration), symbol(#withConfig), avoid]

  syntax K ::= ".K" [construct(sequence)]
             | K "~>" K [construct(sequence), symbol(#KSequence), left]
  syntax {S} S ::= "." [construct(unit)]
                 | "(" S ")" [bracket, group(defaultBracket), applyPriority(1)]
                 | S "=>" S [construct(rewrite), symbol(#KRewrite), non-assoc]
                 | S "#as" S [construct(and), symbol(#KAs)]
                 | "#fun" "(" S ")" "(" S ")" [construct(fun), symbol(#fun2)]
  syntax {S, T} S ::= "#fun" "(" T "=>" S ")" "(" T ")" [construct(lambda), symbol(#fun3)]
                    | "#let" T "=" T "#in" S [construct(let), symbol(#let)]
  syntax Bool ::= left:
                  K ":=K" K [construct(matches), symbol(_:=K_), group(equalEqualK)]
                | K ":/=K" K [construct(differs), symbol(_:/=K_), group(notEqualEqualK)]

  syntax Cell
  syntax Bag ::= Cell
               | ".Bag" [construct(bag), symbol(.Bag)]
               | Bag Bag [construct(bag), symbol(#cells), left]

  // Matching logic. Rules run with `#And` and `#Or`; the rest is for claims and for printing results.
  syntax {S} S ::= "#Top" [symbol(#Top), group(mlUnary), logic]
                 | "#Bottom" [symbol(#Bottom), group(mlUnary), logic]
                 | "#Not" "(" S ")" [symbol(#Not), group(mlUnary, mlOp), logic]
  syntax {S, T} S ::= "#Ceil" "(" T ")" [symbol(#Ceil), group(mlUnary, mlOp), logic]
                    | "#Floor" "(" T ")" [symbol(#Floor), group(mlUnary, mlOp), logic]
                    | "{" T "#Equals" T "}"
                      [symbol(#Equals), group(mlEquals, mlOp), logic, format(%1%i%n%2%d%n%3%i%n%4%d%n%5)]
                    | "#Exists" T "." S [symbol(#Exists), group(mlQuantifier, mlOp), logic]
                    | "#Forall" T "." S [symbol(#Forall), group(mlQuantifier, mlOp), logic]
  syntax {S} S ::= S "#And" S
                   [construct(and), symbol(#And), group(mlAnd, mlOp), left, assoc, format(%i%1%d%n%2%n%i%3%d)]
                 > S "#Or" S [construct(or), symbol(#Or), group(mlOp), left, assoc, format(%i%1%d%n%2%n%i%3%d)]
                 > S "#Implies" S [symbol(#Implies), group(mlImplies, mlOp), logic, format(%i%1%d%n%2%n%i%3%d)]
  syntax priority mlUnary > mlEquals > mlAnd
  syntax priority mlImplies > mlQuantifier
endmodule

// What the engine and generated rules use, whether or not a definition imports it.
module #RUNTIME
  imports #NOTATION
  imports DEFAULT-LAYOUT
  imports BOOL
  imports INT
  imports MAP
  imports LIST
  imports SET

  // Shown where a freezer waits for a value.
  syntax KItem ::= "HOLE" [symbol(#Hole)]
endmodule

// Stands in where a definition declares no configuration.
module #DEFAULT-CONFIGURATION
  configuration <k> $PGM:K </k>
endmodule

// What older versions of K imported unasked, into syntax modules and into the others.
module #OLDER-SYNTAX
  imports DOMAINS-SYNTAX
  imports INT-SYNTAX
endmodule

module #OLDER
  imports DOMAINS

  syntax KItem ::= #parseToken(String, String) [function, hook(STRING.parseToken)]
endmodule
