// `and` means at the same time: all its sides are to hold at the end.

module NAIVE-TOGETHER
  imports NAIVE-ORDER
  imports NAIVE-PROCESSES

  // Within one turn nobody can see the order. So sides that cannot wait are done one after another.
  rule <k> First and Second => inOrder(sides(conjuncts(false, First and Second), Scope)) ...</k> <env> Scope </env>
    requires notBool mayWait(First and Second)

  rule <k> First and Second
        => inOrder(sides(conjuncts(false, First and Second), Scope)) ~> conjunction(conjuncts(true, First and Second)) ...</k>
       <env> Scope </env>
    requires mayWait(First and Second) andBool notBool forks(First, Second)

  // A left side that may wait gets a process of its own.
  syntax KItem ::= report(Int) | endOf(Int)
  rule [[ solve(endOf(Child), Scope) => solve(Child in Ended, Scope) ]] <joined> Ended </joined>

  rule [fork]:
    <k> First and Second => start(Task, First ~> report(Child), Scope, Round) ~> Second ~> pause(endOf(Child)) ...</k>
    <task> Task </task>
    <env> Scope </env>
    <round> Round </round>
    <nextProcess> Child </nextProcess>
    requires forks(First, Second)

  rule <k> report(Me) => .K ...</k> <joined>... .Set => SetItem(Me) ...</joined>

  // Sides that cannot wait may need each other, so they are not parted.
  syntax Bool ::= forks(Sentence, Sentence) [function, total]
  rule forks(First, Second) => mayWait(First) andBool size(conjuncts(false, First and Second)) <=Int 1

  syntax Bool ::= mayWait(Sentences) [function, total]
  rule mayWait(WHEN _:Sentence _:Sentence) => true
  rule mayWait(WHILE _:Sentence _:Sentence) => true
  rule mayWait(DO Actions END) => mayWait(Actions)
  rule mayWait(REPEAT _:Number Action:Sentence) => mayWait(Action)
  rule mayWait(forEach(_, Action)) => mayWait(Action)
  rule mayWait(Action WHERE _) => mayWait(Action)
  rule mayWait(andThen(First, Second)) => mayWait(First) orBool mayWait(Second)
  rule mayWait(First and Second) => mayWait(First) orBool mayWait(Second)
  rule mayWait(First or Second) => mayWait(First) orBool mayWait(Second)
  rule mayWait(IF _ THEN Then ELSE Else) => mayWait(Then) orBool mayWait(Else)
  rule mayWait(_) => false [owise]

  // The sides that may wait, or those that cannot.
  syntax List ::= conjuncts(Bool, Sentence) [function, total]
  rule conjuncts(Waits, First and Second) => conjuncts(Waits, First) conjuncts(Waits, Second)
  rule conjuncts(Waits, Single) => #if mayWait(Single) ==Bool Waits #then ListItem(Single) #else .List #fi [owise]

  syntax Sentence ::= conjunction(List) [function]
  rule conjunction(ListItem(Only:Sentence)) => Only
  rule conjunction(Earlier ListItem(Last:Sentence)) => conjunction(Earlier) and Last [owise]
endmodule
