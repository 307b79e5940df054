// Sentences as questions. All of this is functions, so that asking takes no step and nothing can change
// half-way through.

module NAIVE-CONDITIONS
  imports NAIVE-WORLD

  // `solve` takes goals joined by `~>`, and the names known so far. If all the goals can hold it gives the
  // names again, with what each `some` has found.
  syntax Answer ::= Yes | "no" | Mistake
  syntax Yes ::= yes(Map)
  syntax Answer ::= solve(K, Map) [function]

  syntax Bool ::= holds(K, Map) [function] | fails(K, Map) [function]
  rule holds(Goals, Scope) => isYes(solve(Goals, Scope))
  rule fails(Goals, Scope) => solve(Goals, Scope) ==K no

  syntax Map ::= witnesses(Answer) [function]
  rule witnesses(yes(Scope)) => Scope

  // An answer as `true` or `false`, or the other way round if the first argument is false.
  syntax Sentence ::= truth(Bool, Answer) [function, total]
  rule truth(Affirmed, yes(_)) => Affirmed
  rule truth(Affirmed, no) => notBool Affirmed
  rule truth(_, Wrong:Mistake) => Wrong

  rule solve(.K, Scope) => yes(Scope)
  rule solve(Goal:KItem ~> Rest, Scope) => solve(simpler(Goal) ~> Rest, Scope) requires simpler(Goal) =/=K .K
  rule solve(true ~> Rest, Scope) => solve(Rest, Scope)
  rule solve(false ~> _, _) => no
  rule solve(Wrong:Mistake ~> _, _) => Wrong
  rule solve((not Goal) ~> Rest, Scope) => solve(truth(false, solve(Goal, Scope)) ~> Rest, Scope)
  rule solve((First and Second) ~> Rest, Scope) => solve(First ~> Second ~> Rest, Scope)
  rule solve((First or Second) ~> Rest, Scope) => orElse(solve(First ~> Rest, Scope), Second ~> Rest, Scope)

  rule solve((IF Test THEN Then ELSE Else) ~> Rest, Scope)
    => solve(((Test and Then) or (not Test and Else)) ~> Rest, Scope)

  rule solve(_, _) => mistake("an action such as PRINT, DO or WHEN stands where a condition should") [owise]

  syntax Answer ::= orElse(Answer, K, Map) [function]
  rule orElse(no, Goals, Scope) => solve(Goals, Scope)
  rule orElse(Settled, _, _) => Settled [owise]

  // Quantifiers. `some` tries the oldest thing first, and goes on to the next if a later goal fails.
  rule solve(about(the . Described, Remark) ~> Rest, Scope)
    => solve(goalsFor(referent(Described, Scope), Described, Remark) ~> Rest, Scope)

  syntax K ::= goalsFor(Referent, Description, Remark) [function]
  rule goalsFor(It:Thing, Described, Remark) => mayBe(It, Described) ~> demands(Described, It) ~> said(It, Remark)
  rule goalsFor(Wrong:Mistake, _, _) => Wrong

  rule solve(about(some . Described, Remark) ~> Rest, Scope)
    => answer(firstOf(every(noun(Described)), Described, Remark, Rest, Scope))

  rule solve(about(all . Described, Remark) ~> Rest, Scope)
    => solve(allHold(allOf(Described, anything, Scope), Remark) ~> Rest, Scope)

  rule solve(about(many < Wanted > . Described, Remark) ~> Rest, Scope)
    => solve(compare(howMany(allOf(Described, Remark, Scope)), ≥, amount(Wanted, Scope)) ~> Rest, Scope)

  syntax Remark ::= "anything" [macro]
  rule anything => regardless(true)

  // A thing that fits, the names that go with it, and the things that are still to be tried.
  syntax Search ::= found(Thing, Map, List) | "none" | Mistake

  syntax Search ::= firstOf(List, Description, Remark, K, Map) [function]
                  | tried(Answer, Thing, List, Description, Remark, K, Map) [function]
  rule firstOf(.List, _, _, _, _) => none
  rule firstOf(ListItem(It:Thing) Others, Described, Remark, Rest, Scope)
    => tried(solve(demands(Described, It) ~> said(It, Remark) ~> Rest, Scope[variable(Described) <- It]),
             It, Others, Described, Remark, Rest, Scope)

  rule tried(yes(Found), It, Others, _, _, _, _) => found(It, Found, Others)
  rule tried(no, _, Others, Described, Remark, Rest, Scope) => firstOf(Others, Described, Remark, Rest, Scope)
  rule tried(Wrong:Mistake, _, _, _, _, _, _) => Wrong

  syntax Answer ::= answer(Search) [function, total]
  rule answer(found(_, Scope, _)) => yes(Scope)
  rule answer(none) => no
  rule answer(Wrong:Mistake) => Wrong

  // Every thing that fits a description and of which a remark holds.
  syntax KItem ::= pick(Thing, Map)
  syntax Picks ::= picks(List) | Mistake
  syntax Picks ::= allOf(Description, Remark, Map) [function]
                 | collect(List, Search, Description, Remark, Map) [function]
  rule allOf(Described, Remark, Scope)
    => collect(.List, firstOf(every(noun(Described)), Described, Remark, .K, Scope), Described, Remark, Scope)
  rule collect(Picked, none, _, _, _) => picks(Picked)
  rule collect(Picked, found(It, Found, Others), Described, Remark, Scope)
    => collect(Picked ListItem(pick(It, Found)), firstOf(Others, Described, Remark, .K, Scope),
               Described, Remark, Scope)
  rule collect(_, Wrong:Mistake, _, _, _) => Wrong

  syntax Sentence ::= allHold(Picks, Remark) [function] | andAllHold(Answer, List, Remark) [function]
  rule allHold(picks(.List), _) => true
  rule allHold(picks(ListItem(pick(It, Scope)) Others), Remark) => andAllHold(solve(said(It, Remark), Scope), Others, Remark)
  rule allHold(Wrong:Mistake, _) => Wrong
  rule andAllHold(yes(_), Others, Remark) => allHold(picks(Others), Remark)
  rule andAllHold(Other, _, _) => truth(true, Other) [owise]

  // Facts. A defined predicate is asked with no names but its own parameters.
  rule solve(fact(Affirmed, be, ListItem(It:Thing)) ~> Rest, Scope)
    => solve((exists(It) ==Bool Affirmed) ~> Rest, Scope)
  rule solve(fact(Affirmed, Name:Name, Things) ~> Rest, Scope)
    => solve(isSo(Affirmed, meaningOf(Name, Things), Name, Things) ~> Rest, Scope)

  syntax Sentence ::= isSo(Bool, Meaning, Name, List) [function]
  rule isSo(Affirmed, meaning(Parameters, Body), _, Things) => truth(Affirmed, solve(Body, pairUp(Parameters, Things)))
  rule isSo(Affirmed, stored, Property, ListItem(It:Thing)) => hasProperty(It, Property) ==Bool Affirmed
  rule isSo(Affirmed, stored, Relation, ListItem(Subject:Thing) ListItem(Object:Thing))
    => related(Subject, Relation, Object) ==Bool Affirmed
  rule isSo(Affirmed, stored, Relation, Things) => hasTuple(Relation, Things) ==Bool Affirmed requires size(Things) >Int 2

  // Comparisons. A side may have a quantifier: `n ≥ all.job..size`. Two bare names may stand for any things.
  rule solve(compares(Left, Comparison, Right) ~> Rest, Scope) => solve(comparison(Left, Comparison, Right, Scope) ~> Rest, Scope)

  syntax K ::= comparison(Number, Comparison, Number, Map) [function]
  rule comparison(Owner:Phrase .. Name, Comparison, Right, _) => about(Owner, whose(Name, Comparison, Right))
  rule comparison(Left, Comparison, Owner:Phrase .. Name, _) => about(Owner, whose(Name, mirrored(Comparison), Left))
    requires notBool isAttribute(Left)
  rule comparison(Left:Name, Comparison, Right:Name, Scope)
    => thingsCompare(referent(Left, Scope), Comparison, referent(Right, Scope))
    requires isEquality(Comparison)
  rule comparison(Left, Comparison, Right, Scope) => compare(amount(Left, Scope), Comparison, amount(Right, Scope)) [owise]

  rule solve(said(It, whose(Name, Comparison, Right)) ~> Rest, Scope)
    => #if numberOf(It, Name) ==K unknown #then no
       #else solve(compares({numberOf(It, Name)}:>Int, Comparison, Right) ~> Rest, Scope) #fi

  syntax Comparison ::= mirrored(Comparison) [function, total]
  rule mirrored(<) => >
  rule mirrored(>) => <
  rule mirrored(≤) => ≥
  rule mirrored(≥) => ≤
  rule mirrored(Symmetric) => Symmetric [owise]

  // Numbers.
  syntax Amount ::= amount(Number, Map) [function]
  rule amount(N:Int, _) => N
  rule amount(Name:Name, Scope) => asNumber(referent(Name, Scope))
  rule amount(the . Owner .. Name, Scope) => ownedBy(referent(Owner, Scope), Name)
  rule amount(Quantifier . _:Description .. Name, _)
    => mistake("`.." +String spelling(Name) +String "` needs `the`, unless it is a whole side of a comparison")
    requires Quantifier =/=K the
  rule amount(countOf(Described), Scope) => howMany(allOf(Described, anything, Scope))
  rule amount(sumOf(Described, Each), Scope) => total(0, allOf(Described, anything, Scope), Each)
  rule amount(abs Inner, Scope) => calculate("abs", amount(Inner, Scope), 0)
  rule amount(sign Inner, Scope) => calculate("sign", amount(Inner, Scope), 0)
  rule amount(Left + Right, Scope) => calculate("+", amount(Left, Scope), amount(Right, Scope))
  rule amount(Left - Right, Scope) => calculate("-", amount(Left, Scope), amount(Right, Scope))
  rule amount(Left * Right, Scope) => calculate("*", amount(Left, Scope), amount(Right, Scope))
  rule amount(Left / Right, Scope) => calculate("/", amount(Left, Scope), amount(Right, Scope))

  syntax Amount ::= asNumber(Referent) [function, total] | ownedBy(Referent, Name) [function] | howMany(Picks) [function, total]
  rule asNumber(N:Int) => N
  rule asNumber(Wrong:Mistake) => Wrong
  rule asNumber(_) => unknown [owise]

  rule ownedBy(It:Thing, Name) => numberOf(It, Name)
  rule ownedBy(Wrong:Mistake, _) => Wrong

  rule howMany(picks(Picked)) => size(Picked)
  rule howMany(Wrong:Mistake) => Wrong

  syntax Amount ::= total(Amount, Picks, Number) [function] | calculate(String, Amount, Amount) [function, total]
  rule total(Sum, picks(.List), _) => Sum
  rule total(Sum, picks(ListItem(pick(_, Scope)) Others), Each)
    => total(calculate("+", Sum, amount(Each, Scope)), picks(Others), Each)
  rule total(_, Wrong:Mistake, _) => Wrong

  rule calculate("abs", N:Int, _) => absInt(N)
  rule calculate("sign", N:Int, _) => maxInt(-1, minInt(1, N))
  rule calculate("+", M:Int, N:Int) => M +Int N
  rule calculate("-", M:Int, N:Int) => M -Int N
  rule calculate("*", M:Int, N:Int) => M *Int N
  rule calculate("/", M:Int, N:Int) => M /Int N requires N =/=Int 0
  rule calculate(_, Wrong:Mistake, _) => Wrong
  rule calculate(_, Left, Wrong:Mistake) => Wrong requires notBool isMistake(Left)
  rule calculate(_, _, _) => unknown [owise]
endmodule
