// What NAIVE programs look like.

// Only programs are read with this module: in a rule, a Name would swallow K's variables.
module NAIVE-SYNTAX
  imports NAIVE-GRAMMAR
  imports NAIVE-NAMES

  syntax Quoted ::= r"'[^']*'" [token]
  syntax NotSign ::= r"¬" [token, prec(1)]

  // It is a keyword only before a sentence.
  syntax Name ::= "BE" [token]
endmodule

// Here all that is not ASCII is a letter, so a sign such as ≡ needs a space between it and a name.
// kstep has a finer module in unicode.k.
module NAIVE-NAMES
  imports NAIVE-GRAMMAR

  syntax lexical Letter = r"[A-Za-z_]|[^ -~\t\r\n]"
  syntax Name ::= r"{Letter}({Letter}|[0-9])*" [token]
endmodule

module NAIVE-GRAMMAR
  imports BOOL-SYNTAX
  imports STRING-SYNTAX
  imports UNSIGNED-INT-SYNTAX

  syntax Name [token]
  syntax Quoted [token]
  syntax NotSign [token]

  // A phrase picks things out: `some.(not-clean).car:c` is "some car that is not clean, call it c".
  syntax Phrase ::= Quantifier "." Description
  syntax Quantifier ::= "the" | "some" | "all" | "many" "<" Number ">"

  // `need(the.person:p, *).drink` is a drink that p needs: the star stands for the thing described.
  syntax Description ::= Name
                       | Name ":" Name
                       | "(" Predicate ")" "." Description       [symbol(modified)]
                       | Relation "(" Places ")" "." Description [symbol(placed)]
                       | Name "." Description                    [symbol(adjective), macro]
  syntax Place ::= Phrase | "*"
  syntax Places ::= Place | Place "," Places [symbol(morePlaces)]

  syntax Relation ::= Name | "be" | "nil" | "not" "-" Relation
  syntax Predicate ::= Relation
                     | Relation "-" Phrase         [symbol(towards)]
                     | "(" Relation ")" "-" Phrase [symbol(groupedTowards), macro]

  // `the.job:j..size` is a number that belongs to j.
  syntax Attribute ::= Phrase ".." Name

  syntax Number ::= Int
                  | Name
                  | Attribute
                  | "the" "." NumberNoun ":" Name          [symbol(theNumber), macro]
                  | "#" "<" Description ">"                [symbol(countOf)]
                  | "sum" "<" Description "," Number ">"   [symbol(sumOf)]
                  | "(" Number ")"                         [bracket]
                  | "abs" Number
                  | "sign" Number
                  > left: Number "*" Number | Number "/" Number
                  > left: Number "+" Number | Number "-" Number
  syntax NumberNoun ::= "NUMBER" | "数"

  syntax Comparison ::= "=" | "≠" | "<" | "≤" | ">" | "≥" | "!=" [macro] | "<=" [macro] | ">=" [macro]
  syntax Arrow ::= "→" | "->"

  // Conditions and actions are one sort, since they are written alike.
  syntax Sentence ::= Bool
                    | Phrase "=" Predicate                      [symbol(says)]
                    | Phrase ".." Name                          [symbol(saysBriefly), macro]
                    | Phrase "≠" Predicate                      [symbol(denies), macro]
                    | Phrase "!=" Predicate                     [symbol(deniesInAscii), macro]
                    | Relation "(" Places ")"                   [symbol(call)]
                    | Number Comparison Number                  [symbol(compares)]
                    | Phrase Comparison Phrase                  [symbol(comparesThings)]
                    | "PRINT" "(" Printeds ")"
                    | "(" Sentence ")"                          [bracket]
                    | "DO" Sentences "END"
                    | "DO" "(" Sentence ")"                     [symbol(doOne), macro]
                    | "BE" "(" Sentence ")"                     [symbol(letBe), macro]
                    > "not" Sentence
                    | NotSign Sentence                          [symbol(negation), macro]
                    | "for" Phrase Sentence                     [symbol(forEach)]
                    | "for" Phrase "where" Sentence Sentence    [symbol(forWhere), macro]
                    > Sentence "where" Sentence                 [left, macro]
                    > left:
                      Sentence "and" Sentence
                    | Sentence "∧" Sentence                     [macro]
                    > left:
                      Sentence "or" Sentence
                    | Sentence "∨" Sentence                     [macro]
                    > Sentence Arrow Sentence                   [symbol(implication), right, macro]
                    > Sentence "WHERE" Sentence                 [left]
                    > "IF" Sentence "THEN" Sentence "ELSE" Sentence [avoid]
                    | "IF" Sentence "THEN" Sentence             [macro]
                    | "REPEAT" Number Sentence
                    | "WHEN" Sentence Sentence
                    | "WHILE" Sentence Sentence
                    | "UNTIL" Sentence Sentence                 [macro]
                    | "FOR" Phrase Sentence                     [symbol(looseFor), macro]
                    | "FOR" Phrase "WHERE" Sentence Sentence    [symbol(looseForWhere), macro]

  syntax Sentences ::= Sentence | Sentence Sentences [symbol(andThen)]

  syntax Printed ::= String | Number | Phrase
  syntax Printeds ::= Printed | Printed "," Printeds [symbol(morePrinted)]

  // Three things can be defined: a command, what the things of a noun do by themselves, and a predicate.
  syntax Definition ::= Quoted Means Sentence                [symbol(command)]
                      | "the" "." Description Means Sentence [symbol(behaviour)]
                      | Sentence Means Sentence              [symbol(predicate)]
  syntax Means ::= "≡" | ":="

  syntax Lines ::= List{Quoted, ""}

  // The commands after SCRIPT are run if standard input has none.
  syntax Program ::= Definition
                   | Definition Program [symbol(defineThen)]
                   | "SCRIPT" Lines

  // Short forms, replaced before the run starts.
  rule adjective(Property, Rest) => modified(Property, Rest)
  rule groupedTowards(Relation, Object) => towards(Relation, Object)
  rule theNumber(_, Name) => Name
  rule != => ≠
  rule <= => ≤
  rule >= => ≥
  rule saysBriefly(Subject, Property) => says(Subject, Property)
  rule denies(Subject, Property:Relation) => says(Subject, not - Property)
  rule denies(Subject, towards(Relation, Object)) => says(Subject, towards(not - Relation, Object))
  rule deniesInAscii(Subject, Predicate) => denies(Subject, Predicate)
  rule doOne(Action) => Action
  rule letBe(State) => State
  rule negation(_, Denied) => not Denied
  rule First ∧ Second => First and Second
  rule First ∨ Second => First or Second
  rule implication(Premise, _, Conclusion) => IF Premise THEN Conclusion ELSE true
  rule forWhere(Things, Test, Body) => forEach(Things, Body) WHERE Test
  rule Body where Test => Body WHERE Test
  rule IF Test THEN Action => IF Test THEN Action ELSE true
  rule UNTIL Test:Sentence Action:Sentence => WHILE (not Test) Action
  rule looseFor(Things, Body) => forEach(Things, Body)
  rule looseForWhere(Things, Test, Body) => forEach(Things, Body) WHERE Test
endmodule
