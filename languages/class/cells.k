// The cells that CLASS's rules use. Each is declared by itself, so that CLASS and THREAD can nest them
// differently: a rule names only the cells that it needs, and K works out where they are.

module CLASS-CELLS
  imports CLASS-SYNTAX
  imports DOMAINS

  syntax KResult ::= Val | Vals

  // What to do with a program. Each language gives this function its own rules.
  syntax K ::= start(Stmt) [function]

  configuration <k color="green"> start($PGM:Stmt) </k>

  // <fstack> has a frame for each call that has not returned. <crntObj> is the object whose code is running:
  // the class that the code was written in, the object's members, and its place in the store.
  configuration <control color="cyan">
                  <fstack> .List </fstack>
                  <crntObj>
                    <crntClass> Object </crntClass>
                    <envStack> .List </envStack>
                    <location> null </location>
                  </crntObj>
                </control>

  // <env> maps local names to locations, and <store> maps locations to what they hold.
  configuration <env color="blue"> .Map </env>
  configuration <store color="red"> .Map </store>
  configuration <nextLoc> 0 </nextLoc>

  configuration <classes color="magenta">
                  <classData multiplicity="*" type="Map">
                    <className> Main </className>
                    <baseClass> Object </baseClass>
                    <declarations> .K </declarations>
                  </classData>
                </classes>

  // What is put here is written to standard output.
  configuration <output stream="stdout"> .List </output>
endmodule
