// The standard library, written in ROOPL++. A program can use or inherit from any class here that it does not
// declare itself. Each way of taking something out is a way of putting it in, uncalled.
// Inside a rule, K wants an empty list to be spelled out, as in `.Fields`.

requires "grammar.k"

module ROOPL-LIBRARY
  imports ROOPL-GRAMMAR
  imports private ROOPL-LIBRARY-NAMES

  syntax Lookup ::= Class | "unknown" | library(Id) [function]
  rule library(_) => unknown [owise]

  // A class comes before those that it needs.
  syntax Exps ::= "libraryClasses" [function]
  rule libraryClasses => BinaryTree, Tree, TreeFork, LinkedList, Stack, Queue, List, ListLink

  syntax Id ::= className(Class) [function]
  rule className(class Name:Id _ _) => Name
  rule className(class Name inherits _ _ _) => Name

  rule library(ListLink) =>
    class ListLink
      int item
      ListLink rest
      .Methods

  // What lists, stacks and queues share.
  rule library(List) =>
    class List
      ListLink first
      int length

      // Moves v into the list, leaving 0 behind.
      method insert(int at, int v)
        call insertInto(first, at, v)
        length += 1

      method insertInto(ListLink chain, int at, int v)
        local ListLink link = nil
          if at = 0 then
            new ListLink link
            link.item <=> v
            link.rest <=> chain
            link <=> chain
          else
            link <=> chain.rest
            call insertInto(link, at - 1, v)
            link <=> chain.rest
          fi at = 0
        delocal ListLink link = nil

      method get(int at, int v)
        call readFrom(first, at, v)

      method readFrom(ListLink chain, int at, int v)
        if at = 0 then v ^= chain.item else call readFrom(chain.rest, at - 1, v) fi at = 0

      // Adds the number of items before the first v, which is all of them if there is none.
      method indexOf(int v, int at)
        call searchFrom(first, v, at)

      method searchFrom(ListLink chain, int v, int at)
        if chain != nil then
          if chain.item != v then
            at += 1
            call searchFrom(chain.rest, v, at)
          fi chain.item != v
        fi chain != nil

      method size(int count)
        count ^= length

      method isEmpty(int flag)
        flag ^= length = 0

      method pretty(.Parameters)
        print("[")
        call printFrom(first)
        print("]\n")

      method printFrom(ListLink chain)
        if chain != nil then
          show(chain.item)
          if chain.rest != nil then print(", ") fi chain.rest != nil
          call printFrom(chain.rest)
        fi chain != nil

  // A linked list keeps a copy of what it is given, so to remove an item you must know it.
  rule library(LinkedList) =>
    class LinkedList inherits List .Fields
      method add(int at, int v)
        local int item = v
          call insert(at, item)
        delocal int item = 0

      method addFirst(int v)
        call add(0, v)

      method addLast(int v)
        local int at = length
          call add(at, v)
        delocal int at = length - 1

      method add(int v)
        call addLast(v)

      method remove(int at, int v)
        uncall add(at, v)

  // Stacks and queues move values in and out.
  rule library(Stack) =>
    class Stack inherits List .Fields
      method push(int v)
        call insert(0, v)

      method pop(int v)
        uncall push(v)

      method top(int v)
        call get(0, v)

  rule library(Queue) =>
    class Queue inherits List .Fields
      method enqueue(int v)
        local int at = length
          call insert(at, v)
        delocal int at = length - 1

      method dequeue(int v)
        uncall insert(0, v)

      method top(int v)
        call get(0, v)

  rule library(TreeFork) =>
    class TreeFork
      int item
      TreeFork smaller
      TreeFork larger
      .Methods

  // A binary search tree. `add` makes a leaf, so `remove` can take only a leaf, such as the latest.
  rule library(Tree) =>
    class Tree
      TreeFork root
      int length

      method add(int v)
        call addUnder(root, v)
        length += 1

      method remove(int v)
        uncall add(v)

      method addUnder(TreeFork fork, int v)
        if fork = nil then
          new TreeFork fork
          fork.item ^= v
        else
          local TreeFork child = nil
            call swapChild(fork, v, child)
            call addUnder(child, v)
            call swapChild(fork, v, child)
          delocal TreeFork child = nil
        fi fork.smaller = nil && fork.larger = nil

      method swapChild(TreeFork fork, int v, TreeFork child)
        if v < fork.item then child <=> fork.smaller else child <=> fork.larger fi v < fork.item

      method contains(int v, int flag)
        call searchUnder(root, v, flag)

      method searchUnder(TreeFork fork, int v, int flag)
        if fork != nil then
          flag ^= v = fork.item
          if v < fork.item then call searchUnder(fork.smaller, v, flag) fi v < fork.item
          if v > fork.item then call searchUnder(fork.larger, v, flag) fi v > fork.item
        fi fork != nil

      method sum(int total)
        call sumUnder(root, total)

      method sumUnder(TreeFork fork, int total)
        if fork != nil then
          total += fork.item
          call sumUnder(fork.smaller, total)
          call sumUnder(fork.larger, total)
        fi fork != nil

      method size(int count)
        count ^= length

      method pretty(.Parameters)
        call printUnder(root)
        print("\n")

      method printUnder(TreeFork fork)
        if fork = nil then
          print(".")
        else
          print("(") call printUnder(fork.smaller)
          print(" ") show(fork.item) print(" ")
          call printUnder(fork.larger) print(")")
        fi fork = nil

  rule library(BinaryTree) => class BinaryTree inherits Tree .Fields .Methods
endmodule

// In a rule, a word is an identifier of the language only if it is declared to be one.
module ROOPL-LIBRARY-NAMES
  imports BUILTIN-ID-TOKENS
  imports ID-SYNTAX

  syntax Id ::= #LowerId [token]
              | "List" [token] | "ListLink" [token] | "LinkedList" [token] | "Stack" [token] | "Queue" [token]
              | "Tree" [token] | "TreeFork" [token] | "BinaryTree" [token]
              // These are keywords elsewhere in the definition.
              | "length" [token] | "size" [token] | "count" [token]
endmodule
