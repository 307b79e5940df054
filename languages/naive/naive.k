// NAIVE: specifications that run. A program says what each command means, in sentences about things.
//
// Processes send each other nothing. They change one shared world, and wait until it is as they need it.
// The same sentence is a question after IF or WHEN (conditions.k), and a thing to bring about anywhere else
// (actions.k).

requires "syntax.k"
requires "unicode.k"
requires "phrases.k"
requires "mentions.k"
requires "where.k"
requires "world.k"
requires "conditions.k"
requires "processes.k"
requires "order.k"
requires "together.k"
requires "changes.k"
requires "actions.k"
requires "words.k"
requires "definitions.k"
requires "console.k"

module NAIVE-CELLS
  imports NAIVE-GRAMMAR
  imports BOOL
  imports COLLECTIONS
  imports INT
  imports K-EQUAL
  imports K-IO
  imports STRING

  syntax Turn ::= Int | "nobody"
  syntax Round ::= Int | "mustFinish"
  syntax KItem ::= load(Program)

  // A word of a command.
  syntax Word ::= Name | Int | ":" Name [symbol(parameter)]
  syntax Words ::= List{Word, ""}

  configuration <T color="yellow">
                  // Process 0 is the console. <task> says what a process is for, and <env> what its names mean.
                  // One that need never end has in <round> what <changes> was when it last began afresh.
                  <processes>
                    <process multiplicity="*" type="Map" initial="">
                      <id> 0 </id>
                      <task> .Words </task>
                      <k color="green"> load($PGM:Program) </k>
                      <env color="blue"> .Map </env>
                      <round> mustFinish </round>
                    </process>
                  </processes>

                  // One process runs at a time. The others are in <queue>, the longest waiting first.
                  <running color="magenta"> nobody </running>
                  <queue color="magenta"> .List </queue>

                  <world color="red">
                    <things> .Map </things>          // each thing's noun
                    <properties> .Set </properties>
                    <relations> .Map </relations>    // from a thing and a relation to a set of things
                    <tuples> .Set </tuples>          // relations among three things or more
                    <numbers> .Map </numbers>
                    <byAge> .Map </byAge>            // each noun's things, oldest first
                    <changes> 0 </changes>
                  </world>

                  <specification>
                    <commands> .List </commands>
                    <behaviours> .Map </behaviours>
                    <predicates> .Map </predicates>
                  </specification>

                  <nextProcess> 1 </nextProcess>
                  <nextThing> 1 </nextThing>
                  <joined> .Set </joined>

                  // K fills these two. Either $IO is "on" and input is read as it comes, or $STDIN is all of it.
                  <input> $STDIN:String </input>
                  <reading> $IO:String </reading>
                  <output stream="stdout"> .List </output>
                  <status exit=""> 0 </status>
                </T>
endmodule

module NAIVE
  imports NAIVE-ACTIONS
  imports NAIVE-CONSOLE
endmodule
