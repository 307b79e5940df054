// Processes: taking turns, waiting, and the sentences that order actions in time.
//
// A process keeps its turn until it waits or ends. So between a test and the action that follows it nobody
// else can move, and no program needs a lock.

module NAIVE-PROCESSES
  imports NAIVE-CONDITIONS

  // An entry of <queue>: a process, what it waits for, and what its names mean.
  syntax KItem ::= Int "awaits" KItem "with" Map [symbol(waiter)]

  syntax Turn ::= firstReady(List) [function]
  rule firstReady(.List) => nobody
  rule firstReady(ListItem(waiter(Process, Goal, Scope)) Later)
    => #if holds(Goal, Scope) #then Process #else firstReady(Later) #fi

  // A process without the turn has one of these at the front of its <k>, and so no other rule applies to it.
  syntax Rest ::= "waiting" | "paused"

  rule [wake]: <k> waiting => .K ...</k> <id> Me </id> <running> Me:Int </running>
  rule <k> paused => .K ...</k> <id> Me </id> <running> Me:Int </running>

  syntax KItem ::= pause(KItem)

  rule <k> pause(Goal) => paused ...</k>
       <id> Me </id>
       <running> _ => nobody </running>
       <queue>... .List => ListItem(waiter(Me, Goal, .Map)) </queue>

  syntax KItem ::= start(Words, K, Map)

  rule [start]:
    <process>... <k> start(Task, Work, Scope) => .K ...</k> ...</process>
    (.Bag => <process>
               <id> New </id> <task> Task </task> <k> paused ~> Work </k> <env> Scope </env>
             </process>)
    <queue>... .List => ListItem(waiter(New, true, .Map)) </queue>
    <nextProcess> New => New +Int 1 </nextProcess>

  rule [finish]:
    (<process>... <k> .K </k> ...</process> => .Bag)
    <running> _ => nobody </running>

  // A process that cannot do as it is told says so and ends. The others go on.
  syntax KItem ::= fail(String) | write(String)

  rule [fail]:
    <k> fail(Cause) ~> _ => write("error in '" +String joinWords(Task) +String "': " +String Cause) </k>
    <task> Task </task>

  rule [print]:
    <k> write(Text) => .K ...</k>
    <output>... .List => ListItem(Text +String "\n") </output>

  syntax String ::= joinWords(Words) [function]
  rule joinWords(.Words) => ""
  rule joinWords(parameter(Name) Others) => joinWords(Name Others)
  rule joinWords(Last:Word .Words) => text({Last}:>Thing) [priority(60)]
  rule joinWords(First:Word Others) => text({First}:>Thing) +String " " +String joinWords(Others) [owise]

  // Names that a condition has found last as long as the action that it governs.
  syntax KItem ::= within(Map, K) | restoreEnv(Map)

  rule <k> within(Inner, Work) => Work ~> restoreEnv(Outer) ...</k> <env> Outer => Inner </env>
  rule <k> restoreEnv(Outer) => .K ...</k> <env> _ => Outer </env>

  rule true => .K
  rule DO Actions END => Actions
  rule andThen(First, Others) => First ~> Others

  rule [ifTrue]:
    <k> IF Test THEN Then ELSE _ => within(witnesses(solve(Test, Scope)), Then) ...</k> <env> Scope </env>
    requires holds(Test, Scope)
  rule [ifFalse]:
    <k> IF Test THEN _ ELSE Else => Else ...</k> <env> Scope </env>
    requires notBool holds(Test, Scope)

  rule [when]:
    <k> WHEN Test:Sentence Action:Sentence => within(witnesses(solve(Test, Scope)), Action) ...</k> <env> Scope </env>
    requires holds(Test, Scope)

  rule [wait]:
    <k> (.K => waiting) ~> WHEN Test:Sentence _:Sentence ...</k>
    <id> Me </id>
    <env> Scope </env>
    <running> _ => nobody </running>
    <queue>... .List => ListItem(waiter(Me, Test, Scope)) </queue>
    requires notBool holds(Test, Scope)

  syntax KItem ::= times(Amount, K)

  rule <k> REPEAT Count:Number Action:Sentence => times(amount(Count, Scope), Action) ...</k> <env> Scope </env>
  rule times(N:Int, Action) => Action ~> times(N -Int 1, Action) requires N >Int 0
  rule times(N:Int, _) => .K requires N <=Int 0
  rule times(unknown, _) => fail("how many is not a number")

  // WHILE keeps something so. After each round it gives up its turn, and it wants no other until the world is
  // not as the round found it: a round that changes nothing would change nothing the next time either.
  syntax KItem ::= changeAfter(Int)
  rule [[ solve(changeAfter(Then), Scope) => solve(Now >Int Then, Scope) ]] <changes> Now </changes>

  rule <k> (.K => within(witnesses(solve(Test, Scope)), Action) ~> pause(changeAfter(Now)))
        ~> WHILE Test:Sentence Action:Sentence ...</k>
       <env> Scope </env>
       <changes> Now </changes>
    requires holds(Test, Scope)
  rule [endWhile]:
    <k> WHILE Test:Sentence _:Sentence => .K ...</k> <env> Scope </env>
    requires notBool holds(Test, Scope)

  // `and` means at the same time. Within one turn nobody can see the order, so only a left side that may
  // wait needs a process of its own.
  syntax KItem ::= report(Int) | endOf(Int)
  rule [[ solve(endOf(Child), Scope) => solve(Child in Ended, Scope) ]] <joined> Ended </joined>

  rule First and Second => First ~> Second requires notBool mayWait(First)

  rule [fork]:
    <k> First and Second => start(Task, First ~> report(Child), Scope) ~> Second ~> pause(endOf(Child)) ...</k>
    <task> Task </task>
    <env> Scope </env>
    <nextProcess> Child </nextProcess>
    requires mayWait(First)

  rule <k> report(Me) => .K ...</k> <joined>... .Set => SetItem(Me) ...</joined>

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

  // `or` does either side that need not wait to begin. If both can, both rules apply: a real choice.
  rule [chooseLeft]: <k> First or _ => First ...</k> <env> Scope </env> requires holds(guard(First), Scope)
  rule [chooseRight]: <k> _ or Second => Second ...</k> <env> Scope </env> requires holds(guard(Second), Scope)

  rule <k> (.K => WHEN guard(First or Second) true) ~> First or Second ...</k> <env> Scope </env>
    requires notBool holds(guard(First or Second), Scope)

  syntax Sentence ::= guard(Sentences) [function, total]
  rule guard(WHEN Test:Sentence _:Sentence) => Test
  rule guard(First or Second) => guard(First) or guard(Second)
  rule guard(DO Actions END) => guard(Actions)
  rule guard(andThen(First, _)) => guard(First)
  rule guard(Truth:Bool) => Truth
  rule guard(_) => true [owise]
endmodule
