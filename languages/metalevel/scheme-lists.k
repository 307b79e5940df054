// Scheme's procedures for pairs, lists, vectors and sets. A set is a sorted list without repeats.

requires "scheme-evaluator.k"

module METALEVEL-SCHEME-LISTS
  imports METALEVEL-SCHEME-EVALUATOR

  rule predefined(Name) => primitive(Name)
    requires isAmong(Name, " cons set-car! set-cdr! pair? null? list? list length append append! reverse list-tail list-ref"
                        ++ " headk tailk last last-pair memq memv member assq assv assoc rassoc assoc-cps"
                        ++ " apply map for-each filter filter-cps"
                        ++ " vector? vector make-vector vector-length vector-ref vector-set! vector->list list->vector"
                        ++ " set list->set set-empty? set-has? set-contain? set-size set-add set-del set-union"
                        ++ " set-subtract set-intersect set-first set-rest ")
      orBool isAccessor(Name)

  // Pairs. An accessor is `car`, `cdr`, or a name such as `cadr`.
  rule perform("cons", ListItem(First) ListItem(Rest:Value)) => fresh(improper(ListItem(First), Rest))
  rule perform("set-car!", ListItem(pair(S, _, _)) ListItem(V:Value)) => setPlace(place(S, 0), V)
  rule perform("set-cdr!", ListItem(pair(S, _, _)) ListItem(V:Value)) => setPlace(place(S, 1), V)
  rule perform("pair?", ListItem(V:Value)) => isPair(V)
  rule perform("null?", ListItem(V)) => V ==K nil
  rule perform(Name, ListItem(V:Value)) => accessed(Name, lengthString(Name) -Int 2, V, V) requires isAccessor(Name) [priority(60)]

  syntax Bool ::= isAccessor(String) [function]
  rule isAccessor(Name)
    => lengthString(Name) >=Int 3 andBool lengthString(Name) <=Int 6 andBool replaceAll(replaceAll(Name, "a", ""), "d", "") ==String "cr"
       andBool findString(Name, "c", 0) ==Int 0 andBool findString(Name, "r", 0) ==Int lengthString(Name) -Int 1

  syntax KItem ::= accessed(String, Int, Value, Value) [function]
  rule accessed(_, 0, V, _) => V [priority(40)]
  rule accessed(Name, At, pair(_, _, _) #as V, Whole)
    => accessed(Name, At -Int 1, #if substrString(Name, At, At +Int 1) ==String "a" #then car(V) #else cdr(V) #fi, Whole)
  rule accessed(Name, _, _, Whole) => misapplied(Name, ListItem(Whole)) [owise]

  // Lists.
  rule perform("list?", ListItem(V:Value)) => isProper(V)
  rule perform("list", Members) => fresh(list(Members))
  rule perform("length", ListItem(V:Value)) => size(elements(V)) requires isProper(V)
  rule perform("reverse", ListItem(V:Value)) => fresh(list(reversed(elements(V), .List))) requires isProper(V)
  rule perform("append", .List) => nil
  rule perform("append", Lists ListItem(Last:Value)) => fresh(improper(flattened(Lists), Last)) requires areProper(Lists)

  rule perform("append!", .List) => nil
  rule perform("append!", ListItem(Last:Value)) => Last
  rule perform("append!", Lists ListItem(nil) ListItem(Last)) => perform("append!", Lists ListItem(Last))
  rule perform("append!", Lists ListItem(pair(_, _, _) #as V) ListItem(Last))
    => perform("set-cdr!", ListItem(lastPair(V)) ListItem(Last)) ~> thenCall(primitive("append!"), Lists ListItem(V))
  syntax KItem ::= thenCall(Value, List)
  rule _:Value ~> thenCall(Callee, Arguments) => calling(Callee, Arguments)

  rule perform("list-tail", ListItem(V:Value) ListItem(Count:Int)) => skipped(V, Count) requires reaches(V, Count)
  rule perform("list-ref", ListItem(V:Value) ListItem(At:Int)) => car(skipped(V, At)) requires At >=Int 0 andBool reaches(V, At +Int 1)
  rule perform(Name, ListItem(V:Value)) => lastPair(V) requires isAmong(Name, " last last-pair ")

  // As in the modules' language, a list that is too short gives what it has.
  rule perform("headk", ListItem(V:Value) ListItem(Count:Int))
    => fresh(list(range(elements(V), 0, maxInt(0, size(elements(V)) -Int Count))))
    requires (isPair(V) orBool V ==K nil) andBool Count >=Int 0
  rule perform("tailk", ListItem(V:Value) ListItem(Count:Int)) => skipped(V, minInt(Count, size(elements(V))))
    requires (isPair(V) orBool V ==K nil) andBool Count >=Int 0

  syntax Bool ::= areProper(List) [function] | reaches(Value, Int) [function]
  rule areProper(.List) => true
  rule areProper(ListItem(V:Value) Rest) => isProper(V) andBool areProper(Rest)
  rule reaches(pair(_, _, _) #as V, Count) => reaches(cdr(V), Count -Int 1) requires Count >Int 0
  rule reaches(_, Count) => Count ==Int 0 [owise]

  syntax List ::= flattened(List) [function]
  rule flattened(.List) => .List
  rule flattened(ListItem(V:Value) Rest) => elements(V) flattened(Rest)

  syntax Value ::= skipped(Value, Int) [function] | lastPair(Value) [function]
  rule skipped(V, 0) => V
  rule skipped(V, Count) => skipped(cdr(V), Count -Int 1) [owise]
  rule lastPair(V) => skipped(V, maxInt(0, size(cars(V, .List)) -Int 1))

  // Searching. The name of the procedure says what is compared, and how.
  rule perform(Name, ListItem(Sought:Value) ListItem(V:Value)) => searched(Name, Sought, V)
    requires isAmong(Name, " memq memv member ") andBool isProper(V)
  rule perform(Name, ListItem(Sought:Value) ListItem(V:Value)) => entryAt(searched(Name, Sought, V))
    requires isAmong(Name, " assq assv assoc rassoc ") andBool isProper(V) andBool arePairs(elements(V))
  rule perform("assoc-cps", ListItem(Sought:Value) ListItem(V:Value) ListItem(Success:Value) ListItem(Failure:Value))
    => #if searched("assoc", Sought, V) ==K false #then calling(Failure, .List)
       #else calling(Success, ListItem(entryAt(searched("assoc", Sought, V)))) #fi
    requires isProper(V) andBool arePairs(elements(V))

  syntax Value ::= searched(String, Value, Value) [function] | entryAt(Value) [function]
  rule searched(_, _, nil) => false [priority(40)]
  rule searched(How, Sought, V) => V requires fits(How, Sought, car(V))
  rule searched(How, Sought, V) => searched(How, Sought, cdr(V)) [owise]
  rule entryAt(false) => false
  rule entryAt(V) => car(V) [owise]

  syntax Bool ::= fits(String, Value, Value) [function] | arePairs(List) [function]
  rule fits("member", Sought, V) => order(Sought, V) ==Int 0
  rule fits("assoc", Sought, V) => order(Sought, car(V)) ==Int 0
  rule fits("rassoc", Sought, V) => order(Sought, cdr(V)) ==Int 0
  rule fits("assq", Sought, V) => areSame(Sought, car(V))
  rule fits("assv", Sought, V) => areSame(Sought, car(V))
  rule fits(_, Sought, V) => areSame(Sought, V) [owise]
  rule arePairs(.List) => true
  rule arePairs(ListItem(V:Value) Rest) => isPair(V) andBool arePairs(Rest)

  // Procedures that call others.
  rule perform("apply", ListItem(Callee:Value) Arguments ListItem(Last:Value)) => calling(Callee, Arguments elements(Last))
    requires isProper(Last)
  rule perform("map", ListItem(Callee:Value) Lists) => across(Callee, Lists, .List) ~> intoPairs
    requires size(Lists) >Int 0 andBool areProper(Lists)
  rule perform("for-each", ListItem(Callee:Value) Lists) => across(Callee, Lists, .List) ~> intoNothing
    requires size(Lists) >Int 0 andBool areProper(Lists)
  rule perform("filter", ListItem(Callee:Value) ListItem(V:Value)) => across(Callee, ListItem(V), .List) ~> selectFrom(elements(V))
    requires isProper(V)
  rule perform("filter-cps", ListItem(Callee:Value) ListItem(V:Value) ListItem(Receiver:Value))
    => across(Callee, ListItem(V), .List) ~> partitionFor(elements(V), Receiver)
    requires isProper(V)

  syntax KItem ::= across(Value, List, List) | pausedAcross(Value, List, List)
                 | "intoPairs" | "intoNothing" | selectFrom(List) | partitionFor(List, Value) | spreadTo(Value)
  rule across(Callee, Lists, Done) => calling(Callee, heads(Lists)) ~> pausedAcross(Callee, tails(Lists), Done) requires arePairs(Lists)
  rule across(_, _, Done) => all(Done) [owise]
  rule V:Value ~> pausedAcross(Callee, Lists, Done) => across(Callee, Lists, Done ListItem(V))
  rule all(Results) ~> intoPairs => fresh(list(Results))
  rule all(_) ~> intoNothing => unspecified
  rule all(Tests) ~> selectFrom(Members) => fresh(list(selected(Members, Tests, true)))
  rule all(Tests) ~> partitionFor(Members, Receiver)
    => fresh(list(ListItem(list(selected(Members, Tests, true))) ListItem(list(selected(Members, Tests, false))))) ~> spreadTo(Receiver)
  rule Both:Value ~> spreadTo(Receiver) => calling(Receiver, elements(Both))

  syntax List ::= heads(List) [function] | tails(List) [function] | selected(List, List, Bool) [function]
  rule heads(.List) => .List
  rule heads(ListItem(V:Value) Rest) => ListItem(car(V)) heads(Rest)
  rule tails(.List) => .List
  rule tails(ListItem(V:Value) Rest) => ListItem(cdr(V)) tails(Rest)
  rule selected(ListItem(V) Rest, ListItem(Test) Tests, Wanted)
    => #if (Test =/=K false) ==Bool Wanted #then ListItem(V) #else .List #fi selected(Rest, Tests, Wanted)
  rule selected(_, _, _) => .List [owise]

  // Vectors.
  rule perform("vector?", ListItem(V:Value)) => rank(V) ==Int rank(vector(0, .List))
  rule perform("vector", Members) => fresh(newVector(Members))
  rule perform("make-vector", ListItem(Count:Int)) => fresh(newVector(makeList(Count, unspecified))) requires Count >=Int 0
  rule perform("make-vector", ListItem(Count:Int) ListItem(V)) => fresh(newVector(makeList(Count, V))) requires Count >=Int 0
  rule perform("vector-length", ListItem(vector(_, Initial))) => size(Initial)
  rule perform("vector-ref", ListItem(vector(S, Initial)) ListItem(At:Int)) => current(place(S, At), {Initial[At]}:>Value)
    requires 0 <=Int At andBool At <Int size(Initial)
  rule perform("vector-set!", ListItem(vector(S, Initial)) ListItem(At:Int) ListItem(V:Value)) => setPlace(place(S, At), V)
    requires 0 <=Int At andBool At <Int size(Initial)
  rule perform("vector->list", ListItem(vector(_, _) #as V)) => fresh(list(elements(V)))
  rule perform("list->vector", ListItem(V:Value)) => fresh(newVector(elements(V))) requires isProper(V)

  // Sets.
  rule perform("set", Members) => fresh(setOf(Members))
  rule perform("list->set", ListItem(V:Value)) => fresh(setOf(elements(V))) requires isProper(V)
  rule perform("set-empty?", ListItem(V)) => V ==K nil
  rule perform("set-size", ListItem(V:Value)) => size(elements(V)) requires isProper(V)
  rule perform("set-first", ListItem(pair(_, _, _) #as V)) => car(V)
  rule perform("set-rest", ListItem(pair(_, _, _) #as V)) => cdr(V)
  rule perform("set-has?", ListItem(V:Value) ListItem(Sought:Value)) => searched("member", Sought, V) =/=K false requires isProper(V)
  rule perform("set-contain?", ListItem(V:Value) ListItem(Part:Value)) => without(elements(Part), elements(V)) ==K .List
    requires isProper(V) andBool isProper(Part)
  rule perform("set-add", ListItem(V:Value) Members) => fresh(setOf(elements(V) Members)) requires isProper(V)
  rule perform("set-del", ListItem(V:Value) Members) => fresh(list(without(elements(V), Members))) requires isProper(V)
  rule perform("set-union", Sets) => fresh(setOf(flattened(Sets))) requires areProper(Sets)
  rule perform("set-subtract", ListItem(V:Value) Sets) => fresh(list(without(elements(V), flattened(Sets))))
    requires areProper(ListItem(V) Sets)
  rule perform("set-intersect", ListItem(V:Value) Sets) => fresh(list(common(elements(V), Sets))) requires areProper(ListItem(V) Sets)

  // `datum` has `sorted` use Scheme's order.
  syntax KItem ::= datum(Value)
  rule precedes(datum(A), datum(B)) => order(A, B) <Int 0

  syntax Value ::= setOf(List) [function]
  rule setOf(Members) => list(unrepeated(sorted(asData(Members))))

  syntax List ::= asData(List) [function] | unrepeated(List) [function] | without(List, List) [function] | common(List, List) [function]
  rule asData(.List) => .List
  rule asData(ListItem(V:Value) Rest) => ListItem(datum(V)) asData(Rest)
  rule unrepeated(.List) => .List
  rule unrepeated(ListItem(datum(A)) ListItem(datum(B)) Rest) => unrepeated(ListItem(datum(A)) Rest) requires order(A, B) ==Int 0
  rule unrepeated(ListItem(datum(V)) Rest) => ListItem(V) unrepeated(Rest) [owise]
  rule without(.List, _) => .List
  rule without(ListItem(V:Value) Rest, Unwanted) => without(Rest, Unwanted) requires occurs(V, Unwanted)
  rule without(ListItem(V) Rest, Unwanted) => ListItem(V) without(Rest, Unwanted) [owise]
  rule common(Members, .List) => Members
  rule common(Members, ListItem(V:Value) Sets) => common(without(Members, without(Members, elements(V))), Sets)

  syntax Bool ::= occurs(Value, List) [function]
  rule occurs(_, .List) => false
  rule occurs(V, ListItem(First:Value) Rest) => order(V, First) ==Int 0 orElseBool occurs(V, Rest)
endmodule
