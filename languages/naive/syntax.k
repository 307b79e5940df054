// What NAIVE programs look like.

// Only programs are read with this module: in a rule, a Name would swallow K's variables.
module NAIVE-SYNTAX
  imports NAIVE-GRAMMAR

  // Letters of most scripts, kana and kanji among them, but not signs such as ≡ and ≤.
  syntax lexical Letter = r"[A-Za-z_\u00c0-\u1fff\u3005-\ud7a3\uf900-\ufaff\uff10-\uff19\uff21-\uff3a\uff41-\uff9f]"
  syntax Name ::= r"{Letter}({Letter}|[0-9])*" [token]
endmodule

module NAIVE-GRAMMAR
  imports BOOL-SYNTAX
  imports STRING-SYNTAX
  imports UNSIGNED-INT-SYNTAX

  syntax Name [token]

  // A phrase picks things out: `some.(not-clean).car:c` is "some car that is not clean, call it c".
  syntax Phrase ::= Quantifier "." Description
  syntax Quantifier ::= "the" | "some" | "all" | "many" "<" Number ">"

  // `need(the.person:p, *).drink` is a drink that p needs: the star stands for the thing described.
  syntax Description ::= Name
                       | Name ":" Name
                       | "(" Predicate ")" "." Description           [symbol(modified)]
                       | Name "(" Phrase "," "*" ")" "." Description [symbol(objectOf)]
                       | Name "(" "*" "," Phrase ")" "." Description [symbol(subjectOf), macro]
                       | Name "." Description                        [symbol(adjective), macro]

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

  // Conditions and actions are one sort, since they are written alike.
  syntax Sentence ::= Bool
                    | Phrase "=" Predicate                      [symbol(says)]
                    | Phrase ".." Name                          [symbol(saysBriefly), macro]
                    | Name "(" Phrase "," Phrase ")"            [symbol(saysAsCall), macro]
                    | Number Comparison Number                  [symbol(compares)]
                    | "PRINT" "(" Printeds ")"
                    | "(" Sentence ")"                          [bracket]
                    | "DO" Sentences "END"
                    | "DO" "(" Sentence ")"                     [symbol(doOne), macro]
                    > "not" Sentence
                    | "for" Phrase Sentence                     [symbol(forEach)]
                    | "for" Phrase "where" Sentence Sentence    [symbol(forWhere), macro]
                    > Sentence "where" Sentence                 [left, macro]
                    > Sentence "and" Sentence                   [left]
                    > Sentence "or" Sentence                    [left]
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
  syntax Printeds ::= Printed | Printed "," Printeds

  // Three things can be defined: a command, what the things of a noun do by themselves, and a predicate.
  syntax Definition ::= "'" Words "'" Means Sentence       [symbol(command)]
                      | "the" "." Description Means Sentence [symbol(behaviour)]
                      | "(" Sentence ")" Means Sentence    [symbol(predicate)]
  syntax Means ::= "≡" | ":="

  syntax Word ::= Name | Int | ":" Name [symbol(parameter)]
  syntax Words ::= List{Word, ""}

  syntax Line ::= "'" Words "'" [symbol(line)]
  syntax Lines ::= List{Line, ""}

  // The commands after SCRIPT are run if standard input has none.
  syntax Program ::= Definition
                   | Definition Program [symbol(defineThen)]
                   | "SCRIPT" Lines

  // Short forms, replaced before the run starts.
  rule subjectOf(Relation, Object, Rest) => modified(towards(Relation, Object), Rest)
  rule adjective(Property, Rest) => modified(Property, Rest)
  rule groupedTowards(Relation, Object) => towards(Relation, Object)
  rule theNumber(_, Name) => Name
  rule != => ≠
  rule <= => ≤
  rule >= => ≥
  rule saysBriefly(Subject, Property) => says(Subject, Property)
  rule saysAsCall(Relation, Subject, Object) => says(Subject, towards(Relation, Object))
  rule doOne(Action) => Action
  rule forWhere(Things, Test, Body) => forEach(Things, Body) WHERE Test
  rule Body where Test => Body WHERE Test
  rule IF Test THEN Action => IF Test THEN Action ELSE true
  rule UNTIL Test:Sentence Action:Sentence => WHILE (not Test) Action
  rule looseFor(Things, Body) => forEach(Things, Body)
  rule looseForWhere(Things, Test, Body) => forEach(Things, Body) WHERE Test
endmodule
