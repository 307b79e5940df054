// What a piece of text speaks of. WHERE and `and` go by this.

module NAIVE-MENTIONS
  imports NAIVE-PHRASES

  syntax Mention ::= use(Name)            // a name that must stand for a thing already
                   | chooses(Name)        // a name that a quantifier gives
                   | so(Bool, Relation)   // a noun or a predicate, affirmed or denied
                   | number(Phrase, Name)

  // In the order of the text. The first argument is false under a `not`.
  syntax List ::= mentions(Bool, KItem) [function, total]
  rule mentions(Way, says(Subject, Predicate)) => mentions(Way, asCall(says(Subject, Predicate)))
  rule mentions(Way, call(Relation, Places)) => relation(Way, Relation) mentions(true, Places)
  rule mentions(Way, morePlaces(First, Others)) => both(Way, First, Others)
  rule mentions(_, comparesThings(Left, _, Right)) => both(true, Left, Right)
  rule mentions(_, compares(Left, _, Right)) => both(true, Left, Right)
  rule mentions(_, PRINT(Items)) => eitherWay(Items)
  rule mentions(Way, morePrinted(First, Others)) => both(Way, First, Others)
  rule mentions(Way, not Denied) => mentions(notBool Way, Denied)
  rule mentions(Way, forEach(Things, Body)) => mentions(true, Things) mentions(Way, Body)
  rule mentions(Way, Body WHERE Test) => mentions(Way, Body) mentions(true, Test)
  rule mentions(Way, First and Second) => both(Way, First, Second)
  rule mentions(Way, First or Second) => both(Way, First, Second)
  rule mentions(Way, andThen(First, Others)) => both(Way, First, Others)
  rule mentions(Way, DO Actions END) => mentions(Way, Actions)
  rule mentions(Way, REPEAT Count:Number Action:Sentence) => both(Way, Count, Action)
  rule mentions(Way, IF Test THEN Then ELSE true) => mentions(true, Test) mentions(Way, Then)
  rule mentions(Way, IF Test THEN Then ELSE Else) => eitherWay(Test) both(Way, Then, Else) requires Else =/=K true

  rule mentions(Way, the . Described) => ListItem(use(variable(Described))) modifiers(Way, Described)
  rule mentions(Way, some . Described) => quantified(Way, Described)
  rule mentions(Way, all . Described) => quantified(Way, Described)
  rule mentions(Way, many < Count > . Described) => mentions(Way, Count) quantified(Way, Described)

  rule mentions(_, Name:Name) => ListItem(use(Name))
  rule mentions(Way, (Owner:Phrase .. Name):Attribute) => mentions(Way, Owner) ListItem(number(Owner, Name))
  rule mentions(_, countOf(Described)) => eitherWay(all . Described)
  rule mentions(Way, sumOf(Described, Each)) => eitherWay(all . Described) mentions(Way, Each)
  rule mentions(Way, abs Inner) => mentions(Way, Inner)
  rule mentions(Way, sign Inner) => mentions(Way, Inner)
  rule mentions(Way, Left:Number + Right:Number) => both(Way, Left, Right)
  rule mentions(Way, Left:Number - Right:Number) => both(Way, Left, Right)
  rule mentions(Way, Left:Number * Right:Number) => both(Way, Left, Right)
  rule mentions(Way, Left:Number / Right:Number) => both(Way, Left, Right)
  rule mentions(_, _) => .List [owise]

  syntax List ::= both(Bool, KItem, KItem) [function, total] | eitherWay(KItem) [function, total]
  rule both(Way, First, Second) => mentions(Way, First) mentions(Way, Second)
  rule eitherWay(Text) => mentions(true, Text) mentions(false, Text)

  syntax List ::= relation(Bool, Relation) [function, total]
  rule relation(_, Relation) => .List requires positive(Relation) ==K be
  rule relation(Way, Relation) => ListItem(so(Way ==Bool isAffirmed(Relation), positive(Relation))) [owise]

  syntax List ::= quantified(Bool, Description) [function] | modifiers(Bool, Description) [function, total]
  rule quantified(Way, Described) => ListItem(chooses(variable(Described))) ListItem(so(Way, noun(Described))) modifiers(Way, Described)

  rule modifiers(Way, modified(Property:Relation, Rest)) => relation(Way, Property) modifiers(Way, Rest)
  rule modifiers(Way, modified(towards(Relation, Object), Rest)) => modifiers(Way, placed(Relation, Object, Rest))
  rule modifiers(Way, placed(Relation, Places, Rest)) => relation(Way, Relation) mentions(Way, Places) modifiers(Way, Rest)
  rule modifiers(Way, restricted(Rest, Test)) => modifiers(Way, Rest) mentions(Way, Test)
  rule modifiers(_, _) => .List [owise]

  // Whether the text takes a name from outside.
  syntax Bool ::= takes(List, Name) [function, total]
  rule takes(Mentions, Name) => use(Name) in Mentions andBool notBool chooses(Name) in Mentions
endmodule
