// The configuration, the values in it, and how a run stops with a message.

requires "grammar.k"

module METALEVEL-STATE
  imports METALEVEL-GRAMMAR
  imports COLLECTIONS
  imports DOMAINS

  // <nodes> is the attributed tree, and the cell to watch. There is a <node> for each call of a constructor.
  // <demands> lists the attributes being evaluated, the innermost first.
  // <metalevel> is the union of the modules that are composed; <modules> has all that have been read.
  configuration <T color="yellow">
                  <k color="green"> $PGM:Program </k>
                  <nodes color="red">
                    <node multiplicity="*" type="Map">
                      <id> node(String2Id("none"), 0) </id>
                      <attributes> .Map </attributes>
                    </node>
                  </nodes>
                  <demands color="orange"> .List </demands>
                  <env color="cyan"> .Map </env>
                  <metalevel color="blue">
                    <composed> .List </composed>
                    <constructors> .Map </constructors>
                    <declared> .Map </declared>
                    <rules> .Map </rules>
                    <functions> .Map </functions>
                  </metalevel>
                  <modules> .Map </modules>
                  <io color="magenta">
                    <output stream="stdout"> .List </output>
                    <status exit=""> 0 </status>
                  </io>
                </T>

  // `format` says how to print a term: `%3` is the third item of the production, so `node(App, 4)` is App#4.
  // Environments are left out, since they would bury the rest.
  syntax Node ::= node(Id, Int) [format(%3#%5)]
  syntax Value ::= Literal | Node
                 | list(List)
                 | set(Set)
                 | closure(Ids, Exp, Map) [format(fun %3 -> %5)]
                 | delayed(Exp, Map)      [format(lazy %3)]
                 | builder(Id)            [format(%3)]
                 | builtin(String)
  syntax Exp ::= Value
  syntax KResult ::= Value

  // <attributes> maps a name to one of these four states, which it passes through in order and only once.
  // A node's children are attributes too.
  syntax State ::= "uninitialized"
                 | unevaluated(Origin, Exp, Map) [format(%1%2%3%8)]
                 | evaluating(Origin)            [format(%1%2%3%4)]
                 | evaluated(Value, Origin)      [format(%1%2%3%6)]

  // Where an attribute's definition comes from: a module's rule for a constructor, or a constructor's argument.
  syntax Origin ::= ruleOf(Id, Target, Id) [format(%3: %5 of module %7)]
                  | "argument"

  syntax Demand ::= demand(Node, Id, Origin) [format(%3.%5)]

  // What the cells of <metalevel> hold. The last argument is always the module that it comes from.
  syntax Entry ::= constructorEntry(Children, Id, Id) [format((%3) of %5 from %7)]
                 | ruleEntry(Exp, Id)                 [format(%3 from %5)]
                 | functionEntry(Ids, Exp, Id)        [format((%3) = %5 from %7)]

  // Constructors, attributes and rules are kept by owner, each in a map of its own.
  syntax Map ::= under(Id, Map) [function]
  rule under(Owner, Table) => {Table[Owner] orDefault .Map}:>Map

  // No rule applies to `stopped`, so the last state shows what was left to do.
  syntax KItem ::= fail(String) | stopped(String)
  rule [fail]:
    <k> fail(Why) => stopped(Why) ...</k>
    <demands> Pending </demands>
    <output>... .List => ListItem(Why ++ "\n" ++ backtrace(Pending, 10)) </output>
    <status> _ => 1 </status>

  syntax String ::= backtrace(List, Int) [function]
  rule backtrace(.List, _) => ""
  rule backtrace(ListItem(D:Demand) Outer, Room)
    => "  while evaluating " ++ text(D) ++ "\n" ++ backtrace(Outer, Room -Int 1)
    requires Room >Int 0
  rule backtrace(Outer, _) => "  and " ++ text(size(Outer)) ++ " more\n" [owise]

  // A short spelling of `+String`.
  syntax String ::= String "++" String [macro, left]
  rule Left ++ Right => Left +String Right

  syntax String ::= text(KItem) [function]
  rule text(Name:Id) => Id2String(Name)
  rule text(N:Int) => Int2String(N)
  rule text(B:Bool) => Bool2String(B)
  rule text(S:String) => S
  rule text(node(Kind, Serial)) => text(Kind) ++ "#" ++ text(Serial)
  rule text(list(Items)) => "[" ++ joined(Items, ", ") ++ "]"
  rule text(set(Items)) => "{" ++ joined(sorted(Set2List(Items)), ", ") ++ "}"
  rule text(closure(_, _, _)) => "<function>"
  rule text(builtin(_)) => "<function>"
  rule text(delayed(_, _)) => "<lazy argument>"
  rule text(builder(Kind)) => text(Kind)
  rule text((Owner:Id . Name):Target) => text(Owner) ++ "." ++ text(Name)
  rule text(ruleOf(Kind, Defined, Module))
    => "`" ++ text(Kind) ++ ": " ++ text(Defined) ++ "` of module " ++ text(Module)
  rule text(argument) => "the constructor's argument"
  rule text(demand(N, Name, From)) => text(N) ++ "." ++ text(Name) ++ ", by " ++ text(From)

  syntax String ::= joined(List, String) [function]
  rule joined(.List, _) => ""
  rule joined(ListItem(Last), _) => text(Last)
  rule joined(ListItem(First) Rest, Separator) => text(First) ++ Separator ++ joined(Rest, Separator) [owise]

  // K leaves the order of a set open. Whatever is printed or gone through is sorted first: integers by size, and
  // before all the rest, which go by their text.
  syntax List ::= sorted(List)            [function]
                | merge(List, List, List) [function]
  rule sorted(Items) => Items requires size(Items) <Int 2
  rule sorted(Items) => merge(sorted(range(Items, 0, size(Items) /Int 2)),
                              sorted(range(Items, size(Items) -Int size(Items) /Int 2, 0)), .List) [owise]
  rule merge(ListItem(A) As, ListItem(B) Bs, Done) => merge(ListItem(A) As, Bs, Done ListItem(B))
    requires precedes(B, A)
  rule merge(ListItem(A) As, ListItem(B) Bs, Done) => merge(As, ListItem(B) Bs, Done ListItem(A)) [priority(60)]
  rule merge(As, Bs, Done) => Done As Bs [owise]

  syntax Bool ::= precedes(KItem, KItem) [function]
  rule precedes(M:Int, N:Int) => M <Int N
  rule precedes(A, B) => isInt(A) requires isInt(A) xorBool isInt(B)
  rule precedes(A, B) => text(A) <String text(B) [owise]
endmodule
