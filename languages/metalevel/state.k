// The configuration, and how a run stops with a message.

requires "values.k"

module METALEVEL-STATE
  imports METALEVEL-VALUES
  imports COLLECTIONS
  imports DOMAINS

  // <tree> shows how the nodes hang together, and <nodes> has their attributes: these are the cells to watch.
  // <demands> lists the attributes being evaluated, the innermost first.
  // <metalevel> is the union of the modules that are composed; <modules> has all that have been read.
  // The file that uses each of the other cells explains it.
  configuration <T color="yellow">
                  <k color="green"> $PGM:Program </k>
                  <output stream="stdout"> .List </output>
                  <status exit=""> 0 </status>
                  <tree color="red"> .List </tree>
                  <nodes color="red">
                    <node multiplicity="*" type="Map">
                      <id> node(String2Id("none"), 0) </id>
                      <attributes> .Map </attributes>
                    </node>
                  </nodes>
                  <demands color="orange"> .List </demands>
                  <parser color="magenta">
                    <moves> .List </moves>
                    <stack> .List </stack>
                  </parser>
                  <env color="cyan"> .Map </env>
                  <links>
                    <children> .Map </children>
                    <parents> .Map </parents>
                    <bequests> .Map </bequests>
                  </links>
                  <metalevel color="blue">
                    <composed> .List </composed>
                    <constructors> .Map </constructors>
                    <declared> .Map </declared>
                    <rules> .Map </rules>
                    <functions> .Map </functions>
                  </metalevel>
                  <modules> .Map </modules>
                  <scheme color="blue">
                    <tags> .Map </tags>
                    <globals> .Map </globals>
                    <assigned> .Map </assigned>
                    <serial> 0 </serial>
                    <line> 0 </line>
                  </scheme>
                </T>

  // One attribute of one node. A node's children are attributes too.
  syntax Slot ::= slot(Node, Id) [format(%3.%5)]

  // <attributes> maps a slot to one of these four states, which it passes through in order and only once.
  syntax State ::= "uninitialized"
                 | unevaluated(Origin, Exp, Map) [format(%1%2%3%8)]
                 | evaluating(Origin)            [format(%1%2%3%4)]
                 | evaluated(Value, Origin)      [format(%1%2%3%6)]

  // Where an attribute's definition comes from: a module, a line of Scheme, or a constructor's argument.
  syntax Origin ::= ruleOf(Id, Target, Id)  [format(%3: %5 of module %7)]
                  | ruleAt(Id, Target, Int) [format(%3: %5 at line %7)]
                  | "argument"

  syntax Demand ::= demand(Slot, Origin) [format(%3)]

  // What the cells of <metalevel> hold. The last argument is always the module that it comes from.
  syntax Entry ::= constructorEntry(Children, Id, Id) [format((%3) of %5 from %7)]
                 | ruleEntry(Exp, Id)                 [format(%3 from %5)]
                 | rivalRules(Id, Id)                 [format(one from %3 and another from %5)]
                 | functionEntry(Ids, Exp, Id)        [format((%3) = %5 from %7)]

  // Constructors, attributes and rules are kept by owner, each in a map of its own.
  syntax Map ::= under(Id, Map) [function]
  rule under(Owner, Table) => {Table[Owner] orDefault .Map}:>Map

  syntax List ::= listAt(KItem, Map) [function]
  rule listAt(Key, Table) => {Table[Key] orDefault .List}:>List

  syntax KItem ::= emit(String)
  rule [print]:
    <k> emit(Text) => .K ...</k>
    <output>... .List => ListItem(Text) </output>

  // No rule applies to `stopped`, so the last state shows what was left to do.
  syntax KItem ::= fail(String) | stopped(String)
  rule [fail]:
    <k> fail(Why) => stopped(Why) ...</k>
    <demands> Pending </demands>
    <output>... .List => ListItem(Why ++ "\n" ++ backtrace(Pending, 10)) </output>
    <status> _ => 1 </status>

  // K takes this word, standing alone, for the start of its next sentence, even inside a string.
  syntax String ::= theRule(Origin) [function]
  rule theRule(From) => "the rule" ++ " " ++ text(From)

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
  rule text(list(Members)) => "[" ++ joined(Members, ", ") ++ "]"
  rule text(tuple(Members)) => "(" ++ joined(Members, ", ") ++ ")"
  rule text(set(Members)) => "{" ++ joined(sorted(Set2List(Members)), ", ") ++ "}"
  rule text(closure(_, _, _)) => "<function>"
  rule text(builtin(_)) => "<function>"
  rule text(delayed(_, _)) => "<lazy argument>"
  rule text(builder(Kind)) => text(Kind)
  rule text((Name:Id . Below:Target):Target) => text(Name) ++ "." ++ text(Below)
  rule text(ruleOf(Kind, Defined, Module))
    => "`" ++ text(Kind) ++ ": " ++ text(Defined) ++ "` of module " ++ text(Module)
  rule text(ruleAt(Kind, Defined, Line)) => "`" ++ text(Kind) ++ ": " ++ text(Defined) ++ "` at line " ++ text(Line)
  rule text(argument) => "the constructor's argument"
  rule text(demand(slot(N, Name), From)) => text(N) ++ "." ++ text(Name) ++ ", by " ++ text(From)

  syntax String ::= quoted(Value) [function]
  rule quoted(S:String) => "\"" ++ S ++ "\""
  rule quoted(Other) => text(Other) [owise]

  // Text as a token, which the explorer shows without quotation marks.
  syntax Id ::= bare(String) [function]
  rule bare(Text) => String2Id(Text)

  syntax String ::= joined(List, String) [function]
  rule joined(.List, _) => ""
  rule joined(ListItem(Last), _) => text(Last)
  rule joined(ListItem(First) Rest, Separator) => text(First) ++ Separator ++ joined(Rest, Separator) [owise]

  // K leaves the order of a set open. Whatever is printed or gone through is sorted first: integers by size, and
  // before all the rest, which go by their text.
  syntax List ::= sorted(List)            [function]
                | merge(List, List, List) [function]
  rule sorted(Members) => Members requires size(Members) <Int 2
  rule sorted(Members) => merge(sorted(range(Members, 0, size(Members) /Int 2)),
                              sorted(range(Members, size(Members) -Int size(Members) /Int 2, 0)), .List) [owise]
  rule merge(ListItem(A) As, ListItem(B) Bs, Done) => merge(ListItem(A) As, Bs, Done ListItem(B))
    requires precedes(B, A)
  rule merge(ListItem(A) As, ListItem(B) Bs, Done) => merge(As, ListItem(B) Bs, Done ListItem(A)) [priority(60)]
  rule merge(As, Bs, Done) => Done As Bs [owise]

  syntax Bool ::= precedes(KItem, KItem) [function]
  rule precedes(M:Int, N:Int) => M <Int N
  rule precedes(A, B) => isInt(A) requires isInt(A) xorBool isInt(B)
  rule precedes(A, B) => text(A) <String text(B) [owise]
endmodule
