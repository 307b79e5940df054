// NAIVE: specifications that run. A program says what each command means, in sentences about things.
//
// Processes send each other nothing. They change one shared world, and wait until it is as they need it.
// The same sentence is a question after IF or WHEN (conditions.k), and a thing to bring about anywhere else
// (actions.k).

requires "syntax.k"
requires "phrases.k"
requires "world.k"
requires "conditions.k"
requires "changes.k"
requires "actions.k"
requires "processes.k"
requires "words.k"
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
  syntax KItem ::= load(Program)

  configuration <T color="yellow">
                  // Process 0 is the console. <task> says what a process is for, and <env> what its names mean.
                  <processes>
                    <process multiplicity="*" type="Map" initial="">
                      <id> 0 </id>
                      <task> .Words </task>
                      <k color="green"> load($PGM:Program) </k>
                      <env color="blue"> .Map </env>
                    </process>
                  </processes>

                  // One process runs at a time. The others are in <queue>, the longest waiting first.
                  <running color="magenta"> nobody </running>
                  <queue color="magenta"> .List </queue>

                  <world color="red">
                    <things> .Map </things>          // each thing's noun
                    <properties> .Set </properties>
                    <relations> .Map </relations>    // from a thing and a relation to a set of things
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
                  <input stream="stdin"> .List </input>
                  <output stream="stdout"> .List </output>
                </T>
endmodule

module NAIVE
  imports NAIVE-ACTIONS
  imports NAIVE-CONSOLE
endmodule
