// What the two classic meta-levels rely on in Scheme: environments for the lambda calculus, and items and
// `make-automaton` for the LR parser.

requires "automaton.k"
requires "scheme-lists.k"

module METALEVEL-SCHEME-HELPERS
  imports METALEVEL-AUTOMATON
  imports METALEVEL-SCHEME-LISTS

  rule predefined(Name) => primitive(Name)
    requires isAmong(Name, " env-empty env-extend env-ref"
                        ++ " item item->lhs item->left item->right first-item? last-item? next-symbol next-item make-automaton ")

  // An environment is a procedure from a name to a value.
  syntax Value ::= "emptyEnvironment"
                 | environment(Value, Value, Value) [format(%5 = %7, %3)]
  rule perform("env-empty", .List) => emptyEnvironment
  rule perform("env-extend", ListItem(Outer:Value) ListItem(Name:Value) ListItem(V:Value)) => environment(Outer, Name, V)
  rule perform("env-ref", ListItem(Env:Value) ListItem(Name)) => calling(Env, ListItem(Name))
  rule calling(emptyEnvironment, ListItem(Name:Value)) => wrong("undefined variable " ++ written(Name))
  rule calling(environment(Outer, Bound, V), ListItem(Name:Value))
    => #if areSame(Bound, Name) #then V #else calling(Outer, ListItem(Name)) #fi

  // An item is the list (name = before after).
  syntax Value ::= itemPlan(KItem, KItem, KItem) [function]
  rule itemPlan(Name, Left, Right) => list(ListItem(Name) ListItem(symbol(String2Id("="))) ListItem(Left) ListItem(Right))

  rule perform("item", ListItem(Name) ListItem(Left) ListItem(Right)) => fresh(itemPlan(Name, Left, Right))
  rule perform(Name, ListItem(V:Value)) => ofItem(Name, elements(V))
    requires isAmong(Name, " item->lhs item->left item->right first-item? last-item? next-symbol next-item ")
     andBool areSchemeItems(ListItem(V))

  syntax K ::= ofItem(String, List) [function]
  rule ofItem("item->lhs", ListItem(Name) _) => Name
  rule ofItem("item->left", _ ListItem(Left) ListItem(_)) => Left
  rule ofItem("item->right", _ ListItem(Right)) => Right
  rule ofItem("first-item?", _ ListItem(Left) ListItem(_)) => Left ==K nil
  rule ofItem("last-item?", _ ListItem(Right)) => Right ==K nil
  rule ofItem("next-symbol", _ ListItem(pair(_, _, _) #as Right)) => car(Right)
  rule ofItem("next-item", ListItem(Name) ListItem(_) ListItem(Left:Value) ListItem(pair(_, _, _) #as Right))
    => fresh(itemPlan(Name, list(elements(Left) ListItem(car(Right))), cdr(Right)))
  rule ofItem(Name, Parts) => misapplied(Name, ListItem(made(list(Parts), -1))) [owise]

  syntax Bool ::= areSchemeItems(List) [function]
  rule areSchemeItems(.List) => true
  rule areSchemeItems(ListItem(V:Value) Rest)
    => (isProper(V) andBool size(elements(V)) ==Int 4) andThenBool (areProper(range(elements(V), 2, 0)) andBool areSchemeItems(Rest))

  // `(make-automaton start items)` gives the LR(0) automaton as a list of five: an alist from each state's items to its
  // number, one from a number to its transitions, one from a number to its complete items, the initial state, and the
  // item that accepts. Each alist has the latest state first.
  rule perform("make-automaton", ListItem(Start:Value) ListItem(Given:Value))
    => fresh(automatonPlan(Start, reversed(itemSets(Start, converted(elements(Given)), 0), .List)))
    requires isProper(Given) andThenBool areSchemeItems(elements(Given))

  syntax List ::= converted(List) [function] | convertedItem(List) [function]
  rule converted(.List) => .List
  rule converted(ListItem(V:Value) Rest) => ListItem(list(convertedItem(elements(V)))) converted(Rest)
  rule convertedItem(ListItem(Name) ListItem(_) ListItem(Left:Value) ListItem(Right:Value))
    => ListItem(Name) ListItem(list(elements(Left))) ListItem(list(elements(Right))) ListItem(false)

  syntax Value ::= automatonPlan(Value, List) [function] | "topSymbol" [function]
  rule topSymbol => symbol(String2Id("top"))
  rule automatonPlan(Start, Found)
    => list(ListItem(list(alist(ofItems, Found))) ListItem(list(alist(ofTransitions, Found))) ListItem(list(alist(ofReductions, Found)))
            ListItem(0) ListItem(itemPlan(topSymbol, list(ListItem(Start)), nil)))

  syntax Column ::= "ofItems" | "ofTransitions" | "ofReductions"
  syntax List ::= alist(Column, List) [function]
  syntax Value ::= entry(Column, List, List, Int) [function]
  rule alist(_, .List) => .List
  rule alist(Wanted, ListItem(list(ListItem(list(Members)) ListItem(list(Ways)) ListItem(Number:Int))) Rest)
    => ListItem(entry(Wanted, Members, Ways, Number)) alist(Wanted, Rest)
  rule entry(ofItems, Members, _, Number) => improper(ListItem(setOf(restored(Members, false))), Number)
  rule entry(ofTransitions, _, Ways, Number) => list(ListItem(Number) asPairs(reversed(Ways, .List)))
  rule entry(ofReductions, Members, _, Number) => improper(ListItem(Number), setOf(restored(Members, true)))

  // The items as Scheme has them: all, or only the complete ones.
  syntax List ::= restored(List, Bool) [function] | asPairs(List) [function]
  rule restored(.List, _) => .List
  rule restored(ListItem(list(ListItem(_) ListItem(_) ListItem(list(ListItem(_) _)) _)) Rest, true) => restored(Rest, true) [priority(40)]
  rule restored(ListItem(list(ListItem(Name) ListItem(Left) ListItem(Right) _)) Rest, Complete)
    => ListItem(itemPlan(#if Name ==K "$start" #then topSymbol #else Name #fi, Left, Right)) restored(Rest, Complete)
  rule asPairs(.List) => .List
  rule asPairs(ListItem(list(ListItem(Over) ListItem(Number:Int))) Rest) => ListItem(improper(ListItem(Over), Number)) asPairs(Rest)
endmodule
