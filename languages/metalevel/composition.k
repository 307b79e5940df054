// Composing modules. A composition is the set union of what its modules declare. What two of them say alike is said
// once, and no module can override another, so their order cannot matter.

requires "library.k"
requires "state.k"

module METALEVEL-COMPOSITION
  imports METALEVEL-LIBRARY
  imports METALEVEL-STATE

  // Every module is read before anything is composed.
  syntax KItem ::= read(Program) | compositions(Program)
  rule Sections:Program => read(Sections) ~> compositions(Sections)

  rule read(.Program) => .K
  rule read((module Name { Body }) Rest:Program) => keep(Name, Body) ~> read(Rest)
  rule read((module Name = Parts;) Rest:Program) => keep(Name, Parts) ~> read(Rest)
  rule read(_:Section Rest:Program) => read(Rest) [owise]

  syntax KItem ::= keep(Id, KItem)
  rule <k> keep(Name, Body) => .K ...</k> <modules> Known => Known[Name <- Body] </modules>
    requires notBool Name in_keys(Known)
  rule <k> keep(Name, Body) => unlessSame(Body, Other, "error: there are two modules called " ++ text(Name)) ...</k>
       <modules>... Name |-> Other ...</modules>

  syntax K ::= unlessSame(KItem, KItem, String) [function]
  rule unlessSame(One, Other, _) => .K requires One ==K Other
  rule unlessSame(_, _, Why) => fail(Why) [owise]

  rule compositions(.Program) => .K
  rule compositions((compose Parts { Asked }) Rest:Program)
    => gather(names(Parts), .Set, .Set) ~> Asked ~> compositions(Rest)
  rule compositions(Text:SchemeText Rest:Program) => Text ~> compositions(Rest)
  rule compositions(_:Section Rest:Program) => compositions(Rest) [owise]

  syntax List ::= names(Sum) [function]
  rule names(.Sum) => .List
  rule names(First:Id + Rest:Sum) => ListItem(First) names(Rest)

  // Sums are opened until only a set of plain modules is left. The first set has every name that was met.
  // The library gives the modules that the program does not define itself.
  syntax KItem ::= gather(List, Set, Set)
  rule gather(ListItem(Name) Rest => Rest, Met, _) requires Name in Met [priority(40)]
  rule <k> gather(ListItem(Name) Rest => names(Parts) Rest, Met => Met SetItem(Name), _) ...</k>
       <modules>... Name |-> Parts:Sum ...</modules>
  rule <k> gather(ListItem(Name) Rest => Rest, Met => Met SetItem(Name), Plain => Plain SetItem(Name)) ...</k>
       <modules>... Name |-> _:Declarations ...</modules>
  rule <k> (.K => read({library(Name)}:>Section .Program)) ~> gather(ListItem(Name:Id) _, _, _) ...</k>
    requires library(Name) =/=K notInLibrary
    [priority(60)]
  rule gather(ListItem(Name) _, _, _) => fail("error: there is no module " ++ text(Name)) [owise]

  // Modules are taken in the order of their names, so that even the steps and messages are the same for A + B as
  // for B + A. Rules come after all the constructors and attributes, which they are checked against.
  syntax Pass ::= "shapes" | "definitions"
  syntax KItem ::= begin(List) | addAll(Pass, List) | addEach(Pass, Id, Declarations) | add(Pass, Id, Declaration)

  rule gather(.List, _, Plain) => afresh ~> begin(sorted(Set2List(Plain)))
  rule [compose]:
    <k> begin(Plain) => addAll(shapes, Plain) ~> addAll(definitions, Plain) ...</k>
    <composed> _ => Plain </composed>

  // Nothing is left of the meta-level before.
  syntax KItem ::= "afresh"
  rule <k> afresh => .K ...</k>
       <tree> _ => .List </tree>
       (<nodes> _ </nodes> => <nodes> .Bag </nodes>)
       <moves> _ => .List </moves>
       <env> _ => .Map </env>
       <children> _ => .Map </children>
       <parents> _ => .Map </parents>
       <bequests> _ => .Map </bequests>
       <composed> _ => .List </composed>
       <constructors> _ => .Map </constructors>
       <declared> _ => .Map </declared>
       <rules> _ => .Map </rules>
       <functions> _ => .Map </functions>

  rule addAll(_, .List) => .K
  rule <k> addAll(P, ListItem(Module:Id) Rest) => addEach(P, Module, Body) ~> addAll(P, Rest) ...</k>
       <modules>... Module |-> Body:Declarations ...</modules>
  rule addEach(_, _, .Declarations) => .K
  rule addEach(P, Module, First:Declaration Rest:Declarations) => add(P, Module, First) ~> addEach(P, Module, Rest)
  rule add(_, _, _) => .K [owise]

  // Constructors.
  rule <k> add(shapes, Module, constructor Kind(Takes) of Nonterminal;) => distinct(Takes, .Set, Kind, Module) ...</k>
       <constructors> Known => Known[Kind <- constructorEntry(Takes, Nonterminal, Module)] </constructors>
    requires notBool Kind in_keys(Known)
  rule <k> add(shapes, Module, constructor Kind(Takes) of Nonterminal;)
        => unlessSame(constructorEntry(Takes, Nonterminal, Other), Known, clash("constructor " ++ text(Kind), Other, Module)) ...</k>
       <constructors>... Kind |-> (constructorEntry(_, _, Other) #as Known) ...</constructors>

  syntax KItem ::= distinct(Children, Set, Id, Id)
  rule distinct(.Children, _, _, _) => .K
  rule distinct(((First:Child, Rest) => Rest), Met => Met SetItem(childName(First)), _, _)
    requires notBool childName(First) in Met
  rule distinct((First:Child, _), Met, Kind, Module)
    => fail("error: constructor " ++ text(Kind) ++ " of module " ++ text(Module) ++ " has two children called "
            ++ text(childName(First)))
    requires childName(First) in Met

  syntax String ::= clash(String, Id, Id) [function]
  rule clash(What, First, Second)
    => "conflict: " ++ What ++ " is defined twice, by modules " ++ text(First) ++ " and " ++ text(Second)

  // Attributes. Declaring one twice does no harm.
  syntax KItem ::= declare(Ids, Id, Id)
  rule add(shapes, Module, attribute Names of (Owner:Id, Owners);)
    => declare(Names, Owner, Module) ~> add(shapes, Module, attribute Names of Owners;)
  rule declare(.Ids, _, _) => .K
  rule <k> declare(((Name:Id, Rest) => Rest), Owner, Module) ...</k>
       <declared> Known => Known[Owner <- updateMap(Name |-> Module, under(Owner, Known))] </declared>

  // Functions.
  rule <k> add(definitions, Module, function Name(Takes) = Body;) => .K ...</k>
       <functions> Known => Known[Name <- functionEntry(Takes, Body, Module)] </functions>
    requires notBool Name in_keys(Known)
  rule <k> add(definitions, Module, function Name(Takes) = Body;)
        => unlessSame(functionEntry(Takes, Body, Other), Known, clash("function " ++ text(Name), Other, Module)) ...</k>
       <functions>... Name |-> (functionEntry(_, _, Other) #as Known) ...</functions>

  // Rules.
  syntax KItem ::= addRule(Id, Target, Entry)
  rule <k> add(definitions, Module, Kind : Defined := Body;) => addRule(Kind, Defined, ruleEntry(Body, Module)) ...</k>
       <constructors>... Kind |-> _ ...</constructors>
    requires firstName(Defined) in_keys(attributesOf(Kind))
  rule <k> add(definitions, Module, Kind : Defined := _;)
        => fail("error: " ++ theRule(ruleOf(Kind, Defined, Module)) ++ " needs an attribute "
                ++ text(firstName(Defined)) ++ " of " ++ text(Kind) ++ ", which no composed module declares") ...</k>
       <constructors>... Kind |-> _ ...</constructors>
    [priority(60)]
  rule add(definitions, Module, Kind : Defined := _;)
    => fail("error: " ++ theRule(ruleOf(Kind, Defined, Module)) ++ " needs a constructor " ++ text(Kind)
            ++ ", which no composed module declares")
    [priority(61)]

  rule <k> addRule(Kind, Defined, New) => .K ...</k>
       <rules> Known => Known[Kind <- under(Kind, Known)[Defined <- New]] </rules>
    requires notBool Defined in_keys(under(Kind, Known))

  // A different rule for the same attribute spoils only this constructor: the run stops if it is ever called.
  rule <k> addRule(Kind, Defined, New) => .K ...</k>
       <rules> Known => Known[Kind <- under(Kind, Known)[Defined <- united(under(Kind, Known)[Defined], New)]] </rules>
    requires Defined in_keys(under(Kind, Known))

  syntax KItem ::= united(KItem, Entry) [function]
  rule united(ruleEntry(Body, First), ruleEntry(Other, Second)) => rivalRules(First, Second) requires Body =/=K Other
  rule united(Known, _) => Known [owise]

  // Every attribute that a constructor's nodes have, with the module that declares it.
  syntax Map ::= attributesOf(Id)         [function]
               | childrenOf(Children, Id) [function]
  rule [[ attributesOf(Kind)
       => updateMap(updateMap(under(Nonterminal, Known), under(Kind, Known)), childrenOf(Takes, Module)) ]]
    <constructors>... Kind |-> constructorEntry(Takes, Nonterminal, Module) ...</constructors>
    <declared> Known </declared>
  rule childrenOf(.Children, _) => .Map
  rule childrenOf((First:Child, Rest), Module) => childrenOf(Rest, Module)[childName(First) <- Module]

  syntax Id ::= childName(Child)  [function]
              | firstName(Target) [function]
  rule childName(Name:Id) => Name
  rule childName(Name : _) => Name
  rule firstName(Name:Id) => Name
  rule firstName(Name:Id . _:Target) => Name
endmodule
