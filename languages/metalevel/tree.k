// <tree> is a drawing of the tree in hand, a node to a row, for the explorer. No result depends on it.
// <children> has each node's arguments and grafts, and <parents> says under which slot a node is drawn.

requires "state.k"

module METALEVEL-TREE
  imports METALEVEL-STATE

  // A node can have several parents, and even be its own ancestor. It is drawn under the first that is not below it.
  syntax KItem ::= child(Id, Value) [format(%3: %5)]
                 | hang(Node, List)
  rule hang(N, .List) => draw(N)
  rule <k> hang(N, ListItem(child(Name, V)) Rest => Rest) ...</k>
       <children> Below => Below[N <- listAt(N, Below) ListItem(child(Name, V))] </children>
       <parents> Above => withParent(V, slot(N, Name), Above) </parents>

  syntax Map ::= withParent(Value, Slot, Map) [function]
  rule withParent(N:Node, slot(Parent, Name), Above) => Above[N <- slot(Parent, Name)]
    requires notBool N in_keys(Above) andBool rootOf(Parent, Above) =/=K N
  rule withParent(_, _, Above) => Above [owise]

  syntax Node ::= rootOf(Node, Map) [function]
  rule rootOf(N, ((N |-> slot(Parent, _)) _:Map) #as Above) => rootOf(Parent, Above)
  rule rootOf(Root, _) => Root [owise]

  syntax KItem ::= draw(Node)
  rule <k> draw(N) => .K ...</k>
       <tree> _ => rows(ListItem(row("", "", rootOf(N, Above), true)), .List, Below, Above) </tree>
       <children> Below </children>
       <parents> Above </parents>

  // A row to be drawn: its indentation, its label, its node, and whether the node's children go under it.
  // A large tree is cut short, since it is drawn again for every node that it gains.
  syntax KItem ::= row(String, String, Node, Bool)
  syntax List ::= rows(List, List, Map, Map)         [function]
                | rowsUnder(Node, String, List, Map) [function]
  rule rows(.List, Done, _, _) => Done [priority(40)]
  rule rows(_, Done, _, _) => Done ListItem(bare("and more")) requires size(Done) >=Int 40 [priority(41)]
  rule rows(ListItem(row(Indent, Label, N, true)) Pending, Done, Below, Above)
    => rows(rowsUnder(N, Indent ++ "| ", listAt(N, Below), Above) Pending,
            Done ListItem(bare(Indent ++ Label ++ text(N) ++ captions(listAt(N, Below)))), Below, Above)
  rule rows(ListItem(row(Indent, Label, N, false)) Pending, Done, Below, Above)
    => rows(Pending, Done ListItem(bare(Indent ++ Label ++ text(N) ++ " (shared)")), Below, Above)

  rule rowsUnder(_, _, .List, _) => .List
  rule rowsUnder(Parent, Indent, ListItem(child(Name, N:Node)) Rest, Above)
    => ListItem(row(Indent, text(Name) ++ ": ", N, (Above[N] orDefault false) ==K slot(Parent, Name)))
       rowsUnder(Parent, Indent, Rest, Above)
  rule rowsUnder(Parent, Indent, ListItem(_) Rest, Above) => rowsUnder(Parent, Indent, Rest, Above) [owise]

  // Arguments that are a single word stand beside their node.
  syntax String ::= captions(List) [function]
                  | caption(Value) [function]
  rule captions(.List) => ""
  rule captions(ListItem(child(_, V)) Rest) => caption(V) ++ captions(Rest)
  rule caption(V:Literal) => " " ++ quoted(V)
  rule caption(_) => "" [owise]
endmodule
