// Sentences as questions. All of this is functions, so that asking takes no step and nothing can change
// half-way through.

module NAIVE-CONDITIONS
  imports NAIVE-WORLD

  // `solve` takes goals joined by `~>`, and the names known so far. If all the goals can hold it gives the
  // names again, with what each `some` has found.
  syntax Answer ::= yes(Map) | "no"
  syntax Answer ::= solve(K, Map) [function]

  syntax Bool ::= holds(K, Map) [function]
  rule holds(Goals, Scope) => solve(Goals, Scope) =/=K no

  syntax Map ::= witnesses(Answer) [function]
  rule witnesses(yes(Scope)) => Scope

  rule solve(.K, Scope) => yes(Scope)
  rule solve(Goal:KItem ~> Rest, Scope) => solve(simpler(Goal) ~> Rest, Scope) requires simpler(Goal) =/=K .K
  rule solve(true ~> Rest, Scope) => solve(Rest, Scope)
  rule solve(false ~> _, _) => no
  rule solve((not Goal) ~> Rest, Scope) => solve(notBool holds(Goal, Scope) ~> Rest, Scope)
  rule solve((First and Second) ~> Rest, Scope) => solve(First ~> Second ~> Rest, Scope)
  rule solve((First or Second) ~> Rest, Scope) => orElse(solve(First ~> Rest, Scope), Second ~> Rest, Scope)
  rule solve((IF Test THEN Then ELSE Else) ~> Rest, Scope)
    => solve(((Test and Then) or (not Test and Else)) ~> Rest, Scope)

  syntax Answer ::= orElse(Answer, K, Map) [function]
  rule orElse(yes(Found), _, _) => yes(Found)
  rule orElse(no, Goals, Scope) => solve(Goals, Scope)

  // Quantifiers. `some` tries the oldest thing first, and goes on to the next if a later goal fails.
  rule solve(about(the . Described, Remark) ~> Rest, Scope)
    => #let It = referent(Described, Scope) #in
       solve((isA(It, noun(Described)) orBool notBool exists(It))
             ~> demands(Described, It) ~> said(It, Remark) ~> Rest, Scope)

  rule solve(about(some . Described, Remark) ~> Rest, Scope)
    => answer(firstOf(every(noun(Described)), Described, Remark, Rest, Scope))

  rule solve(about(all . Described, Remark) ~> Rest, Scope)
    => solve(allHold(allOf(Described, anything, Scope), Remark) ~> Rest, Scope)

  rule solve(about(many < Wanted > . Described, Remark) ~> Rest, Scope)
    => solve(compare(size(allOf(Described, Remark, Scope)), ≥, amount(Wanted, Scope)) ~> Rest, Scope)

  syntax Remark ::= "anything" [macro]
  rule anything => regardless(true)

  // A thing that fits, the names that go with it, and the things that are still to be tried.
  syntax Search ::= found(Thing, Map, List) | "none"

  syntax Search ::= firstOf(List, Description, Remark, K, Map) [function]
                  | tried(Answer, Thing, List, Description, Remark, K, Map) [function]
  rule firstOf(.List, _, _, _, _) => none
  rule firstOf(ListItem(It:Thing) Others, Described, Remark, Rest, Scope)
    => tried(solve(demands(Described, It) ~> said(It, Remark) ~> Rest, Scope[variable(Described) <- It]),
             It, Others, Described, Remark, Rest, Scope)

  rule tried(yes(Found), It, Others, _, _, _, _) => found(It, Found, Others)
  rule tried(no, _, Others, Described, Remark, Rest, Scope) => firstOf(Others, Described, Remark, Rest, Scope)

  syntax Answer ::= answer(Search) [function, total]
  rule answer(found(_, Scope, _)) => yes(Scope)
  rule answer(none) => no

  // Every thing that fits a description and of which a remark holds.
  syntax KItem ::= pick(Thing, Map)
  syntax List ::= allOf(Description, Remark, Map) [function]
                | collect(List, Search, Description, Remark, Map) [function]
  rule allOf(Described, Remark, Scope)
    => collect(.List, firstOf(every(noun(Described)), Described, Remark, .K, Scope), Described, Remark, Scope)
  rule collect(Picks, none, _, _, _) => Picks
  rule collect(Picks, found(It, Found, Others), Described, Remark, Scope)
    => collect(Picks ListItem(pick(It, Found)), firstOf(Others, Described, Remark, .K, Scope),
               Described, Remark, Scope)

  syntax Bool ::= allHold(List, Remark) [function]
  rule allHold(.List, _) => true
  rule allHold(ListItem(pick(It, Scope)) Others, Remark)
    => holds(said(It, Remark), Scope) andThenBool allHold(Others, Remark)

  // Facts. A defined predicate is asked with no names but its own parameters.
  rule solve(fact(Affirmed, be, ListItem(It:Thing)) ~> Rest, Scope)
    => solve((exists(It) ==Bool Affirmed) ~> Rest, Scope)
  rule solve(fact(Affirmed, Name:Name, Things) ~> Rest, Scope)
    => solve((isSo(meaningOf(Name, Things), Name, Things) ==Bool Affirmed) ~> Rest, Scope)

  syntax Bool ::= isSo(Meaning, Name, List) [function]
  rule isSo(meaning(Parameters, Body), _, Things) => holds(Body, pairUp(Parameters, Things))
  rule isSo(stored, Property, ListItem(It:Thing)) => hasProperty(It, Property)
  rule isSo(stored, Relation, ListItem(Subject:Thing) ListItem(Object:Thing)) => related(Subject, Relation, Object)

  // Comparisons. A side may have a quantifier: `n ≥ all.job..size`. Nothing is true of an unknown number.
  rule solve(compares(Quantifier . Owner .. Name, Comparison, Right) ~> Rest, Scope)
    => solve(about(Quantifier . Owner, whose(Name, Comparison, Right)) ~> Rest, Scope)
    [priority(40)]
  rule solve(compares(Left, Comparison, Owner:Phrase .. Name) ~> Rest, Scope)
    => solve(about(Owner, whose(Name, mirrored(Comparison), Left)) ~> Rest, Scope)
    [priority(45)]
  rule solve(compares(Left, Comparison, Right) ~> Rest, Scope)
    => solve(compare(amount(Left, Scope), Comparison, amount(Right, Scope)) ~> Rest, Scope)

  rule solve(said(It, whose(Name, Comparison, Right)) ~> Rest, Scope)
    => #if numberOf(It, Name) ==K unknown #then no
       #else solve(compares({numberOf(It, Name)}:>Int, Comparison, Right) ~> Rest, Scope) #fi

  syntax Comparison ::= mirrored(Comparison) [function, total]
  rule mirrored(<) => >
  rule mirrored(>) => <
  rule mirrored(≤) => ≥
  rule mirrored(≥) => ≤
  rule mirrored(Symmetric) => Symmetric [owise]

  syntax Bool ::= compare(Amount, Comparison, Amount) [function, total]
  rule compare(M:Int, =, N:Int) => M ==Int N
  rule compare(M:Int, ≠, N:Int) => M =/=Int N
  rule compare(M:Int, <, N:Int) => M <Int N
  rule compare(M:Int, ≤, N:Int) => M <=Int N
  rule compare(M:Int, >, N:Int) => M >Int N
  rule compare(M:Int, ≥, N:Int) => M >=Int N
  rule compare(_, _, _) => false [owise]

  // Numbers.
  syntax Amount ::= amount(Number, Map) [function]
  rule amount(N:Int, _) => N
  rule amount(Name:Name, Scope)
    => #let It = referent(Name, Scope) #in #if isInt(It) #then {It}:>Amount #else unknown #fi
  rule amount(the . Owner .. Name, Scope) => numberOf(referent(Owner, Scope), Name)
  rule amount(countOf(Described), Scope) => size(allOf(Described, anything, Scope))
  rule amount(sumOf(Described, Each), Scope) => total(0, allOf(Described, anything, Scope), Each)
  rule amount(abs Inner, Scope) => calculate("abs", amount(Inner, Scope), 0)
  rule amount(sign Inner, Scope) => calculate("sign", amount(Inner, Scope), 0)
  rule amount(Left + Right, Scope) => calculate("+", amount(Left, Scope), amount(Right, Scope))
  rule amount(Left - Right, Scope) => calculate("-", amount(Left, Scope), amount(Right, Scope))
  rule amount(Left * Right, Scope) => calculate("*", amount(Left, Scope), amount(Right, Scope))
  rule amount(Left / Right, Scope) => calculate("/", amount(Left, Scope), amount(Right, Scope))

  syntax Amount ::= total(Amount, List, Number) [function] | calculate(String, Amount, Amount) [function, total]
  rule total(Sum, .List, _) => Sum
  rule total(Sum, ListItem(pick(_, Scope)) Others, Each)
    => total(calculate("+", Sum, amount(Each, Scope)), Others, Each)

  rule calculate("abs", N:Int, _) => absInt(N)
  rule calculate("sign", N:Int, _) => maxInt(-1, minInt(1, N))
  rule calculate("+", M:Int, N:Int) => M +Int N
  rule calculate("-", M:Int, N:Int) => M -Int N
  rule calculate("*", M:Int, N:Int) => M *Int N
  rule calculate("/", M:Int, N:Int) => M /Int N requires N =/=Int 0
  rule calculate(_, _, _) => unknown [owise]
endmodule
