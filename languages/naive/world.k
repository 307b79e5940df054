// Asking the world simple questions. `[[ ]]` lets a function read cells.

module NAIVE-WORLD
  imports NAIVE-WHERE

  // What <properties>, <relations>, <tuples> and <numbers> are made of. `format` says how to print each;
  // its third and fifth pieces are the two arguments.
  syntax Entry ::= property(Thing, Name) [format(%3 = %5)]
                 | link(Thing, Name)     [format(%3 %5)]
                 | tuple(Name, List)     [format(%3(%5))]
                 | slot(Thing, Name)     [format(%3..%5)]

  syntax Bool ::= exists(Thing) [function] | isA(Thing, Name) [function] | hasProperty(Thing, Name) [function]
  rule [[ exists(It) => It in_keys(Things) ]] <things> Things </things>
  rule [[ hasProperty(It, Property) => property(It, Property) in Facts ]] <properties> Facts </properties>
  rule isA(It, Noun) => exists(It) andThenBool (Noun ==K %thing orBool nounOf(It) ==K Noun)

  syntax Name ::= nounOf(Thing) [function]
  rule [[ nounOf(It) => {Things[It] orDefault %thing}:>Name ]] <things> Things </things>

  syntax List ::= every(Name) [function]
  rule [[ every(Noun) => {Things[Noun] orDefault .List}:>List ]] <byAge> Things </byAge>

  syntax Set ::= linked(Thing, Name) [function]
  rule [[ linked(It, Relation) => {Links[link(It, Relation)] orDefault .Set}:>Set ]] <relations> Links </relations>

  // Only single links are stored. `in` follows a chain of `in` links, and `to` a chain of `by` links.
  syntax Bool ::= isChain(Name) [function, total]
  rule isChain(Relation) => Relation ==K %in orBool Relation ==K %to

  syntax Name ::= linkOf(Name) [function, total]
  rule linkOf(%to) => %by
  rule linkOf(Relation) => Relation [owise]

  syntax Bool ::= related(Thing, Name, Thing) [function] | reaches(List, Set, Name, Thing) [function]
  rule related(Subject, Relation, Object) => Object in linked(Subject, Relation) requires notBool isChain(Relation)
  rule related(Subject, Relation, Object)
    => reaches(Set2List(linked(Subject, linkOf(Relation))), .Set, linkOf(Relation), Object)
    requires isChain(Relation)

  // A search that remembers where it has been, since links may form a ring.
  rule reaches(.List, _, _, _) => false
  rule reaches(ListItem(Goal) _, _, _, Goal) => true
  rule reaches(ListItem(Next:Thing) Others, Seen, Link, Goal)
    => #if Next in Seen #then reaches(Others, Seen, Link, Goal)
       #else reaches(Set2List(linked(Next, Link)) Others, Seen SetItem(Next), Link, Goal) #fi
    [owise]

  syntax Bool ::= hasTuple(Name, List) [function]
  rule [[ hasTuple(Relation, Things) => tuple(Relation, Things) in Tuples ]] <tuples> Tuples </tuples>

  // A number that was never set is `unknown`.
  syntax Amount ::= Int | "unknown" | Mistake
  syntax Amount ::= numberOf(Thing, Name) [function]
  rule [[ numberOf(It, Name) => {Numbers[slot(It, Name)] orDefault unknown}:>Amount ]] <numbers> Numbers </numbers>

  // A predicate may have a definition for each choice of nouns. They are filed under its name, the least general
  // first. A meaning has a description for each thing, and a sentence about them.
  syntax Meaning ::= meaning(List, Sentence) | "stored"

  syntax List ::= meanings(KItem) [function]
  rule [[ meanings(Name) => {Defined[Name] orDefault .List}:>List ]] <predicates> Defined </predicates>

  syntax Meaning ::= meaningOf(Name, List) [function] | firstFitting(List, List) [function]
  rule meaningOf(Name, Things) => firstFitting(meanings(Name), Things)
  rule firstFitting(.List, _) => stored
  rule firstFitting(ListItem(meaning(ListItem(First:Description) Later, Body)) _, ListItem(Subject:Thing) Objects)
    => meaning(ListItem(First) Later, Body)
    requires (noun(First) ==K %thing orBool noun(First) ==K nounOf(Subject)) andBool allMayBe(Objects, Later)
  rule firstFitting(ListItem(_) Others, Things) => firstFitting(Others, Things) [owise]

  // A thing that is not there has no noun to be wrong.
  syntax Bool ::= mayBe(Thing, Description) [function] | allMayBe(List, List) [function]
  rule mayBe(It, Described) => isA(It, noun(Described)) orBool notBool exists(It)
  rule allMayBe(.List, .List) => true
  rule allMayBe(ListItem(It:Thing) Things, ListItem(Described:Description) Others)
    => mayBe(It, Described) andThenBool allMayBe(Things, Others)
  rule allMayBe(_, _) => false [owise]

  syntax Map ::= pairUp(List, List) [function]
  rule pairUp(.List, .List) => .Map
  rule pairUp(ListItem(Described:Description) Others, ListItem(It) Things) => pairUp(Others, Things)[variable(Described) <- It]

  // A remark about known things is a `fact`: whether it is affirmed, the predicate, and the things.
  syntax KItem ::= fact(Bool, Relation, List)

  // One move from a sentence towards facts, where conditions and actions agree on it; otherwise `.K`.
  syntax K ::= simpler(KItem) [function, total]
  rule simpler(says(Subject, Predicate)) => about(Subject, Predicate)
  rule simpler(call(Property, Subject:Phrase)) => about(Subject, Property)
  rule simpler(call(Relation, Places)) => filling(Relation, .List, listOf(Places)) requires notBool isPhrase(Places)
  rule simpler(comparesThings(Left, Comparison, Right)) => about(Left, comparedWith(Comparison, Right))
  rule simpler(forEach(Things, Body)) => about(Things, regardless(Body))
  rule simpler(Body WHERE Test) => narrow(Body, Test)

  rule simpler(said(_, regardless(Body))) => Body
  rule simpler(said(It, Property:Relation)) => fact(isAffirmed(Property), positive(Property), ListItem(It))
  rule simpler(said(It, towards(Relation, Object))) => about(Object, between(Relation, ListItem(It), .List))
  rule simpler(said(It, between(Relation, Found, Later))) => filling(Relation, Found ListItem(It), Later)
  rule simpler(said(It, comparedWith(Comparison, Right))) => about(Right, secondTo(It, Comparison))
  rule simpler(said(It, secondTo(First, Comparison))) => thingsCompare(First, Comparison, It)

  rule simpler(filling(Relation, Found, .List)) => fact(isAffirmed(Relation), positive(Relation), Found)
  rule simpler(filling(Relation, Found, ListItem(Next:Phrase) Later)) => about(Next, between(Relation, Found, Later))
  rule simpler(filling(Relation, Found, ListItem(It:Thing) Later)) => filling(Relation, Found ListItem(It), Later)
  rule simpler(filling(_, _, ListItem(*) _)) => mistake("`*` has a meaning only before a noun")
  rule simpler(fact(_, be, Things)) => mistake("`be` and `nil` are said of one thing") requires size(Things) >Int 1
  rule simpler(_) => .K [owise]

  // Things that are named by numbers have the order of those.
  syntax Sentence ::= thingsCompare(Referent, Comparison, Referent) [function, total]
  rule thingsCompare(Wrong:Mistake, _, _) => Wrong
  rule thingsCompare(_:Thing, _, Wrong:Mistake) => Wrong
  rule thingsCompare(Left:Thing, =, Right:Thing) => Left ==K Right
  rule thingsCompare(Left:Thing, ≠, Right:Thing) => Left =/=K Right
  rule thingsCompare(M:Int, Comparison, N:Int) => compare(M, Comparison, N) requires notBool isEquality(Comparison)
  rule thingsCompare(_, _, _) => mistake("things are compared only with = and ≠") [owise]

  syntax Bool ::= isEquality(Comparison) [function, total]
  rule isEquality(=) => true
  rule isEquality(≠) => true
  rule isEquality(_) => false [owise]

  // Nothing is true of an unknown number.
  syntax Sentence ::= compare(Amount, Comparison, Amount) [function, total]
  rule compare(M:Int, =, N:Int) => M ==Int N
  rule compare(M:Int, ≠, N:Int) => M =/=Int N
  rule compare(M:Int, <, N:Int) => M <Int N
  rule compare(M:Int, ≤, N:Int) => M <=Int N
  rule compare(M:Int, >, N:Int) => M >Int N
  rule compare(M:Int, ≥, N:Int) => M >=Int N
  rule compare(Wrong:Mistake, _, _) => Wrong
  rule compare(Left, _, Wrong:Mistake) => Wrong requires notBool isMistake(Left)
  rule compare(_, _, _) => false [owise]
endmodule
