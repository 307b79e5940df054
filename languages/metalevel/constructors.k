// Calling a module's constructor: its node gets a cell for each attribute, its children, and then its rules.

requires "attributes.k"

module METALEVEL-CONSTRUCTORS
  imports METALEVEL-ATTRIBUTES

  syntax KItem ::= build(Id, List) | equip(List)
  rule <k> build(Kind, Arguments)
        => create(Kind, keys_list(attributesOf(Kind)), named(Takes, Arguments)) ~> equip(named(Takes, Arguments)) ...</k>
       <constructors>... Kind |-> constructorEntry(Takes, _, _) ...</constructors>
    requires size(Arguments) ==Int childCount(Takes)

  rule <k> build(Kind, Arguments)
        => fail("error: constructor " ++ text(Kind) ++ " of module " ++ text(Module) ++ " takes "
                ++ text(childCount(Takes)) ++ " argument(s), not " ++ text(size(Arguments))) ...</k>
       <constructors>... Kind |-> constructorEntry(Takes, _, Module) ...</constructors>
    requires size(Arguments) =/=Int childCount(Takes)

  syntax Int ::= childCount(Children) [function]
  rule childCount(.Children) => 0
  rule childCount(_:Child, Rest) => 1 +Int childCount(Rest)

  syntax List ::= named(Children, List) [function]
  rule named(.Children, .List) => .List
  rule named((First:Child, Rest), ListItem(V:Value) Others) => ListItem(child(childName(First), V)) named(Rest, Others)

  rule <k> (node(Kind, _) #as N) ~> equip(Arguments)
        => checkAll(N, Arguments) ~> installAll(N, sorted(keys_list(under(Kind, Known))), under(Kind, Known)) ~> N ...</k>
       <rules> Known </rules>

  // A child is checked against its nonterminal as soon as it is known.
  syntax KItem ::= checkAll(Node, List) | check(Slot, Value)
  rule checkAll(_, .List) => .K
  rule checkAll(N, ListItem(child(_, delayed(_, _))) Rest) => checkAll(N, Rest) [priority(40)]
  rule checkAll(N, ListItem(child(Name, V)) Rest) => check(slot(N, Name), V) ~> checkAll(N, Rest)

  rule <k> check(slot(node(Kind, _), Name), V)
        => fail("error: " ++ text(Name) ++ " of constructor " ++ text(Kind) ++ " of module " ++ text(Module)
                ++ " must be a tree of " ++ text(wanted(Name, Takes)) ++ ", not " ++ text(V)) ...</k>
       <constructors>... Kind |-> constructorEntry(Takes, _, Module) ...</constructors>
    requires wanted(Name, Takes) =/=K anything andBool wanted(Name, Takes) =/=K nonterminalOf(V)
  rule check(_, _) => .K [owise]

  syntax Expected ::= Id | "anything"
                    | wanted(Id, Children) [function]
                    | nonterminalOf(Value) [function]
  rule wanted(_, .Children) => anything
  rule wanted(Name, (Name : Nonterminal, _)) => Nonterminal
  rule wanted(Name, (_:Child, Rest)) => wanted(Name, Rest) [owise]
  rule [[ nonterminalOf(node(Kind, _)) => Nonterminal ]]
    <constructors>... Kind |-> constructorEntry(_, Nonterminal, _) ...</constructors>
  rule nonterminalOf(_) => anything [owise]

  // The constructor's rules, in the order of their targets.
  syntax KItem ::= installAll(Node, List, Map) [format(%1%2%3%8)]
                 | installOne(Node, Target, KItem)
  rule installAll(_, .List, _) => .K
  rule installAll(N, ListItem(Defined:Target) Rest, Entries) => installOne(N, Defined, Entries[Defined]) ~> installAll(N, Rest, Entries)

  rule installOne(node(Kind, _) #as N, Defined, ruleEntry(Body, Module))
    => send(N, Defined, unevaluated(ruleOf(Kind, Defined, Module), Body, self |-> N))

  rule [twoRules]:
    installOne(node(Kind, _) #as N, Defined, rivalRules(First, Second))
    => secondRuleFor(N, Defined, ruleOf(Kind, Defined, First), ruleOf(Kind, Defined, Second))

  // A rule is sent down its path. Where the next tree is not computed yet, it waits in <bequests>.
  syntax KItem ::= send(Node, Target, State)
                 | bequest(Target, State) [format(%3 by %5)]
                 | handOver(Slot, Value, List)
  rule send(N, Name:Id, Waiting) => install(slot(N, Name), Waiting)
  rule <k> send(N, Name:Id . Below:Target, Waiting) => handOver(slot(N, Name), V, ListItem(bequest(Below, Waiting))) ...</k>
       <id> N </id>
       <attributes>... slot(N, Name) |-> evaluated(V, _) ...</attributes>
  rule <k> send(N, Name:Id . Below:Target, Waiting) => .K ...</k>
       <id> N </id>
       <attributes>... slot(N, Name) |-> _ ...</attributes>
       <bequests> Held => Held[slot(N, Name) <- listAt(slot(N, Name), Held) ListItem(bequest(Below, Waiting))] </bequests>
    [priority(60)]
  rule send(N, Name:Id . _:Target, Waiting) => undeclaredFor(slot(N, Name), origin(Waiting)) [owise]

  rule <k> adopt(At, V) => check(At, V) ~> handOver(At, V, listAt(At, Held)) ...</k>
       <bequests> Held => Held[At <- undef] </bequests>

  rule handOver(_, _, .List) => .K
  rule handOver(At, Heir:Node, ListItem(bequest(Below, Waiting)) Rest) => send(Heir, Below, Waiting) ~> handOver(At, Heir, Rest)
  rule handOver(slot(node(Kind, _), Name), V, _)
    => fail("error: " ++ text(Name) ++ " of constructor " ++ text(Kind) ++ " inherits attributes, so it must be a tree, not " ++ text(V))
    [owise]
endmodule
