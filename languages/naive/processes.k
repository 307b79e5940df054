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
    => #if fails(Goal, Scope) #then firstReady(Later) #else Process #fi

  // A process without the turn has one of these at the front of its <k>, and so no other rule applies to it.
  // An idle one waits too, but has begun no work that it would leave half done.
  syntax Wait ::= "waiting" | "idle"
  syntax Rest ::= Wait | paused(KItem)

  // The turn comes only when the goal does. Asking again here is what lets `kstep why` show the goal.
  rule [wake]:
    <k> (_:Wait => .K) ~> WHEN Awaited:Sentence _:Sentence ...</k> <id> Me </id> <env> Scope </env> <running> Running </running>
    requires Running ==K Me andThenBool notBool fails(Awaited, Scope)
  rule <k> paused(Awaited) => .K ...</k> <id> Me </id> <running> Running </running>
    requires Running ==K Me andThenBool holds(Awaited, .Map)

  syntax KItem ::= pause(KItem)

  rule <k> pause(Goal) => paused(Goal) ...</k>
       <id> Me </id>
       <running> _ => nobody </running>
       <queue>... .List => ListItem(waiter(Me, Goal, .Map)) </queue>

  syntax KItem ::= start(Words, K, Map, Round)

  rule [start]:
    <process>... <k> start(Task, Work, Scope, Round) => .K ...</k> ...</process>
    (.Bag => <process>
               <id> New </id> <task> Task </task> <k> paused(true) ~> Work </k> <env> Scope </env> <round> Round </round>
             </process>)
    <queue>... .List => ListItem(waiter(New, true, .Map)) </queue>
    <nextProcess> New => New +Int 1 </nextProcess>

  rule [finish]:
    (<process>... <k> .K </k> ...</process> => .Bag)
    <running> _ => nobody </running>

  // A process that cannot do as it is told says so and ends. The others go on.
  syntax KItem ::= fail(String)

  rule [fail]: <k> fail(Cause) ~> _ => complain(Task, Cause) </k> <task> Task </task>

  // After a mistake in the program's text it keeps the turn, so that the whole run stops.
  syntax KItem ::= stopped(String)

  rule [mistake]:
    <k> mistake(Cause) => complain(Task, Cause) ~> stopped(Cause) ...</k> <task> Task </task> <status> _ => 2 </status>

  // Every mistake has a cause, so this rule only ever comes near. That is how `kstep why` gets to show the cause.
  rule [goOn]: stopped(Cause) => .K requires Cause ==String ""

  syntax K ::= complain(Words, String) [function, total]
  rule complain(.Words, Cause) => write("error: " +String Cause)
  rule complain(Task, Cause) => write("error in '" +String joinWords(Task) +String "': " +String Cause) [owise]

  syntax Text ::= String | Mistake
  syntax KItem ::= write(Text)

  rule [print]:
    <k> write(Line:String) => .K ...</k>
    <output>... .List => ListItem(Line +String "\n") </output>
  rule write(Wrong:Mistake) => Wrong

  syntax String ::= joinWords(Words) [function]
  rule joinWords(.Words) => ""
  rule joinWords(First:Word Others:Words)
    => wordText(First) +String #if Others ==K .Words #then "" #else " " +String joinWords(Others) #fi

  syntax String ::= wordText(Word) [function, total]
  rule wordText(parameter(Name)) => ":" +String spelling(Name)
  rule wordText(Name:Name) => text(Name)
  rule wordText(N:Int) => text(N)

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
    requires fails(Test, Scope)

  // A test that neither holds nor fails has a mistake in it.
  rule <k> IF Test THEN _ ELSE _ => solve(Test, Scope) ...</k> <env> Scope </env> [owise]
  rule <k> WHEN Test:Sentence _:Sentence => solve(Test, Scope) ...</k> <env> Scope </env> [owise]
  rule <k> WHILE Test:Sentence _:Sentence => solve(Test, Scope) ...</k> <env> Scope </env> [owise]

  rule [when]:
    <k> WHEN Test:Sentence Action:Sentence => within(witnesses(solve(Test, Scope)), Action) ...</k> <env> Scope </env>
    requires holds(Test, Scope)

  rule [wait]:
    <k> (.K => #if Round ==K Now #then idle #else waiting #fi) ~> WHEN Test:Sentence _:Sentence ...</k>
    <id> Me </id>
    <env> Scope </env>
    <round> Round </round>
    <changes> Now </changes>
    <running> _ => nobody </running>
    <queue>... .List => ListItem(waiter(Me, Test, Scope)) </queue>
    requires fails(Test, Scope)

  syntax KItem ::= times(Amount, K)

  rule <k> REPEAT Count:Number Action:Sentence => times(amount(Count, Scope), Action) ...</k> <env> Scope </env>
  rule times(N:Int, Action) => Action ~> times(N -Int 1, Action) requires N >Int 0
  rule times(N:Int, _) => .K requires N <=Int 0
  rule times(unknown, _) => fail("how many is not a number")
  rule times(Wrong:Mistake, _) => Wrong

  // WHILE keeps something so. After each round it gives up its turn, and it wants no other until the world is
  // not as the round found it: a round that changes nothing would change nothing the next time either.
  syntax KItem ::= changeAfter(Int)
  rule [[ solve(changeAfter(Then), Scope) => solve(Now >Int Then, Scope) ]] <changes> Now </changes>

  rule <k> (.K => within(witnesses(solve(Test, Scope)), Action) ~> pause(changeAfter(Now)))
        ~> WHILE Test:Sentence Action:Sentence ...</k>
       <env> Scope </env>
       <round> Round => #if Round ==K mustFinish andBool Test =/=K true #then Round #else Now #fi </round>
       <changes> Now </changes>
    requires holds(Test, Scope)
  rule [endWhile]:
    <k> WHILE Test:Sentence _:Sentence => .K ...</k> <env> Scope </env>
    requires fails(Test, Scope)

  // Like a process in `WHILE true`, a thing's behaviour need never end.
  syntax KItem ::= "newRound"
  rule <k> newRound => .K ...</k> <round> _ => Now </round> <changes> Now </changes>

  // `or` does either side that need not wait to begin. If both can, both rules apply: a real choice.
  rule [chooseLeft]: <k> First or _ => First ...</k> <env> Scope </env> requires holds(guard(First), Scope)
  rule [chooseRight]: <k> _ or Second => Second ...</k> <env> Scope </env> requires holds(guard(Second), Scope)

  rule <k> (.K => WHEN guard(First or Second) true) ~> First or Second ...</k> <env> Scope </env>
    requires notBool (holds(guard(First), Scope) orBool holds(guard(Second), Scope))

  syntax Sentence ::= guard(Sentences) [function, total]
  rule guard(WHEN Test:Sentence _:Sentence) => Test
  rule guard(First or Second) => guard(First) or guard(Second)
  rule guard(DO Actions END) => guard(Actions)
  rule guard(andThen(First, _)) => guard(First)
  rule guard(Truth:Bool) => Truth
  rule guard(_) => true [owise]
endmodule
