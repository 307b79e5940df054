// Asking the world simple questions. `[[ ]]` lets a function read cells.

module NAIVE-WORLD
  imports NAIVE-PHRASES

  // What <properties>, <relations> and <numbers> are made of. `format` says how to print each; its third
  // and fifth pieces are the two arguments.
  syntax Entry ::= property(Thing, Name) [format(%3 = %5)]
                 | link(Thing, Name)     [format(%3 %5)]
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

  // A number that was never set is `unknown`.
  syntax Amount ::= Int | "unknown"
  syntax Amount ::= numberOf(Thing, Name) [function]
  rule [[ numberOf(It, Name) => {Numbers[slot(It, Name)] orDefault unknown}:>Amount ]] <numbers> Numbers </numbers>

  // A defined predicate is filed under its name, its subject's noun, and how many things it relates.
  syntax KItem ::= heading(Name, Name, Int)
  syntax Meaning ::= meaning(List, Sentence) | "stored"

  syntax Meaning ::= meaningOf(Name, List) [function]
  rule [[ meaningOf(Name, ListItem(Subject:Thing) Others)
          => {Defined[heading(Name, nounOf(Subject), size(Others) +Int 1)] orDefault
               (Defined[heading(Name, %thing, size(Others) +Int 1)] orDefault stored)}:>Meaning ]]
       <predicates> Defined </predicates>

  syntax Map ::= pairUp(List, List) [function]
  rule pairUp(.List, .List) => .Map
  rule pairUp(ListItem(Name) Names, ListItem(It) Things) => pairUp(Names, Things)[Name <- It]

  // A remark about known things is a `fact`: whether it is affirmed, the predicate, and the things.
  syntax KItem ::= fact(Bool, Relation, List)

  // One move from a sentence towards facts, where conditions and actions agree on it; otherwise `.K`.
  syntax K ::= simpler(KItem) [function, total]
  rule simpler(says(Subject, Predicate)) => about(Subject, Predicate)
  rule simpler(forEach(Things, Body)) => about(Things, regardless(Body))
  rule simpler(Body WHERE Test) => narrow(Body, Test)
  rule simpler(said(_, regardless(Body))) => Body
  rule simpler(said(It, towards(Relation, Object))) => about(Object, from(It, Relation))
  rule simpler(said(It, Property:Relation)) => plain(true, Property, ListItem(It))
  rule simpler(said(It, from(Subject, Relation))) => plain(true, Relation, ListItem(Subject) ListItem(It))
  rule simpler(said(It, onto(Relation, Object))) => plain(true, Relation, ListItem(It) ListItem(Object))
  rule simpler(_) => .K [owise]

  syntax KItem ::= plain(Bool, Relation, List) [function, total]
  rule plain(Affirmed, not - Relation, Things) => plain(notBool Affirmed, Relation, Things)
  rule plain(Affirmed, nil, Things) => fact(notBool Affirmed, be, Things)
  rule plain(Affirmed, Relation, Things) => fact(Affirmed, Relation, Things) [owise]
endmodule
