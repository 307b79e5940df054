// Sentences as actions: each changes the world so that it is true.

module NAIVE-ACTIONS
  imports NAIVE-PROCESSES
  imports NAIVE-CHANGES

  rule Action:KItem => simpler(Action) requires simpler(Action) =/=K .K
  rule not Action => opposite(Action)
  rule false => fail("false cannot be made true")

  rule compares(Owner:Phrase .. Name, =, Right) => about(Owner, whose(Name, =, Right))
  rule compares(Left, Comparison, _) => fail("only `thing..name = number` sets a number")
    requires Comparison =/=K = orBool notBool isAttribute(Left)

  // To make something be is to make all that describes it true.
  syntax KItem ::= makeOne(Description) | make(Referent, Description)

  rule <k> about(the . Described, be) => make(referent(Described, Scope), Described) ...</k> <env> Scope </env>
  rule about(some . Described, be) => makeOne(Described)
  rule <k> about(many < Count > . Described, be) => times(amount(Count, Scope), makeOne(Described)) ...</k>
       <env> Scope </env>
  rule about(all . _, be) => .K

  rule <k> makeOne(Described) => make(numbered(noun(Described), Serial), Described) ...</k>
       <env> Scope => Scope[variable(Described) <- numbered(noun(Described), Serial)] </env>
       <nextThing> Serial => Serial +Int 1 </nextThing>

  rule make(It:Thing, Described) => create(It, noun(Described)) ~> demands(Described, It)
  rule make(Wrong:Mistake, _) => Wrong

  syntax Name ::= numbered(Name, Int) [function, total]
  rule numbered(Noun, Serial) => named(spelling(Noun) +String "#" +String Int2String(Serial))

  // Other actions apply to things that are there: `all` to each that fits, `many` to as many as it can up to
  // its number, and `some` to the oldest, which keeps its name for the actions that follow.
  syntax KItem ::= each(Picks, Remark) | chosen(Search, Name, Remark)

  rule <k> about(all . Described, Remark) => each(allOf(Described, anything, Scope), Remark) ...</k>
       <env> Scope </env>
    requires Remark =/=K be

  rule <k> about(many < Count > . Described, Remark)
        => each(atMost(amount(Count, Scope), allOf(Described, anything, Scope)), Remark) ...</k>
       <env> Scope </env>
    requires Remark =/=K be andBool amount(Count, Scope) =/=K unknown

  rule <k> about(many < Count > . _, Remark) => fail("how many is not a number") ...</k>
       <env> Scope </env>
    requires Remark =/=K be andBool amount(Count, Scope) ==K unknown

  rule <k> about(some . Described, Remark)
        => chosen(firstOf(every(noun(Described)), Described, anything, .K, Scope),
                  variable(Described), Remark) ...</k>
       <env> Scope </env>
    requires Remark =/=K be

  rule each(picks(.List), _) => .K
  rule each(picks(ListItem(pick(It, Scope)) Others), Remark) => within(Scope, said(It, Remark)) ~> each(picks(Others), Remark)
  rule each(Wrong:Mistake, _) => Wrong

  syntax Picks ::= atMost(Amount, Picks) [function, total]
  rule atMost(N:Int, picks(Items)) => picks(range(Items, 0, maxInt(0, size(Items) -Int maxInt(0, N))))
  rule atMost(_:Int, Wrong:Mistake) => Wrong
  rule atMost(unknown, _) => mistake("how many is not a number")
  rule atMost(Wrong:Mistake, _) => Wrong

  rule <k> chosen(found(It, Found, _), _, Remark) => said(It, Remark) ...</k> <env> _ => Found </env>
  rule <k> chosen(none, Name, _) => .K ...</k> <env> Scope => Scope[Name <- nothing] </env>
  rule chosen(Wrong:Mistake, _, _) => Wrong

  // `the` needs no search. A thing that is not there yet, like a new customer, comes to be when something is
  // affirmed of it, unless things of its noun behave by themselves.
  syntax KItem ::= address(Referent, Description, Remark)

  rule <k> about(the . Described, Remark) => address(referent(Described, Scope), Described, Remark) ...</k>
       <env> Scope </env>
    requires Remark =/=K be

  rule address(nothing, _, _) => .K
  rule address(Wrong:Mistake, _, _) => Wrong

  rule <k> address(It:Thing, Described, Remark) => provided(solve(demands(Described, It), Scope), said(It, Remark), .K) ...</k>
       <env> Scope </env>
    requires isA(It, noun(Described))

  rule address(It:Thing, Described, _) => wrongNoun(It, noun(Described))
    requires exists(It) andBool notBool isA(It, noun(Described))

  rule <k> address(It:Thing, Described, Remark)
        => #if notBool affirms(Remark) #then .K
           #else #if noun(Described) in_keys(Behaviours) orBool noun(Described) ==K %thing
                 #then fail("there is no " +String spelling(noun(Described)) +String " " +String text(It))
                 #else create(It, noun(Described)) ~> address(It, Described, Remark) #fi #fi ...</k>
       <behaviours> Behaviours </behaviours>
    requires It =/=K nothing andBool notBool exists(It)

  syntax Bool ::= affirms(Remark) [function, total]
  rule affirms(Property:Relation) => isAffirmed(Property)
  rule affirms(towards(Relation, _)) => isAffirmed(Relation)
  rule affirms(between(Relation, _, _)) => isAffirmed(Relation)
  rule affirms(comparedWith(_, _)) => false
  rule affirms(secondTo(_, _)) => false
  rule affirms(_) => true [owise]

  syntax K ::= provided(Answer, K, K) [function, total]
  rule provided(yes(_), Then, _) => Then
  rule provided(no, _, Else) => Else
  rule provided(Wrong:Mistake, _, _) => Wrong

  // Facts. A defined predicate is brought about through what it means, unless it is so already.
  syntax KItem ::= bringAbout(Meaning, Bool, Name, List)

  rule fact(true, be, ListItem(_)) => .K
  rule fact(false, be, ListItem(It:Thing)) => destroy(It)
  rule fact(Affirmed, Name:Name, Things) => bringAbout(meaningOf(Name, Things), Affirmed, Name, Things)

  rule bringAbout(meaning(Parameters, Body), Affirmed, _, Things)
    => achieve(#if Affirmed #then Body #else not Body #fi, pairUp(Parameters, Things))

  syntax K ::= achieve(Sentence, Map) [function]
  rule achieve(Goal, Scope) => provided(solve(Goal, Scope), .K, within(Scope, Goal)) requires isQuestion(Goal)
  rule achieve(Action, Scope) => within(Scope, Action) [owise]

  rule bringAbout(stored, true, Property, ListItem(It:Thing)) => affirm(It, Property)
  rule bringAbout(stored, false, Property, ListItem(It:Thing)) => deny(It, Property)
  rule bringAbout(stored, true, Relation, ListItem(From:Thing) ListItem(To:Thing)) => relate(From, Relation, To)
  rule bringAbout(stored, false, Relation, ListItem(From:Thing) ListItem(To:Thing)) => unrelate(From, Relation, To)
  rule bringAbout(stored, true, Relation, Things) => relateAll(Relation, Things) requires size(Things) >Int 2
  rule bringAbout(stored, false, Relation, Things) => unrelateAll(Relation, Things) requires size(Things) >Int 2

  // A definition whose body is more than facts and quantifiers names an action, which is done each time.
  syntax Bool ::= isQuestion(Sentence) [function, total]
  rule isQuestion(says(_, _)) => true
  rule isQuestion(call(_, _)) => true
  rule isQuestion(compares(_, _, _)) => true
  rule isQuestion(comparesThings(_, _, _)) => true
  rule isQuestion(not Inner) => isQuestion(Inner)
  rule isQuestion(forEach(_, Inner)) => isQuestion(Inner)
  rule isQuestion(Inner WHERE _) => isQuestion(Inner)
  rule isQuestion(First and Second) => isQuestion(First) andBool isQuestion(Second)
  rule isQuestion(First or Second) => isQuestion(First) andBool isQuestion(Second)
  rule isQuestion(_) => false [owise]

  rule <k> said(It, whose(Name, =, Right)) => set(It, Name, amount(Right, Scope)) ...</k> <env> Scope </env>

  // PRINT writes a line. A phrase is written as the things that it picks out.
  rule <k> PRINT(Items) => write(written(Items, Scope)) ...</k> <env> Scope </env>

  syntax Text ::= written(Printeds, Map) [function] | listed(Picks) [function] | shown(KItem) [function]
                | joined(Text, Text) [function, total]
  rule written(morePrinted(First, Others), Scope) => joined(written(First, Scope), written(Others, Scope))
  rule written(Literal:String, _) => Literal
  rule written(Name:Name, Scope) => shown(referent(Name, Scope))
  rule written(Number:Number, Scope) => shown(amount(Number, Scope)) requires notBool isName(Number)
  rule written(the . Described, Scope) => shown(referent(Described, Scope))
  rule written(all . Described, Scope) => listed(allOf(Described, anything, Scope))
  rule written(some . Described, Scope) => written(many < 1 > . Described, Scope)
  rule written(many < Count > . Described, Scope) => listed(atMost(amount(Count, Scope), allOf(Described, anything, Scope)))

  rule listed(picks(.List)) => text(nothing)
  rule listed(picks(ListItem(pick(It, _)))) => text(It)
  rule listed(picks(ListItem(pick(It, _)) Others)) => joined(text(It) +String " ", listed(picks(Others))) [owise]
  rule listed(Wrong:Mistake) => Wrong

  rule shown(It:Thing) => text(It)
  rule shown(unknown) => "unknown"
  rule shown(Wrong:Mistake) => Wrong

  rule joined(First:String, Second:String) => First +String Second
  rule joined(Wrong:Mistake, _) => Wrong
  rule joined(_:String, Wrong:Mistake) => Wrong
endmodule
