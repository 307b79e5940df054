// The canonical LR(k) automaton of a grammar, by the subset construction. It has exponentially many states at worst, so
// they cannot be attributes of the grammar's own nodes. Modules get them from a built-in, and graft them on.
//
// `itemSets(start, items, k)` takes items [name, symbols before the dot, symbols after it, anything]. It gives a list of
// states, the initial one first. A state is [items, transitions, its index], and a transition is [symbol, index].
// There, an item comes once for each list of k tokens that can lie ahead of its dot, which is its fifth part.
// The input ends with "$end", and the item that accepts is called "$start".

requires "operations.k"

module METALEVEL-AUTOMATON
  imports METALEVEL-OPERATIONS

  rule operate("itemSets", ListItem(Start:Value) ListItem(set(Given)) ListItem(Depth:Int))
    => list(itemSets(Start, Set2List(Given), Depth))
    requires Depth >=Int 0 andBool areItems(Set2List(Given))

  syntax Bool ::= areItems(List) [function]
  rule areItems(.List) => true
  rule areItems(ListItem(list(ListItem(_) ListItem(list(_)) ListItem(list(_)) ListItem(_))) Rest) => areItems(Rest)
  rule areItems(_) => false [owise]

  // Inside this module, the last part of an item is what follows the whole production.
  // A `Setting` has each nonterminal's productions, the lists of k tokens that each can start with, and k.
  syntax KItem ::= dotted(KItem, List, List, KItem, List)
  syntax Setting ::= setting(Map, Map, Int)
                   | settled(Setting)       [function]
                   | widened(List, Setting) [function]

  syntax List ::= itemSets(Value, List, Int) [function]
                | statesFrom(KItem, Setting) [function]
  rule itemSets(Start, Given, Depth)
    => statesFrom(dotted("$start", .List, ListItem(Start), false, cut(ListItem("$end"), Depth)),
                  settled(setting(byName(Given, .Map), .Map, Depth)))
  rule statesFrom(Initial, In) => explored(ListItem(closed(ListItem(Initial), .Set, In)), .List, In)

  syntax Map ::= byName(List, Map) [function]
  rule byName(.List, Done) => Done
  rule byName(ListItem(list(ListItem(Name) ListItem(list(.List)) ListItem(list(Right)) ListItem(Owner))) Rest, Done)
    => byName(Rest, Done[Name <- listAt(Name, Done) ListItem(dotted(Name, .List, Right, Owner, .List))])
  rule byName(ListItem(_) Rest, Done) => byName(Rest, Done) [owise]

  syntax List ::= cut(List, Int) [function]
  rule cut(Tokens, Depth) => range(Tokens, 0, maxInt(0, size(Tokens) -Int Depth))

  // What each nonterminal starts with grows until a round over the productions adds nothing to the round before.
  rule settled(setting(Rules, _, _) #as In) => In requires widened(values(Rules), In) ==K In
  rule settled(setting(Rules, _, _) #as In) => settled(widened(values(Rules), In)) [owise]

  rule widened(.List, In) => In
  rule widened(ListItem(Alternatives:List) Rest, In) => widened(Alternatives Rest, In)
  rule widened(ListItem(dotted(Name, _, Right, _, _)) Rest, setting(Rules, Starts, Depth) #as In)
    => widened(Rest, setting(Rules, Starts[Name <- startsOf(Name, In) |Set starts(Right, In)], Depth))

  // The lists of k tokens that some symbols, or one, can start with. They are shorter where the symbols can run out.
  syntax Set ::= starts(List, Setting)      [function]
               | startsOf(KItem, Setting)   [function]
               | spliced(List, List, Int)   [function]
               | splicedTo(List, List, Int) [function]
  rule starts(_, setting(_, _, 0)) => SetItem(.List) [priority(40)]
  rule starts(.List, _) => SetItem(.List)
  rule starts(ListItem(First) Rest, setting(_, _, Depth) #as In)
    => spliced(Set2List(startsOf(First, In)), Set2List(starts(Rest, In)), Depth)

  rule startsOf(Name, setting(Rules, Starts, _)) => {Starts[Name] orDefault .Set}:>Set requires Name in_keys(Rules)
  rule startsOf(Token, _) => SetItem(ListItem(Token)) [owise]

  rule spliced(.List, _, _) => .Set
  rule spliced(ListItem(Front:List) Fronts, Backs, Depth) => splicedTo(Front, Backs, Depth) |Set spliced(Fronts, Backs, Depth)
  rule splicedTo(_, .List, _) => .Set
  rule splicedTo(Front, ListItem(Back:List) Backs, Depth) => SetItem(cut(Front Back, Depth)) |Set splicedTo(Front, Backs, Depth)

  // A state holds, with each item, the productions of the nonterminal after its dot.
  syntax Set ::= closed(List, Set, Setting) [function]
  rule closed(.List, Done, _) => Done
  rule closed(ListItem(Item) Pending, Done, In) => closed(Pending, Done, In) requires Item in Done
  rule closed(ListItem(Item) Pending, Done, In) => closed(predicted(Item, In) Pending, Done SetItem(Item), In) [owise]

  syntax List ::= predicted(KItem, Setting) [function]
                | followedBy(List, List)    [function]
                | eachBefore(List, List)    [function]
  rule predicted(dotted(_, _, ListItem(Next) Rest, _, Follow), setting(Rules, _, _) #as In)
    => followedBy(listAt(Next, Rules), Set2List(starts(Rest Follow, In)))
    requires Next in_keys(Rules)
  rule predicted(_, _) => .List [owise]

  rule followedBy(Alternatives, ListItem(Follow:List) Follows) => eachBefore(Alternatives, Follow) followedBy(Alternatives, Follows)
  rule followedBy(_, .List) => .List
  rule eachBefore(ListItem(dotted(Name, Left, Right, Owner, _)) Rest, Follow)
    => ListItem(dotted(Name, Left, Right, Owner, Follow)) eachBefore(Rest, Follow)
  rule eachBefore(.List, _) => .List

  // States are numbered as they are found. `Done` has those whose transitions are known.
  syntax List ::= explored(List, List, Setting)            [function]
                | visiting(List, List, List, Setting)      [function]
                | leaving(List, List, List, List, Setting) [function]
  rule explored(Found, Done, _) => Done requires size(Found) ==Int size(Done)
  rule explored(Found, Done, In) => visiting(Set2List({Found[size(Done)]}:>Set), Found, Done, In) [owise]
  rule visiting(Members, Found, Done, In)
    => leaving(Members, successors(sorted(Set2List(expected(Members))), Members, In), Found, Done, In)
  rule leaving(Members, Next, Found, Done, In)
    => explored(including(Next, Found),
                Done ListItem(list(ListItem(list(sorted(Set2List(reported(Members, In)))))
                                   ListItem(list(numbered(Next, including(Next, Found))))
                                   ListItem(size(Done)))), In)

  syntax Set ::= expected(List) [function]
  rule expected(.List) => .Set
  rule expected(ListItem(dotted(_, _, Right, _, _)) Rest) => List2Set(cut(Right, 1)) |Set expected(Rest)

  syntax KItem ::= successor(KItem, Set)
  syntax List ::= successors(List, List, Setting) [function]
                | advanced(List, KItem)           [function]
                | including(List, List)           [function]
                | numbered(List, List)            [function]
  rule successors(.List, _, _) => .List
  rule successors(ListItem(Over) Rest, Members, In)
    => ListItem(successor(Over, closed(advanced(Members, Over), .Set, In))) successors(Rest, Members, In)

  rule advanced(.List, _) => .List
  rule advanced(ListItem(dotted(Name, Left, ListItem(Over) Right, Owner, Follow)) Rest, Over)
    => ListItem(dotted(Name, Left ListItem(Over), Right, Owner, Follow)) advanced(Rest, Over)
  rule advanced(ListItem(_) Rest, Over) => advanced(Rest, Over) [owise]

  rule including(.List, Found) => Found
  rule including(ListItem(successor(_, Reached)) Rest, Found) => including(Rest, Found) requires Reached in Found
  rule including(ListItem(successor(_, Reached)) Rest, Found) => including(Rest, Found ListItem(Reached)) [owise]

  rule numbered(.List, _) => .List
  rule numbered(ListItem(successor(Over, Reached)) Rest, Found)
    => ListItem(list(ListItem(Over) ListItem(indexOf(Reached, Found, 0)))) numbered(Rest, Found)

  syntax Int ::= indexOf(KItem, List, Int) [function]
  rule indexOf(Sought, Found, At) => At requires Found[At] ==K Sought
  rule indexOf(Sought, Found, At) => indexOf(Sought, Found, At +Int 1) [owise]

  // Items as the language's own values.
  syntax Set ::= reported(List, Setting) [function]
               | withEach(List, List)    [function]
  rule reported(.List, _) => .Set
  rule reported(ListItem(dotted(Name, Left, Right, Owner, Follow)) Rest, In)
    => withEach(ListItem(Name) ListItem(list(Left)) ListItem(list(Right)) ListItem(Owner), Set2List(starts(Right Follow, In)))
       |Set reported(Rest, In)
  rule withEach(_, .List) => .Set
  rule withEach(Parts, ListItem(Ahead:List) Rest) => SetItem(list(Parts ListItem(list(Ahead)))) |Set withEach(Parts, Rest)
endmodule
