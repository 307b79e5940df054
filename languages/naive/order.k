// The order in which to do the sides of an `and`: each after those that bring about something that it needs.

module NAIVE-ORDER
  imports NAIVE-WORLD

  // An action, what it needs, and what it brings about.
  syntax Side ::= side(Sentence, Set, Set)

  syntax List ::= sides(List, Map) [function]
  rule sides(.List, _) => .List
  rule sides(ListItem(Action:Sentence) Others, Scope)
    => ListItem(sideOf(Action, hiding(mentions(true, Action), Scope))) sides(Others, Scope)

  syntax Side ::= sideOf(Sentence, Map) [function]
  rule sideOf(Action, Scope) => side(Action, marks(false, needs(Action), Scope, .Set), marks(true, gives(Action), Scope, .Set))

  // What an action's own quantifiers will choose is not known yet.
  syntax Map ::= hiding(List, Map) [function]
  rule hiding(.List, Scope) => Scope
  rule hiding(ListItem(chooses(Name)) Others, Scope) => hiding(Others, Scope[Name <- nothing])
  rule hiding(ListItem(_) Others, Scope) => hiding(Others, Scope) [owise]

  syntax K ::= inOrder(List) [function] | startingWith(Side, List) [function]
  rule inOrder(.List) => .K
  rule inOrder(ListItem(First:Side) Others) => startingWith(leader(First, .List, Others), ListItem(First) Others)
  rule startingWith(side(Action, _, Given) #as Leader, All) => Action ~> inOrder(supplied(Given, without(Leader, All)))

  // Goes from a side to one that it needs, while there is one. Two that need each other stay as they are written.
  syntax Side ::= leader(Side, List, List) [function]
  rule leader(Current, _, .List) => Current
  rule leader(Current, Passed, ListItem(Next:Side) Later) => leader(Next, .List, Passed Later)
    requires serves(Next, Current) andThenBool notBool serves(Current, Next)
  rule leader(Current, Passed, ListItem(Next) Later) => leader(Current, Passed ListItem(Next), Later) [owise]

  syntax Bool ::= serves(Side, Side) [function, total]
  rule serves(side(_, _, Given), side(_, Needed, _)) => size(intersectSet(Given, Needed)) >Int 0

  // A name may be given twice, and each use then means the latest before it.
  syntax List ::= supplied(Set, List) [function]
  rule supplied(_, .List) => .List
  rule supplied(Given, ListItem(side(Action, Needed, Own)) Others)
    => ListItem(side(Action, Needed -Set names(Set2List(Given)), Own)) supplied(Given, Others)

  syntax Set ::= names(List) [function]
  rule names(.List) => .Set
  rule names(ListItem(use(Name)) Others) => SetItem(use(Name)) names(Others)
  rule names(ListItem(_) Others) => names(Others) [owise]

  // What an action brings about.
  syntax List ::= gives(Sentences) [function, total]
  rule gives(says(Subject, Predicate)) => gives(asCall(says(Subject, Predicate)))
  rule gives(call(be, _:Quantifier . Described))
    => ListItem(use(variable(Described))) ListItem(so(true, noun(Described))) ListItem(so(true, %thing)) facts(modifiers(true, Described))
  rule gives(call(Relation, _:Quantifier . Described)) => ListItem(so(false, noun(Described)))
    requires positive(Relation) ==K be andBool notBool isAffirmed(Relation)
  rule gives(call(Relation, Places)) => relation(true, Relation) namesGiven(listOf(Places)) [priority(60)]
  rule gives(compares(Owner:Phrase .. Name, =, _) #as Setting) => namesGiven(ListItem(Owner)) ListItem(number(Owner, Name))
    requires notBool isUpdate(Setting)
  rule gives(not Denied) => gives(opposite(Denied))
  rule gives(Body WHERE Test) => gives(narrow(Body, Test))
  rule gives(forEach(Things, Body)) => namesGiven(ListItem(Things)) gives(Body)
  rule gives(First and Second) => gives(First) gives(Second)
  rule gives(First or Second) => gives(First) gives(Second)
  rule gives(andThen(First, Others)) => gives(First) gives(Others)
  rule gives(DO Actions END) => gives(Actions)
  rule gives(REPEAT _:Number Action:Sentence) => gives(Action)
  rule gives(IF _ THEN Then ELSE Else) => gives(Then) gives(Else)
  rule gives(_) => .List [owise]

  syntax List ::= namesGiven(List) [function] | facts(List) [function]
  rule namesGiven(.List) => .List
  rule namesGiven(ListItem(some . Described) Others) => ListItem(use(variable(Described))) namesGiven(Others)
  rule namesGiven(ListItem(_) Others) => namesGiven(Others) [owise]

  rule facts(.List) => .List
  rule facts(ListItem(so(Way, Name)) Others) => ListItem(so(Way, Name)) facts(Others)
  rule facts(ListItem(_) Others) => facts(Others) [owise]

  // `x..n = x..n + 1` can never hold. It speaks of the numbers as it finds them, so it keeps its place.
  syntax Bool ::= isUpdate(Sentence) [function, total] | reads(List, Name, Name) [function]
  rule isUpdate(compares(_:Quantifier . Owner .. Name, =, Right)) => reads(mentions(true, Right), variable(Owner), Name)
  rule isUpdate(forEach(_, Body)) => isUpdate(Body)
  rule isUpdate(Body WHERE _) => isUpdate(Body)
  rule isUpdate(_) => false [owise]

  rule reads(.List, _, _) => false
  rule reads(ListItem(number(the . Described, Name)) _, Owner, Name) => true requires variable(Described) ==K Owner
  rule reads(ListItem(_) Others, Owner, Name) => reads(Others, Owner, Name) [owise]

  // An action needs all that it mentions, except for what it changes and the names that it chooses.
  syntax List ::= needs(Sentence) [function] | needed(List, List, List, Bool) [function]
  rule needs(Action) => needed(mentions(true, Action), mentions(true, Action), gives(Action), isUpdate(Action))

  rule needed(.List, _, _, _) => .List
  rule needed(ListItem(Next:Mention) Others, All, Given, Updates)
    => #if isNeeded(Next, All, Given, Updates) #then ListItem(Next) #else .List #fi needed(Others, All, Given, Updates)

  syntax Bool ::= isNeeded(Mention, List, List, Bool) [function, total]
  rule isNeeded(use(Name), All, _, _) => takes(All, Name)
  rule isNeeded(chooses(_), _, _, _) => false
  rule isNeeded(so(_, Name), _, Given, _) => notBool (so(true, Name) in Given orBool so(false, Name) in Given)
  rule isNeeded(number(Owner, Name), _, Given, Updates) => notBool (Updates orBool number(Owner, Name) in Given)

  // Mentions in a form in which what is given equals what is needed; the first argument says which these are.
  // A defined predicate brings those of its definitions, and the last argument has the ones met so far.
  syntax KItem ::= owned(KItem, Name) | "someone" | "anyone"
  syntax Set ::= marks(Bool, List, Map, Set) [function] | numberMarks(Bool, KItem, Name) [function, total]
  rule marks(_, .List, _, Done) => Done
  rule marks(Giving, ListItem(so(Way, Name)) Others, Scope, Done)
    => marks(Giving, Others behind(Giving, Way, meanings(Name)) chainOver(Way, Name), Scope, Done SetItem(so(Way, Name)))
    requires notBool so(Way, Name) in Done
  rule marks(Giving, ListItem(number(Owner, Name)) Others, Scope, Done)
    => marks(Giving, Others, Scope, Done |Set numberMarks(Giving, owner(Owner, Scope), Name))
  rule marks(Giving, ListItem(Other) Others, Scope, Done) => marks(Giving, Others, Scope, Done |Set SetItem(Other)) [owise]

  rule numberMarks(true, nothing, Name) => SetItem(owned(someone, Name)) SetItem(owned(anyone, Name))
  rule numberMarks(false, nothing, Name) => SetItem(owned(someone, Name))
  rule numberMarks(Giving, It, Name) => SetItem(owned(It, Name)) SetItem(owned(#if Giving #then someone #else anyone #fi, Name)) [owise]

  // `nothing` if that is not known yet. A name that another side is to give stands for itself.
  syntax KItem ::= owner(Phrase, Map) [function, total]
  rule owner(the . Described, Scope) => Scope[variable(Described)] orDefault variable(Described)
  rule owner(_, _) => nothing [owise]

  syntax List ::= chainOver(Bool, Relation) [function, total] | behind(Bool, Bool, List) [function] | general(List) [function]
  rule chainOver(Way, %to) => ListItem(so(Way, %by))
  rule chainOver(_, _) => .List [owise]

  rule behind(_, _, .List) => .List
  rule behind(Giving, Way, ListItem(meaning(_, Body)) Others)
    => general(#if Giving #then gives(#if Way #then Body #else not Body #fi) #else mentions(Way, Body) #fi) behind(Giving, Way, Others)

  // A definition's names mean nothing outside it.
  rule general(.List) => .List
  rule general(ListItem(so(Way, Name)) Others) => ListItem(so(Way, Name)) general(Others)
  rule general(ListItem(number(_ . Owner, Name)) Others) => ListItem(number(all . Owner, Name)) general(Others)
  rule general(ListItem(_) Others) => general(Others) [owise]
endmodule
