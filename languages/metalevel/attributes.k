// Nodes and their attributes. An attribute is a lazy cell that is assigned once:
//
//     uninitialized --install--> unevaluated --demand--> evaluating --assign or graft--> evaluated
//
// Each conflict is an attribute that is met in the wrong state. A rule for one that is not uninitialized is a
// second rule. Asking for one that is uninitialized means that a rule is missing, and for one that is
// evaluating, that there is a cycle.

requires "composition.k"

module METALEVEL-ATTRIBUTES
  imports METALEVEL-COMPOSITION

  // A new node gets a cell for each attribute, then its children, then its constructor's rules.
  // `!Serial` is a number that has not been used before.
  syntax KItem ::= build(Id, List)
  rule [allocate]:
    <k> build(Kind, Arguments)
     => fill(node(Kind, !Serial:Int), Takes, Arguments)
     ~> installAll(node(Kind, !Serial), node(Kind, !Serial), ownTargets(targetsOf(Kind)))
     ~> adoptAll(node(Kind, !Serial), Takes, Arguments)
     ~> node(Kind, !Serial) ...</k>
    <constructors>... Kind |-> constructorEntry(Takes, _, _) ...</constructors>
    (.Bag => <node>
               <id> node(Kind, !Serial) </id>
               <attributes> blank(keys_list(attributesOf(Kind))) </attributes>
             </node>)
    requires size(Arguments) ==Int childCount(Takes)

  rule <k> build(Kind, Arguments)
        => fail("error: constructor " ++ text(Kind) ++ " of module " ++ text(Module) ++ " takes "
                ++ text(childCount(Takes)) ++ " argument(s), not " ++ text(size(Arguments))) ...</k>
       <constructors>... Kind |-> constructorEntry(Takes, _, Module) ...</constructors>
    requires size(Arguments) =/=Int childCount(Takes)

  syntax Map ::= blank(List) [function]
  rule blank(.List) => .Map
  rule blank(ListItem(Name) Rest) => blank(Rest)[Name <- uninitialized]

  syntax Int ::= childCount(Children) [function]
  rule childCount(.Children) => 0
  rule childCount(_:Child, Rest) => 1 +Int childCount(Rest)

  // A `lazy` argument waits to be asked for, which is how a tree can lead back to itself.
  syntax KItem ::= fill(Node, Children, List)
  rule fill(_, .Children, .List) => .K
  rule <k> fill(N, ((First:Child, Rest) => Rest), ListItem(V:Value) Others => Others) ...</k>
       <id> N </id>
       <attributes> Cells => Cells[childName(First) <- given(V)] </attributes>

  syntax State ::= given(Value) [function]
  rule given(delayed(Body, Env)) => unevaluated(argument, Body, Env)
  rule given(V) => evaluated(V, argument) [owise]

  // The rules of the first node's constructor are installed in the second node: itself, or a child.
  syntax KItem ::= installAll(Node, Node, List)
                 | install(Node, Id, State)
  rule installAll(_, _, .List) => .K
  rule <k> (.K => install(Into, lastName(Defined), unevaluated(ruleOf(Kind, Defined, Module), Body, self |-> Owner)))
        ~> installAll(node(Kind, _) #as Owner, Into, ListItem(Defined:Target) Rest => Rest) ...</k>
       <rules>... Kind |-> ((Defined |-> ruleEntry(Body, Module)) _:Map) ...</rules>

  rule [install]:
    <k> install(N, Name, Waiting) => .K ...</k>
    <id> N </id>
    <attributes>... Name |-> (uninitialized => Waiting) ...</attributes>

  // Composition cannot foresee this one: a node has a rule of its own and inherits another, or has two parents.
  rule [secondRule]:
    <k> install(node(Kind, _) #as N, Name, Waiting)
     => twoRules(text(Name), Kind, origin(Taken), origin(Waiting)) ...</k>
    <id> N </id>
    <attributes>... Name |-> Taken:State ...</attributes>
    requires Taken =/=K uninitialized

  rule install(node(Kind, _), Name, Waiting)
    => fail("error: the rule " ++ text(origin(Waiting)) ++ " needs an attribute " ++ text(Name) ++ " of "
            ++ text(Kind) ++ ", which no composed module declares")
    [owise]

  syntax Origin ::= origin(State) [function]
  rule origin(unevaluated(From, _, _)) => From
  rule origin(evaluating(From)) => From
  rule origin(evaluated(_, From)) => From

  // A child is adopted as soon as it is known, which for a grafted tree is when it has been computed.
  // It is checked against its nonterminal, and gets the rules that it inherits.
  syntax KItem ::= adoptAll(Node, Children, List)
                 | adopt(Node, Id, Value)
  rule adoptAll(_, .Children, .List) => .K
  rule adoptAll(_, ((_:Child, Rest) => Rest), ListItem(delayed(_, _)) Others => Others) [priority(40)]
  rule adoptAll(Parent, (First:Child, Rest), ListItem(V:Value) Others)
    => adopt(Parent, childName(First), V) ~> adoptAll(Parent, Rest, Others)

  rule <k> adopt(node(Kind, _), Name, V)
        => fail("error: " ++ text(Name) ++ " of constructor " ++ text(Kind) ++ " of module " ++ text(Module)
                ++ " must be a tree of " ++ text(wanted(Name, Takes)) ++ ", not " ++ text(V)) ...</k>
       <constructors>... Kind |-> constructorEntry(Takes, _, Module) ...</constructors>
    requires wanted(Name, Takes) =/=K anything andBool wanted(Name, Takes) =/=K nonterminalOf(V)
    [priority(40)]
  rule adopt(node(Kind, _) #as Parent, Name, N:Node) => installAll(Parent, N, targetsIn(Name, targetsOf(Kind)))
  rule adopt(node(Kind, _), Name, _) => .K requires targetsIn(Name, targetsOf(Kind)) ==K .List [priority(60)]
  rule adopt(node(Kind, _), Name, V)
    => fail("error: " ++ text(Name) ++ " of constructor " ++ text(Kind) ++ " inherits attributes, so it must be a "
            ++ "tree, not " ++ text(V))
    [owise]

  syntax Expected ::= Id | "anything"
                    | wanted(Id, Children) [function]
                    | nonterminalOf(Value) [function]
  rule wanted(_, .Children) => anything
  rule wanted(Name, (Name : Nonterminal, _)) => Nonterminal
  rule wanted(Name, (_:Child, Rest)) => wanted(Name, Rest) [owise]
  rule [[ nonterminalOf(node(Kind, _)) => Nonterminal ]]
    <constructors>... Kind |-> constructorEntry(_, Nonterminal, _) ...</constructors>
  rule nonterminalOf(_) => anything [owise]

  syntax List ::= targetsOf(Id)       [function]
                | ownTargets(List)    [function]
                | targetsIn(Id, List) [function]
  rule [[ targetsOf(Kind) => sorted(keys_list(under(Kind, Known))) ]] <rules> Known </rules>
  rule ownTargets(.List) => .List
  rule ownTargets(ListItem(Name:Id) Rest) => ListItem(Name) ownTargets(Rest)
  rule ownTargets(ListItem(_) Rest) => ownTargets(Rest) [owise]
  rule targetsIn(_, .List) => .List
  rule targetsIn(Name, ListItem(Defined:Target) Rest) => ListItem(Defined) targetsIn(Name, Rest)
    requires firstName(Defined) ==K Name andBool notBool isId(Defined)
  rule targetsIn(Name, ListItem(_) Rest) => targetsIn(Name, Rest) [owise]

  syntax Id ::= lastName(Target) [function]
  rule lastName(Name:Id) => Name
  rule lastName(_ . Name) => Name

  // Asking for an attribute: one rule for each of its four states.
  syntax KItem ::= ask(Node, Id)         [format(%3.%5)]
                 | keepAs(Node, Id, Map) [format(keep as %3.%5)]

  rule [reuse]:
    <k> ask(N, Name) => V ...</k>
    <id> N </id>
    <attributes>... Name |-> evaluated(V, ruleOf(_, _, _)) ...</attributes>

  // Reading a child is too common to deserve a label.
  rule <k> ask(N, Name) => V ...</k>
       <id> N </id>
       <attributes>... Name |-> evaluated(V, argument) ...</attributes>

  rule [demand]:
    <k> ask(N, Name) => Body ~> keepAs(N, Name, Outer) ...</k>
    <id> N </id>
    <attributes>... Name |-> (unevaluated(From, Body, Env) => evaluating(From)) ...</attributes>
    <demands> .List => ListItem(demand(N, Name, From)) ...</demands>
    <env> Outer => Env </env>

  rule [missingRule]:
    <k> ask(node(Kind, _) #as N, Name)
     => fail("conflict: no rule for attribute " ++ text(Name) ++ " of constructor " ++ text(Kind) ++ ": module "
             ++ text(attributesOf(Kind)[Name]) ++ " declares the attribute, and module " ++ text(Module)
             ++ " the constructor") ...</k>
    <id> N </id>
    <attributes>... Name |-> uninitialized ...</attributes>
    <constructors>... Kind |-> constructorEntry(_, _, Module) ...</constructors>

  rule [cycle]:
    <k> ask(node(Kind, _) #as N, Name)
     => fail("conflict: attribute " ++ text(Name) ++ " of constructor " ++ text(Kind)
             ++ " depends on itself, through modules "
             ++ joined(sorted(Set2List(circle(Pending, demand(N, Name, From)))), ", ")) ...</k>
    <id> N </id>
    <attributes>... Name |-> evaluating(From) ...</attributes>
    <demands> Pending </demands>

  rule <k> ask(node(Kind, _), Name)
        => fail("error: constructor " ++ text(Kind) ++ " of module " ++ text(Module) ++ " has no attribute "
                ++ text(Name)) ...</k>
       <constructors>... Kind |-> constructorEntry(_, _, Module) ...</constructors>
    [owise]

  // The modules of the demands, from the innermost out to the one that is asked for again.
  syntax Set ::= circle(List, Demand) [function]
  rule circle(ListItem(D:Demand) _, D) => SetItem(moduleOf(D))
  rule circle(ListItem(D:Demand) Outer, Again) => SetItem(moduleOf(D)) |Set circle(Outer, Again) [owise]

  syntax Id ::= moduleOf(Demand) [function]
  rule moduleOf(demand(_, _, ruleOf(_, _, Module))) => Module
  rule [[ moduleOf(demand(node(Kind, _), _, argument)) => Module ]]
    <constructors>... Kind |-> constructorEntry(_, _, Module) ...</constructors>

  // An attribute whose value is a tree is a graft: from here on it is a child like any other. A tree that is
  // inherited is only being handed down.
  rule [assign]:
    <k> V:Value ~> keepAs(N, Name, Outer) => adopt(N, Name, V) ~> V ...</k>
    <id> N </id>
    <attributes>... Name |-> (evaluating(From) => evaluated(V, From)) ...</attributes>
    <demands> ListItem(_) => .List ...</demands>
    <env> _ => Outer </env>
    requires notBool isNode(V) orBool isInherited(From)

  rule [graft]:
    <k> Tree:Node ~> keepAs(N, Name, Outer) => adopt(N, Name, Tree) ~> Tree ...</k>
    <id> N </id>
    <attributes>... Name |-> (evaluating(From) => evaluated(Tree, From)) ...</attributes>
    <demands> ListItem(_) => .List ...</demands>
    <env> _ => Outer </env>
    requires notBool isInherited(From)

  syntax Bool ::= isInherited(Origin) [function]
  rule isInherited(ruleOf(_, _ . _, _)) => true
  rule isInherited(_) => false [owise]
endmodule
