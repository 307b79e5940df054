// Process 0: it files the definitions away, hands out turns, and reads a command whenever all is still.

module NAIVE-CONSOLE
  imports NAIVE-DEFINITIONS
  imports NAIVE-TOGETHER

  rule load(defineThen(First, Others)) => define(First) ~> load(Others)
  rule load(Last:Definition) => define(Last) ~> load(SCRIPT .Lines)
  rule load(SCRIPT Script) => serve(input(Script))

  // Where commands come from: standard input, with the script to fall back on, or that script.
  syntax Source ::= input(Lines) | script(Lines)
  syntax KItem ::= serve(Source) | turnOf(Turn) | next(Source) | heard(String) | obey(Words, List) | close(List)

  // The turn goes to the process that has waited longest among those that can go on.
  rule <k> (.K => turnOf(firstReady(Waiters))) ~> serve(_) </k>
       <running> nobody </running>
       <queue> Waiters </queue>

  rule <k> turnOf(Process:Int) => .K ...</k>
       <running> _ => Process </running>
       <queue> Waiters => dequeue(Process, Waiters) </queue>

  syntax List ::= dequeue(Int, List) [function]
  rule dequeue(Process, ListItem(waiter(Process, _, _)) Later) => Later
  rule dequeue(Process, ListItem(Other) Later) => ListItem(Other) dequeue(Process, Later) [owise]

  rule turnOf(nobody) ~> serve(Source) => next(Source)

  rule <k> next(script(Line:Quoted Later:Lines)) => obey(typed(quotedText(Line)), Commands) ~> serve(script(Later)) </k>
       <commands> Commands </commands>
  rule <k> next(script(.Lines)) => close(Waiters) </k> <queue> Waiters </queue>

  rule <k> next(input(_)) => obey(typed(firstLine(Text)), Commands) ~> serve(input(.Lines)) </k>
       <input> Text => laterLines(Text) </input>
       <commands> Commands </commands>
    requires typed(firstLine(Text)) =/=K .Words
  rule <k> next(input(_)) </k> <input> Text => laterLines(Text) </input>
    requires Text =/=String "" andBool typed(firstLine(Text)) ==K .Words

  rule <k> (.K => heard(readLine)) ~> next(input(_)) </k> <input> "" </input> <reading> "on" </reading>
  rule <k> heard(Line) => .K ...</k> <input> _ => Line </input> requires Line =/=String ""
  rule <k> heard("") => .K ...</k> <reading> _ => "off" </reading>
  rule <k> next(input(Script) => script(Script)) </k> <input> "" </input> <reading> "off" </reading>

  // The first definition whose words fit is the command.
  rule [command]:
    obey(Typed, ListItem(commandOf(Pattern, Action)) _) => start(Typed, Action, witnesses(match(Pattern, Typed, .Map)), mustFinish)
    requires match(Pattern, Typed, .Map) =/=K no
  rule obey(Typed, ListItem(commandOf(Pattern, _)) Others => Others) requires match(Pattern, Typed, .Map) ==K no
  rule [unknownCommand]: obey(Typed, .List) => complain(.Words, "no command fits '" +String joinWords(Typed) +String "'")

  syntax Answer ::= match(Words, Words, Map) [function, total]
  rule match(.Words, .Words, Scope) => yes(Scope)
  rule match(parameter(Name) Pattern:Words, Given:Word Typed:Words, Scope) => match(Pattern, Typed, Scope[Name <- Given])
  rule match(Same:Word Pattern:Words, Same Typed:Words, Scope) => match(Pattern, Typed, Scope) [priority(60)]
  rule match(_, _, _) => no [owise]

  // With no commands left, nothing can wake the processes that still wait. Those at rest are dropped. The others
  // stay, and are what `kstep check` calls a deadlock.
  rule [abandon]:
    <process>... <k> close(ListItem(waiter(Process, _, _)) Later => Later) </k> ...</process>
    (<process>... <id> Process </id> <k> Front:Rest ...</k> <round> Round </round> ...</process> => .Bag)
    <queue> Waiters => dequeue(Process, Waiters) </queue>
    requires isAtRest(Front, Round)

  rule close(ListItem(_) Later => Later) [owise]
  rule close(.List) => .K

  // One that waits for the other side of its `and` is as finished as that side is.
  syntax Bool ::= isAtRest(Rest, Round) [function, total]
  rule isAtRest(idle, _) => true
  rule isAtRest(paused(changeAfter(_)), _:Int) => true
  rule isAtRest(paused(endOf(_)), _) => true
  rule isAtRest(_, _) => false [owise]
endmodule
