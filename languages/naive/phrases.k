// Taking sentences apart. Nothing here looks at the world.

module NAIVE-PHRASES
  imports NAIVE-CELLS

  syntax String ::= spelling(Name) [function, total, hook(STRING.token2string)]
  syntax Name ::= named(String)    [function, total, hook(STRING.string2token)]

  // The names that have a meaning of their own.
  syntax Name ::= "%in" [macro] | "%at" [macro] | "%of" [macro] | "%by" [macro] | "%to" [macro] | "%thing" [macro]
  rule %in => #token("in", "Name")
  rule %at => #token("at", "Name")
  rule %of => #token("of", "Name")
  rule %by => #token("by", "Name")
  rule %to => #token("to", "Name")
  rule %thing => #token("THING", "Name")

  // `nothing` is what `some` stands for when it has found none.
  syntax Thing ::= Name | Int | "nothing"

  syntax String ::= text(Thing) [function, total]
  rule text(Name:Name) => spelling(Name)
  rule text(N:Int) => Int2String(N)
  rule text(nothing) => "nothing"

  // Every sentence comes down to `about(phrase, remark)`, and that to `said(thing, remark)` for each thing
  // that the phrase picks out. A remark is a sentence with a gap for one thing.
  syntax KItem ::= about(Phrase, Remark) | said(Thing, Remark)
  syntax Remark ::= Predicate
                  | from(Thing, Relation)             // the gap is the object
                  | onto(Relation, Thing)             // the gap is the subject
                  | whose(Name, Comparison, Number)   // the gap owns a number
                  | regardless(Sentence)              // the sentence finds the thing by its name

  syntax Description ::= restricted(Description, Sentence)

  // A description without a name of its own goes by its noun, so that `the.car` can follow `some.car`.
  syntax Description ::= core(Description) [function, total]
  rule core(modified(_, Rest)) => core(Rest)
  rule core(objectOf(_, _, Rest)) => core(Rest)
  rule core(restricted(Rest, _)) => core(Rest)
  rule core(Bare) => Bare [owise]

  syntax Name ::= noun(Description) [function] | variable(Description) [function]
  rule noun(#token("物", "Name")) => %thing
  rule noun(Noun:Name) => Noun requires Noun =/=K #token("物", "Name")
  rule noun(Noun:Name : _) => noun(Noun)
  rule noun(Described) => noun(core(Described)) [owise]

  rule variable(Noun:Name) => Noun
  rule variable(_ : Name) => Name
  rule variable(Described) => variable(core(Described)) [owise]

  // What must hold of a thing for it to fit a description.
  syntax K ::= demands(Description, Thing) [function, total]
  rule demands(modified(Modifier, Rest), It) => said(It, Modifier) ~> demands(Rest, It)
  rule demands(objectOf(Relation, Subject, Rest), It) => about(Subject, onto(Relation, It)) ~> demands(Rest, It)
  rule demands(restricted(Rest, Test), It) => demands(Rest, It) ~> Test
  rule demands(_, _) => .K [owise]

  // What `the` points at. `unbound` has no rules, so a variable without a value stops the run with an error.
  syntax Thing ::= referent(Description, Map) [function] | unbound(Name) [function]
  rule referent(Described, Scope) => {Scope[variable(Described)]}:>Thing requires variable(Described) in_keys(Scope)
  rule referent(Described, _) => #if isProper(core(Described)) #then variable(Described)
                                 #else unbound(variable(Described)) #fi [owise]

  // One Latin letter, perhaps with digits after it, is a variable. Any other name is a proper name.
  syntax Bool ::= isProper(Description) [function, total] | onlyDigits(String) [function, total]
  rule isProper(_ : Name)
    => ordChar(substrString(spelling(Name), 0, 1)) >Int 127 orBool notBool onlyDigits(afterFirst(spelling(Name)))
  rule isProper(_) => false [owise]

  rule onlyDigits("") => true
  rule onlyDigits(Text) => findChar(Text, "0123456789", 0) ==Int 0 andThenBool onlyDigits(afterFirst(Text)) [owise]

  syntax String ::= afterFirst(String) [function]
  rule afterFirst(Text) => substrString(Text, 1, lengthString(Text))

  // WHERE narrows the first phrase that has a choice to make, or else the subject.
  syntax Sentence ::= narrow(Sentence, Sentence) [function, total]
  rule narrow(says(the . Subject, towards(Relation, Quantifier . Object)), Test)
    => says(the . Subject, towards(Relation, Quantifier . restricted(Object, Test)))
    requires Quantifier =/=K the [priority(40)]
  rule narrow(says(Quantifier . Subject, Predicate), Test) => says(Quantifier . restricted(Subject, Test), Predicate)
  rule narrow(compares(Quantifier . Owner .. Name, Comparison, Right), Test)
    => compares(Quantifier . restricted(Owner, Test) .. Name, Comparison, Right)
    requires Quantifier =/=K the [priority(40)]
  rule narrow(compares(Left, Comparison, Quantifier . Owner .. Name), Test)
    => compares(Left, Comparison, Quantifier . restricted(Owner, Test) .. Name)
    requires Quantifier =/=K the
  rule narrow(forEach(Quantifier . Things, Body), Test) => forEach(Quantifier . restricted(Things, Test), Body)
  rule narrow(First and Second, Test) => narrow(First, Test) and Second
  rule narrow(Body WHERE First, Second) => narrow(narrow(Body, First), Second)
  rule narrow(Body, Test) => IF Test THEN Body ELSE true [owise]

  // To make a sentence false is to make its opposite true.
  syntax Sentence ::= opposite(Sentence) [function]
  rule opposite(Truth:Bool) => notBool Truth
  rule opposite(not Sentence) => Sentence
  rule opposite(First and Second) => opposite(First) or opposite(Second)
  rule opposite(First or Second) => opposite(First) and opposite(Second)
  rule opposite(Body WHERE Test) => opposite(narrow(Body, Test))
  rule opposite(forEach(Things, Body)) => forEach(dual(Things), opposite(Body))
  rule opposite(says(Subject, Property:Relation)) => says(dual(Subject), not - Property)
  rule opposite(says(Subject, towards(Relation, Object))) => says(dual(Subject), towards(not - Relation, dual(Object)))

  syntax Phrase ::= dual(Phrase) [function]
  rule dual(the . Described) => the . Described
  rule dual(some . Described) => all . Described
  rule dual(all . Described) => some . Described
endmodule
