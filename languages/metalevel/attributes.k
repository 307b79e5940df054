// Nodes and their attributes, for both notations. An attribute is a lazy cell that is assigned once:
//
//     uninitialized --install--> unevaluated --demand--> evaluating --assign or graft--> evaluated
//
// Each conflict is an attribute that is met in the wrong state. A rule for one that is not uninitialized is a
// second rule. Asking for one that is uninitialized means that a rule is missing, and for one that is
// evaluating, that there is a cycle. conflicts.k words the messages.

requires "conflicts.k"
requires "tree.k"

module METALEVEL-ATTRIBUTES
  imports METALEVEL-CONFLICTS
  imports METALEVEL-TREE

  // `create` takes a constructor, the names of its attributes and its arguments, and gives a node.
  // `!Serial` is a number that has not been used before.
  syntax KItem ::= create(Id, List, List)
                 | allocate(Node, Map) [format(%3)]
  rule create(Kind, Names, Arguments)
    => hang(node(Kind, !Serial:Int), Arguments)
    ~> allocate(node(Kind, !Serial), filled(node(Kind, !Serial), Arguments, blank(node(Kind, !Serial), Names)))

  rule [allocate]:
    <k> allocate(N, Cells) => N ...</k>
    (.Bag => <node> <id> N </id> <attributes> Cells </attributes> </node>)

  syntax Map ::= blank(Node, List)       [function]
               | filled(Node, List, Map) [function]
  rule blank(_, .List) => .Map
  rule blank(N, ListItem(Name:Id) Rest) => blank(N, Rest)[slot(N, Name) <- uninitialized]
  rule filled(_, .List, Cells) => Cells
  rule filled(N, ListItem(child(Name, V)) Rest, Cells) => filled(N, Rest, Cells[slot(N, Name) <- given(V)])

  // A lazy argument waits to be asked for, which is how a tree can lead back to itself.
  syntax State ::= given(Value) [function]
  rule given(delayed(Body, Env)) => unevaluated(argument, Body, Env)
  rule given(V) => evaluated(V, argument) [owise]

  // Giving an attribute its rule.
  syntax KItem ::= install(Slot, State) [format(%3)]

  rule [install]:
    <k> install(slot(N, Name), Waiting) => .K ...</k>
    <id> N </id>
    <attributes>... slot(N, Name) |-> (uninitialized => Waiting) ...</attributes>

  // A node has a rule of its own and inherits another, or has two parents.
  rule [secondRule]:
    <k> install(slot(N, Name), Waiting) => secondRuleFor(N, Name, origin(Taken), origin(Waiting)) ...</k>
    <id> N </id>
    <attributes>... slot(N, Name) |-> Taken:State ...</attributes>
    requires Taken =/=K uninitialized

  rule install(Wanted, Waiting) => undeclaredFor(Wanted, origin(Waiting)) [owise]

  syntax Origin ::= origin(State) [function]
  rule origin(unevaluated(From, _, _)) => From
  rule origin(evaluating(From)) => From
  rule origin(evaluated(_, From)) => From

  // Asking for an attribute: one rule for each of its four states.
  syntax KItem ::= ask(Slot)           [format(%3)]
                 | reused(Slot, Value) [format(%3 = %5)]
                 | keepAs(Slot, Map)   [format(keep as %3)]

  // The step changes only <k>, so it leaves the attribute's name there for the explorer to show.
  rule [reuse]:
    <k> ask(slot(N, Name)) => reused(slot(N, Name), V) ...</k>
    <id> N </id>
    <attributes>... slot(N, Name) |-> evaluated(V, From) ...</attributes>
    requires From =/=K argument
  rule reused(_, V) => V

  // Reading a child is too common to deserve a label.
  rule <k> ask(slot(N, Name)) => V ...</k>
       <id> N </id>
       <attributes>... slot(N, Name) |-> evaluated(V, argument) ...</attributes>

  // An outermost demand turns <tree> to the tree that it is about.
  rule [demand]:
    <k> ask(slot(N, Name)) => #if Pending ==K .List #then draw(N) #else .K #fi ~> Body ~> keepAs(slot(N, Name), Outer) ...</k>
    <id> N </id>
    <attributes>... slot(N, Name) |-> (unevaluated(From, Body, Env) => evaluating(From)) ...</attributes>
    <demands> Pending => ListItem(demand(slot(N, Name), From)) Pending </demands>
    <env> Outer => Env </env>

  rule [missingRule]:
    <k> ask(slot(N, Name)) => noRuleFor(slot(N, Name)) ...</k>
    <id> N </id>
    <attributes>... slot(N, Name) |-> uninitialized ...</attributes>

  rule [cycle]:
    <k> ask(slot(N, Name)) => circularAt(slot(N, Name)) ...</k>
    <id> N </id>
    <attributes>... slot(N, Name) |-> evaluating(_) ...</attributes>

  rule ask(Wanted) => undeclared(Wanted) [owise]

  // An attribute whose value is a tree is a graft: from here on it is a child like any other. A tree that is
  // inherited is only being handed down.
  syntax KItem ::= assign(Slot, Value) [format(%3 := %5)]
                 | graft(Slot, Node)   [format(%3 := %5)]
  rule <k> Tree:Node ~> keepAs(slot(N, Name), Outer) => hang(N, ListItem(child(Name, Tree))) ~> graft(slot(N, Name), Tree) ...</k>
       <demands> ListItem(demand(_, From)) ...</demands>
       <env> _ => Outer </env>
    requires notBool isInherited(From)
  rule <k> V:Value ~> keepAs(At, Outer) => assign(At, V) ...</k>
       <demands> ListItem(demand(_, From)) ...</demands>
       <env> _ => Outer </env>
    requires notBool isNode(V) orBool isInherited(From)

  rule [assign]:
    <k> assign(slot(N, Name), V) => adopt(slot(N, Name), V) ~> V ...</k>
    <id> N </id>
    <attributes>... slot(N, Name) |-> (evaluating(From) => evaluated(V, From)) ...</attributes>
    <demands> ListItem(_) => .List ...</demands>

  rule [graft]:
    <k> graft(slot(N, Name), Tree) => adopt(slot(N, Name), Tree) ~> Tree ...</k>
    <id> N </id>
    <attributes>... slot(N, Name) |-> (evaluating(From) => evaluated(Tree, From)) ...</attributes>
    <demands> ListItem(_) => .List ...</demands>

  syntax Bool ::= isInherited(Origin) [function]
  rule isInherited(ruleOf(_, Defined, _)) => notBool isId(Defined)
  rule isInherited(ruleAt(_, Defined, _)) => notBool isId(Defined)
  rule isInherited(argument) => false

  // What follows when a slot's value becomes known is in constructors.k.
  syntax KItem ::= adopt(Slot, Value)
endmodule
