// CLASS: classes, inheritance, fields and methods. A program is its classes, and starts by making a `Main`.
//
// This file only puts the parts together. THREAD puts the same parts together in another way.

requires "syntax.k"
requires "cells.k"
requires "expressions.k"
requires "statements.k"
requires "members.k"
requires "objects.k"

module CLASS
  imports CLASS-EXPRESSIONS
  imports CLASS-STATEMENTS
  imports CLASS-OBJECTS

  // `<k/>` stands for the cell of that name in cells.k.
  configuration <T color="yellow">
                  <k/>
                  <control/>
                  <env/>
                  <store/>
                  <nextLoc/>
                  <classes/>
                  <output/>
                </T>

  rule start(Program) => Program ~> execute
endmodule
