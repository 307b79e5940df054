// The standard library, written in ROOPL++. A program can use or inherit from any class of it that it does not
// declare itself. Each way of taking something out is a way of putting it in, uncalled.
// Inside a rule, K wants an empty list to be spelled out, as in `.Fields`.

requires "grammar.k"
requires "lists.k"
requires "trees.k"

module ROOPL-LIBRARY
  imports ROOPL-LISTS
  imports ROOPL-TREES
  imports private ROOPL-LIBRARY-NAMES

  rule library(_) => unknown [owise]

  // Programs often have a `Cell` or a `Node` of their own. So the library makes its links under other names,
  // and these classes only give them the names that programs know them by.
  rule library(Cell) => class Cell inherits ListLink .Fields .Methods
  rule library(DoublyCell) => class DoublyCell inherits TwoWayLink .Fields .Methods
  rule library(Node) => class Node inherits TreeFork .Fields .Methods

  syntax Id ::= realName(Id) [function, total]
  rule realName(Cell) => ListLink
  rule realName(DoublyCell) => TwoWayLink
  rule realName(Node) => TreeFork
  rule realName(Other) => Other [owise]

  // A class comes before those that it needs.
  syntax Exps ::= "libraryClasses" [function]
  rule libraryClasses
    => BinaryTree, Tree, Node, TreeFork, DoublyLinkedList, LinkedList, Stack, Queue, List, DoublyCell, TwoWayLink, Cell, ListLink

  syntax Id ::= className(Class) [function]
  rule className(class Name:Id _ _) => Name
  rule className(class Name inherits _ _ _) => Name
endmodule

module ROOPL-LOOKUP
  imports ROOPL-GRAMMAR

  syntax Lookup ::= Class | "unknown" | library(Id) [function]
endmodule

// In a rule, a word is an identifier of the language only if it is declared to be one.
module ROOPL-LIBRARY-NAMES
  imports BUILTIN-ID-TOKENS
  imports ID-SYNTAX
  imports INT-SYNTAX // K scans all rules with the main module's tokens, where a number may count as a signed one.

  syntax Id ::= #LowerId [token]
              | "List" [token] | "LinkedList" [token] | "DoublyLinkedList" [token] | "Stack" [token] | "Queue" [token]
              | "Cell" [token] | "ListLink" [token] | "DoublyCell" [token] | "TwoWayLink" [token]
              | "Tree" [token] | "BinaryTree" [token] | "Node" [token] | "TreeFork" [token]
              // These are keywords elsewhere in the definition.
              | "length" [token] | "size" [token] | "count" [token] | "value" [token] | "this" [token]
endmodule
