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

  // Text that has no meaning, such as a variable without a value. Functions hand it on, and it stops the run.
  syntax Mistake ::= mistake(String)
  syntax Sentence ::= Mistake

  // Every sentence comes down to `about(phrase, remark)`, and that to `said(thing, remark)` for each thing
  // that the phrase picks out. A remark is a sentence with a gap for one thing.
  syntax KItem ::= about(Phrase, Remark) | said(Thing, Remark)
  syntax Remark ::= Predicate
                  | between(Relation, List, List)     // the things before the gap, and the places after it
                  | whose(Name, Comparison, Number)   // the gap owns a number
                  | comparedWith(Comparison, Phrase)  // the gap is the left side
                  | secondTo(Thing, Comparison)       // the gap is the right side
                  | regardless(Sentence)              // the sentence finds the thing by its name

  // A relation, the things found for its first places, and its other places: each a phrase or a thing.
  syntax KItem ::= filling(Relation, List, List)

  syntax List ::= listOf(Places) [function, total]
  rule listOf(Last:Place) => ListItem(Last)
  rule listOf(morePlaces(First, Others)) => ListItem(First) listOf(Others)

  syntax List ::= inForStar(Thing, List) [function]
  rule inForStar(_, .List) => .List
  rule inForStar(It, ListItem(*) Others) => ListItem(It) inForStar(It, Others)
  rule inForStar(It, ListItem(Other:Phrase) Others) => ListItem(Other) inForStar(It, Others)

  // The same sentence as a relation with its places in brackets.
  syntax Sentence ::= asCall(Sentence) [function, total]
  rule asCall(says(Subject, Property:Relation)) => call(Property, Subject)
  rule asCall(says(Subject, towards(Relation, Object))) => call(Relation, morePlaces(Subject, Object))
  rule asCall(Other) => Other [owise]

  // Whether a relation is affirmed, and what it is without its `not-`. To be `nil` is not to `be`.
  syntax Bool ::= isAffirmed(Relation) [function, total]
  rule isAffirmed(not - Relation) => notBool isAffirmed(Relation)
  rule isAffirmed(nil) => false
  rule isAffirmed(_) => true [owise]

  syntax Relation ::= positive(Relation) [function, total]
  rule positive(not - Relation) => positive(Relation)
  rule positive(nil) => be
  rule positive(Relation) => Relation [owise]

  syntax Description ::= restricted(Description, Sentence)

  // A description without a name of its own goes by its noun, so that `the.car` can follow `some.car`.
  syntax Description ::= core(Description) [function, total]
  rule core(modified(_, Rest)) => core(Rest)
  rule core(placed(_, _, Rest)) => core(Rest)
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
  rule demands(placed(Relation, Places, Rest), It) => filling(Relation, .List, inForStar(It, listOf(Places))) ~> demands(Rest, It)
  rule demands(restricted(Rest, Test), It) => demands(Rest, It) ~> Test
  rule demands(_, _) => .K [owise]

  // What `the` points at.
  syntax Referent ::= Thing | Mistake
  syntax Referent ::= referent(Description, Map) [function]
  rule referent(Described, Scope) => {Scope[variable(Described)]}:>Thing requires variable(Described) in_keys(Scope)
  rule referent(Described, Scope) => variable(Described)
    requires isProper(core(Described)) andBool notBool variable(Described) in_keys(Scope)
  rule referent(Described, _) => mistake("the variable `" +String spelling(variable(Described)) +String "` has no value")
    [owise]

  // One Latin letter, perhaps with digits after it, is a variable. Any other name is a proper name.
  syntax Bool ::= isProper(Description) [function, total] | onlyDigits(String) [function, total]
  rule isProper(_ : Name)
    => ordChar(substrString(spelling(Name), 0, 1)) >Int 127 orBool notBool onlyDigits(afterFirst(spelling(Name)))
  rule isProper(_) => false [owise]

  rule onlyDigits("") => true
  rule onlyDigits(Text) => findChar(Text, "0123456789", 0) ==Int 0 andThenBool onlyDigits(afterFirst(Text)) [owise]

  syntax String ::= afterFirst(String) [function]
  rule afterFirst(Text) => substrString(Text, 1, lengthString(Text))

  syntax List ::= without(KItem, List) [function] | withoutAfter(List, KItem, List) [function]
  rule without(Item, Items) => withoutAfter(.List, Item, Items)
  rule withoutAfter(Earlier, Item, ListItem(Item) Later) => Earlier Later
  rule withoutAfter(Earlier, Item, ListItem(Other) Later) => withoutAfter(Earlier ListItem(Other), Item, Later) [owise]
endmodule
