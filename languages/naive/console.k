// Process 0: it files the definitions away, hands out turns, and reads a command whenever all is still.

module NAIVE-CONSOLE
  imports NAIVE-PROCESSES
  imports NAIVE-WORDS

  syntax KItem ::= define(Definition)

  rule load(defineThen(First, Others)) => define(First) ~> load(Others)
  rule load(Last:Definition) => define(Last) ~> load(SCRIPT .Lines)
  rule load(SCRIPT Script) => serve(input("", Script))

  rule <k> define(command(Pattern, _, Action)) => .K ...</k>
       <commands>... .List => ListItem(command(Pattern, ≡, Action)) </commands>

  // Defining the same thing twice is stuck.
  rule <k> define(behaviour(Self, _, Action)) => .K ...</k>
       <behaviours> Known => Known[noun(Self) <- meaning(ListItem(variable(Self)), Action)] </behaviours>
    requires notBool noun(Self) in_keys(Known)

  syntax KItem ::= file(KItem, Meaning)

  rule define(predicate(says(the . Subject, Name:Name), _, Body))
    => file(heading(Name, noun(Subject), 1), meaning(ListItem(variable(Subject)), Body))
  rule define(predicate(says(the . Subject, towards(Name:Name, the . Object)), _, Body))
    => file(heading(Name, noun(Subject), 2), meaning(ListItem(variable(Subject)) ListItem(variable(Object)), Body))

  rule <k> file(Heading, Meaning) => .K ...</k>
       <predicates> Known => Known[Heading <- Meaning] </predicates>
    requires notBool Heading in_keys(Known)

  // Where commands come from: standard input, with the text not used yet and the script to fall back on,
  // or that script.
  syntax Source ::= input(String, Lines) | script(Lines)
  syntax KItem ::= serve(Source) | turnOf(Turn) | next(Source) | obey(Words, List) | "close"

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

  rule <k> next(script(line(Typed) Later)) => obey(Typed, Commands) ~> serve(script(Later)) </k>
       <commands> Commands </commands>
  rule next(script(.Lines)) => close

  rule <k> next(input(Text, _))
        => obey(words(firstLine(Text)), Commands) ~> serve(input(laterLines(Text), .Lines)) </k>
       <commands> Commands </commands>
    requires hasLine(Text) andThenBool words(firstLine(Text)) =/=K .Words
  rule next(input(Text => laterLines(Text), _)) requires hasLine(Text) andThenBool words(firstLine(Text)) ==K .Words

  // The stream gives a word at a time. At its end it is left "off", with a request that it cannot meet.
  rule <k> next(input(Text => Text +String More, _)) </k>
       <input> ListItem(More:String) => .List ...</input>
    requires notBool hasLine(Text)
  rule <k> next(input("", Script) => script(Script)) </k>
       <input> ListItem(#parseInput("String", " \n\t\r")) ListItem(#buffer("")) ListItem("off") ...</input>

  // The first definition whose words fit is the command.
  rule [command]:
    obey(Typed, ListItem(command(Pattern, _, Action)) _)
      => start(Typed, Action, witnesses(match(Pattern, Typed, .Map)))
    requires match(Pattern, Typed, .Map) =/=K no
  rule obey(Typed, ListItem(command(Pattern, _, _)) Others => Others) requires match(Pattern, Typed, .Map) ==K no
  rule [unknownCommand]: obey(Typed, .List) => write("error: no command fits '" +String joinWords(Typed) +String "'")

  syntax Answer ::= match(Words, Words, Map) [function, total]
  rule match(.Words, .Words, Scope) => yes(Scope)
  rule match(Pattern, parameter(Name) Typed, Scope) => match(Pattern, Name Typed, Scope) [priority(40)]
  rule match(parameter(Name) Pattern, Given:Word Typed, Scope) => match(Pattern, Typed, Scope[Name <- Given])
  rule match(Same:Word Pattern, Same Typed, Scope) => match(Pattern, Typed, Scope)
  rule match(_, _, _) => no [owise]

  // With no commands left, nothing can wake the processes that still wait.
  rule [abandon]:
    <process>... <k> close </k> ...</process>
    (<process>... <id> Process </id> ...</process> => .Bag)
    <queue> ListItem(waiter(Process, _, _)) => .List ...</queue>

  rule <k> close => .K </k> <queue> .List </queue>
endmodule
