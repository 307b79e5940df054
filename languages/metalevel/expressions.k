// The language that rules are written in: functions, lists, tuples and sets, evaluated from left to right.
// None of its rules has a label, so the explorer shows only what happens to attributes.

requires "constructors.k"
requires "operations.k"

module METALEVEL-EXPRESSIONS
  imports METALEVEL-CONSTRUCTORS
  imports METALEVEL-OPERATIONS

  // A name is a variable, else an attribute of the rule's node, a function, a constructor or a built-in.
  syntax KItem ::= nonlocal(Id, KItem) [format(%3)]
                 | global(Id)          [function]
  rule <k> Name:Id => V ...</k> <env>... Name |-> V ...</env>
  rule <k> Name:Id => nonlocal(Name, Env[self] orDefault false) ...</k> <env> Env </env> requires notBool Name in_keys(Env)
  rule <k> nonlocal(Name, N:Node) => ask(slot(N, Name)) ...</k> <id> N </id> <attributes>... slot(N, Name) |-> _ ...</attributes>
  rule nonlocal(Name, _) => global(Name) [owise]

  rule [[ global(Name) => closure(Takes, Body, .Map) ]] <functions>... Name |-> functionEntry(Takes, Body, _) ...</functions>
  rule [[ global(Name) => builder(Name) ]] <functions> Defined </functions> <constructors>... Name |-> _ ...</constructors>
    requires notBool Name in_keys(Defined)
  rule global(Name)
    => #if text(Name) in builtinNames #then builtin(text(Name)) #else fail("error: no composed module defines " ++ text(Name)) #fi
    [owise]

  rule <k> self => N ...</k> <env>... self |-> N ...</env>
  rule self => fail("error: `self` is used outside of a rule") [owise]

  rule (N:Node . Name):Exp => ask(slot(N, Name))
  rule (V:Value . Name):Exp => fail("error: " ++ quoted(V) ++ " is not a tree, so it has no attribute " ++ text(Name))
    requires notBool isNode(V)

  // A list of expressions is evaluated one by one, and its values go to whatever comes next.
  syntax KItem ::= each(Exps, List) | awaiting(Exps, List) | all(List)
  rule each(.Exps, Done) => all(Done)
  rule each((First:Exp, Rest), Done) => First ~> awaiting(Rest, Done)
  rule V:Value ~> awaiting(Rest, Done) => each(Rest, Done ListItem(V))

  syntax KItem ::= "intoList" | "intoSet" | callOf(Value)
  rule [Members:Exps] => each(Members, .List) ~> intoList
  rule {Members:Exps} => each(Members, .List) ~> intoSet
  rule all(Members) ~> intoList => list(Members)
  rule all(Members) ~> intoSet => set(List2Set(Members))

  rule list(Members)[At:Int] => Members[At] requires 0 <=Int At andBool At <Int size(Members)
  rule tuple(Members)[At:Int] => Members[At] requires 0 <=Int At andBool At <Int size(Members)
  rule V:Value [At:Value] => fail("error: " ++ quoted(V) ++ " has no item " ++ quoted(At)) [owise]

  // Functions.
  rule <k> fun Takes -> Body => closure(Takes, Body, Env) ...</k> <env> Env </env>
  rule <k> lazy Body => delayed(Body, Env) ...</k> <env> Env </env>

  rule Callee:Value (Arguments:Exps) => each(Arguments, .List) ~> callOf(Callee)
  rule all(Arguments) ~> callOf(builder(Kind)) => build(Kind, Arguments)
  rule all(Arguments) ~> callOf(builtin(Name)) => operate(Name, Arguments)
  rule all(Arguments) ~> callOf(closure(Takes, Body, Env)) => within(bind(Takes, Arguments, Env), Body)
    requires size(Arguments) ==Int parameterCount(Takes)
  rule all(Arguments) ~> callOf(closure(Takes, _, _))
    => fail("error: a function of " ++ text(parameterCount(Takes)) ++ " parameter(s) is given ("
            ++ joined(Arguments, ", ") ++ ")")
    requires size(Arguments) =/=Int parameterCount(Takes)
  rule all(_) ~> callOf(V) => fail("error: " ++ quoted(V) ++ " is not a function") [owise]

  syntax Int ::= parameterCount(Ids) [function]
  rule parameterCount(.Ids) => 0
  rule parameterCount(_:Id, Rest) => 1 +Int parameterCount(Rest)

  syntax Map ::= bind(Ids, List, Map) [function]
  rule bind(.Ids, .List, Env) => Env
  rule bind((Name:Id, Takes), ListItem(V) Rest, Env) => bind(Takes, Rest, Env[Name <- V])

  // A call in tail position needs no `restore` of its own, so a parser can run on without piling them up.
  syntax KItem ::= within(Map, Exp) [format(%5)]
                 | restore(Map)     [format(%1)]
  rule <k> (within(Env, Body) => Body) ~> restore(_) ...</k> <env> _ => Env </env> [priority(40)]
  rule <k> within(Env, Body) => Body ~> restore(Outer) ...</k> <env> Outer => Env </env>
  rule <k> _:Value ~> (restore(Outer) => .K) ...</k> <env> _ => Outer </env>

  rule <k> let Name = V:Value in Body => within(Env[Name <- V], Body) ...</k> <env> Env </env>

  // Conditions.
  rule if true then Then else _ => Then
  rule if false then _ else Else => Else
  rule if V:Value then _ else _ => fail("error: " ++ quoted(V) ++ " is not true or false") requires notBool isBool(V)
  rule not A => if A then false else true
  rule A and B => if A then B else false
  rule A or B => if A then true else B

  rule A:Value == B:Value => A ==K B
  rule A:Value != B:Value => A =/=K B
  rule - A:Value => binary(0, "-", A)
  rule A:Value + B:Value => binary(A, "+", B)
  rule A:Value - B:Value => binary(A, "-", B)
  rule A:Value * B:Value => binary(A, "*", B)
  rule A:Value / B:Value => binary(A, "/", B)
  rule A:Value < B:Value => binary(A, "<", B)
  rule A:Value <= B:Value => binary(A, "<=", B)
  rule A:Value > B:Value => binary(A, ">", B)
  rule A:Value >= B:Value => binary(A, ">=", B)

  // Comprehensions. Each turn gives a list of one item or none.
  syntax KItem ::= turns(Id, List, Exp, List) | gathering(Id, List, Exp, List)
  rule {Item for Name in Source Test:Filter} => builtin("toSet")([Item for Name in Source Test])
  rule [_ for _ in (set(Members) => list(sorted(Set2List(Members)))) _:Filter]
  rule [Item for Name in list(Members) where Test] => turns(Name, Members, if Test then [Item] else [.Exps], .List)
  rule [_ for _ in V:Value _:Filter] => fail("error: " ++ quoted(V) ++ " is not a list or a set") [owise]

  rule turns(_, .List, _, Done) => list(Done)
  rule turns(Name, ListItem(V:Value) Rest, Turn, Done) => let Name = V in Turn ~> gathering(Name, Rest, Turn, Done)
  rule list(More) ~> gathering(Name, Rest, Turn, Done) => turns(Name, Rest, Turn, Done More)
endmodule
