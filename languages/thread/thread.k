// THREAD: CLASS with top-level statements, threads and locks.
//
// No rule here schedules anything. A rule applies to any thread that matches it, so wherever two threads
// can move there are two ways to go on. That choice is the only one: inside a thread the order is fixed.

requires "../class/syntax.k"
requires "../class/cells.k"
requires "../class/expressions.k"
requires "../class/statements.k"
requires "../class/members.k"
requires "../class/objects.k"

module THREAD-SYNTAX
  imports CLASS-SYNTAX

  syntax Exp ::= "spawn" Block

  syntax Stmt ::= "join" Exp ";"    [strict]
                | "acquire" Exp ";" [strict]
                | "release" Exp ";" [strict]

  // A statement that ends in a `spawn` block needs no semicolon.
  syntax Stmt ::= "spawn" Block                [macro, symbol(bareSpawn)]
                | Id "=" "spawn" Block         [macro, symbol(assignSpawn)]
                | Exp "." Id "=" "spawn" Block [macro, symbol(assignMemberSpawn)]
                | "var" Id "=" "spawn" Block   [macro, symbol(declareSpawn)]

  rule bareSpawn(Body) => spawn Body;
  rule assignSpawn(Name, Body) => Name = spawn Body;
  rule assignMemberSpawn(Owner, Name, Body) => Owner . Name = spawn Body;
  rule declareSpawn(Name, Body) => var Name = spawn Body;
endmodule

module THREAD
  imports THREAD-SYNTAX
  imports CLASS-EXPRESSIONS
  imports CLASS-STATEMENTS
  imports CLASS-OBJECTS

  // What is inside <thread> is private, and the rest is shared. <holds> counts how often the thread has
  // taken each of its locks again, and <busy> has the locks that anyone holds.
  configuration <T color="yellow">
                  <threads>
                    <thread multiplicity="*" type="Map" initial="">
                      <id> 0 </id>
                      <k/>
                      <env/>
                      <holds color="magenta"> .Map </holds>
                      <control/>
                    </thread>
                  </threads>
                  <store/>
                  <busy color="magenta"> .Set </busy>
                  <terminated> .Set </terminated>
                  <nextLoc/>
                  <nextThread> 1 </nextThread>
                  <classes/>
                  <output/>
                </T>

  // Statements run from the top. A program that has only classes, `Main` among them, starts as in CLASS.
  rule start(Program) => Program ~> execute requires onlyClasses(Program) andThenBool hasMain(Program)
  rule start(Program) => Program [owise]

  syntax Bool ::= onlyClasses(Stmt) [function, total] | hasMain(Stmt) [function, total]
  rule onlyClasses(_:Class) => true
  rule onlyClasses(First:Stmt Second:Stmt) => onlyClasses(Second) andThenBool onlyClasses(First)
  rule onlyClasses(_) => false [owise]

  rule hasMain(class Main extends _ _) => true
  rule hasMain(First:Stmt Second:Stmt) => hasMain(Second) orElseBool hasMain(First)
  rule hasMain(_) => false [owise]

  // A child starts with a copy of its parent's <env>. The locations are the same, so the variables are shared.
  rule [spawn]:
    <thread>...
      <k> (spawn Body):Exp => Child ...</k>
      <env> Scope </env>
      <crntObj> Current </crntObj>
    ...</thread>
    (.Bag => <thread>...
               <id> Child </id>
               <k> Body </k>
               <env> Scope </env>
               <crntObj> Current </crntObj>
             ...</thread>)
    <nextThread> Child => Child +Int 1 </nextThread>

  // A thread with nothing left to do vanishes, and gives up the locks that it still has.
  rule [terminate]:
    (<thread>... <id> Name </id> <k> .K </k> <holds> Held </holds> ...</thread> => .Bag)
    <busy> Locks => Locks -Set keys(Held) </busy>
    <terminated>... .Set => SetItem(Name) ...</terminated>

  // With no call to go back to, `return` ends the thread's work.
  rule <k> return _:Val; ~> _ => .K </k> <fstack> .List </fstack>

  // Waiting needs no rule: `join` and `acquire` just do not match until their time has come.
  rule [join]:
    <k> join Name:Int; => .K ...</k>
    <terminated>... SetItem(Name) ...</terminated>

  // Any value can serve as a lock.
  rule [acquire]:
    <k> acquire Lock:Val; => .K ...</k>
    <holds> Held => Held[Lock <- 0] </holds>
    <busy> Locks => Locks SetItem(Lock) </busy>
    requires notBool Lock in Locks

  rule [release]:
    <k> release Lock:Val; => .K ...</k>
    <holds>... Lock |-> 0 => .Map ...</holds>
    <busy>... SetItem(Lock) => .Set ...</busy>

  // Locks are re-entrant: their holder may take them again, and must then release them as often.
  rule [reenter]:
    <k> acquire Lock:Val; => .K ...</k>
    <holds>... Lock |-> (Times:Int => Times +Int 1) ...</holds>

  rule [leave]:
    <k> release Lock:Val; => .K ...</k>
    <holds>... Lock |-> (Times:Int => Times -Int 1) ...</holds>
    requires Times >Int 0
endmodule
