// The only rules that change the world. Each real change is a labelled step and counts in <changes>;
// making something so that is so already does nothing.

module NAIVE-CHANGES
  imports NAIVE-PROCESSES

  syntax KItem ::= create(Thing, Name) | destroy(Thing)
                 | affirm(Thing, Name) | deny(Thing, Name)
                 | relate(Thing, Name, Thing) | unrelate(Thing, Name, Thing)
                 | relateAll(Name, List) | unrelateAll(Name, List)
                 | set(Thing, Name, Amount)

  // A thing whose noun has a behaviour gets a process of its own.
  rule [be]:
    <k> create(It, Noun) => animate(It, Noun, Behaviours[Noun] orDefault stored) ...</k>
    <things> Things => Things[It <- Noun] </things>
    <byAge> Ages => Ages[Noun <- every(Noun) ListItem(It)][%thing <- every(%thing) ListItem(It)] </byAge>
    <changes> Count => Count +Int 1 </changes>
    <behaviours> Behaviours </behaviours>
    requires notBool It in_keys(Things)

  rule create(It, Noun) => .K requires isA(It, Noun)
  rule create(It, Noun) => wrongNoun(It, Noun) requires exists(It) andBool notBool isA(It, Noun)

  syntax K ::= animate(Thing, Name, KItem) [function, total] | wrongNoun(Thing, Name) [function]
  rule animate(It, Noun, meaning(Self, Action))
    => start(Noun {It}:>Word .Words, newRound ~> Action, pairUp(Self, ListItem(It)), mustFinish)
  rule animate(_, _, _) => .K [owise]

  rule wrongNoun(It, Noun)
    => fail(text(It) +String " is a " +String spelling(nounOf(It)) +String ", not a " +String spelling(Noun))

  // What is not has no properties, no numbers and no relation to anything.
  rule [nil]:
    <k> destroy(It) => dropIfEmpty(Set2List(linked(It, %of))) ...</k>
    <things> Things => Things[It <- undef] </things>
    <byAge> Ages => Ages[nounOf(It) <- without(It, every(nounOf(It)))][%thing <- without(It, every(%thing))] </byAge>
    <properties> Facts => Facts -Set concerning(It, Set2List(Facts), .Set) </properties>
    <tuples> Tuples => Tuples -Set concerning(It, Set2List(Tuples), .Set) </tuples>
    <numbers> Numbers => removeAll(Numbers, concerning(It, keys_list(Numbers), .Set)) </numbers>
    <relations> Links => cutOff(It, keys_list(Links), Links) </relations>
    <changes> Count => Count +Int 1 </changes>
    requires It in_keys(Things)

  rule destroy(It) => .K requires notBool exists(It)

  syntax Set ::= concerning(Thing, List, Set) [function]
  rule concerning(_, .List, Found) => Found
  rule concerning(It, ListItem(Next:Entry) Others, Found)
    => concerning(It, Others, #if concerns(Next, It) #then Found SetItem(Next) #else Found #fi)

  syntax Bool ::= concerns(Entry, Thing) [function, total]
  rule concerns(property(It, _), It) => true
  rule concerns(slot(It, _), It) => true
  rule concerns(tuple(_, Things), It) => It in Things
  rule concerns(_, _) => false [owise]

  syntax Map ::= cutOff(Thing, List, Map) [function] | withLinks(Map, Entry, Set) [function, total]
  rule cutOff(_, .List, Links) => Links
  rule cutOff(It, ListItem(link(From, Name)) Others, Links)
    => cutOff(It, Others, withLinks(Links, link(From, Name),
                                    #if From ==K It #then .Set #else linked(From, Name) -Set SetItem(It) #fi))

  rule withLinks(Links, Key, Targets)
    => #if size(Targets) ==Int 0 #then Links[Key <- undef] #else Links[Key <- Targets] #fi

  // Properties and numbers.
  rule [affirm]:
    <k> affirm(It, Property) => .K ...</k>
    <properties> Facts => Facts SetItem(property(It, Property)) </properties>
    <changes> Count => Count +Int 1 </changes>
    requires exists(It) andBool notBool property(It, Property) in Facts
  rule affirm(It, Property) => .K requires hasProperty(It, Property) orBool notBool exists(It)

  rule [deny]:
    <k> deny(It, Property) => .K ...</k>
    <properties> Facts => Facts -Set SetItem(property(It, Property)) </properties>
    <changes> Count => Count +Int 1 </changes>
    requires property(It, Property) in Facts
  rule deny(It, Property) => .K requires notBool hasProperty(It, Property)

  rule [set]:
    <k> set(It, Name, N:Int) => .K ...</k>
    <numbers> Numbers => Numbers[slot(It, Name) <- N] </numbers>
    <changes> Count => Count +Int 1 </changes>
    requires exists(It) andBool numberOf(It, Name) =/=K N
  rule set(It, Name, N:Int) => .K requires numberOf(It, Name) ==K N orBool notBool exists(It)
  rule set(_, Name, unknown) => fail("the value for " +String spelling(Name) +String " is not a number")
  rule set(_, _, Wrong:Mistake) => Wrong

  // Relations. A thing is `at` one place only, so a new place replaces the old.
  rule [relate]:
    <k> relate(From, Relation, To) => .K ...</k>
    <relations> Links => Links[link(From, linkOf(Relation)) <- SetItem(To) kept(From, Relation)] </relations>
    <changes> Count => Count +Int 1 </changes>
    requires isNew(From, Relation, To)
  rule relate(From, Relation, To) => .K requires notBool isNew(From, Relation, To)

  syntax Bool ::= isNew(Thing, Name, Thing) [function]
  rule isNew(From, Relation, To) => exists(From) andBool exists(To) andBool notBool related(From, Relation, To)

  syntax Set ::= kept(Thing, Name) [function]
  rule kept(_, %at) => .Set
  rule kept(From, Relation) => linked(From, linkOf(Relation)) [owise]

  // To take a bottle out of a store is to take it out of any container in that store.
  rule [unrelate]:
    <k> unrelate(From, Relation, To) => #if Relation ==K %of #then dropIfEmpty(ListItem(To)) #else .K #fi ...</k>
    <relations> Links => withLinks(Links, link(From, linkOf(Relation)),
                                   avoiding(Set2List(linked(From, linkOf(Relation))), Relation, To)) </relations>
    <changes> Count => Count +Int 1 </changes>
    requires related(From, Relation, To)
  rule unrelate(From, Relation, To) => .K requires notBool related(From, Relation, To)

  syntax Set ::= avoiding(List, Name, Thing) [function]
  rule avoiding(.List, _, _) => .Set
  rule avoiding(ListItem(Next:Thing) Others, Relation, To) => avoiding(Others, Relation, To)
    requires Next ==K To orBool (isChain(Relation) andThenBool related(Next, Relation, To))
  rule avoiding(ListItem(Next) Others, Relation, To) => SetItem(Next) avoiding(Others, Relation, To) [owise]

  // Among three things or more, no relation has a meaning of its own.
  rule [relateAll]:
    <k> relateAll(Relation, Things) => .K ...</k>
    <tuples> Tuples => Tuples SetItem(tuple(Relation, Things)) </tuples>
    <changes> Count => Count +Int 1 </changes>
    requires allExist(Things) andBool notBool tuple(Relation, Things) in Tuples
  rule relateAll(Relation, Things) => .K requires hasTuple(Relation, Things) orBool notBool allExist(Things)

  rule [unrelateAll]:
    <k> unrelateAll(Relation, Things) => .K ...</k>
    <tuples> Tuples => Tuples -Set SetItem(tuple(Relation, Things)) </tuples>
    <changes> Count => Count +Int 1 </changes>
    requires tuple(Relation, Things) in Tuples
  rule unrelateAll(Relation, Things) => .K requires notBool hasTuple(Relation, Things)

  syntax Bool ::= allExist(List) [function]
  rule allExist(.List) => true
  rule allExist(ListItem(It:Thing) Others) => exists(It) andThenBool allExist(Others)

  // `of` is membership, and a group lasts only as long as it has a member.
  syntax KItem ::= dropIfEmpty(List)

  rule dropIfEmpty(.List) => .K
  rule dropIfEmpty(ListItem(Group:Thing) Others)
    => #if hasMember(Group, every(%thing)) #then .K #else destroy(Group) #fi ~> dropIfEmpty(Others)

  syntax Bool ::= hasMember(Thing, List) [function]
  rule hasMember(_, .List) => false
  rule hasMember(Group, ListItem(It:Thing) Others) => related(It, %of, Group) orElseBool hasMember(Group, Others)
endmodule
