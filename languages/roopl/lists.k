// The library's lists, stacks and queues: chains of links that start at `head`.

module ROOPL-LISTS
  imports ROOPL-LOOKUP
  imports private ROOPL-LIBRARY-NAMES

  // A method that puts a link in moves it, and leaves nil behind. `i` is the position of the link that is asked,
  // and comes back as that of the link where the walk ended.
  rule library(ListLink) =>
    class ListLink
      ListLink next
      int data

      method get(int at, int i, ListLink found)
        if i = at then
          copy ListLink this found
        else
          i += 1
          call next::get(at, i, found)
        fi found = this

      method add(ListLink head, int at, int i, ListLink link)
        local ListLink before = nil
          call get(at - 1, i, before)
          link.next <=> before.next
          before.next <=> link
          local int back = at - 1
            uncall head::get(at - 1, back, before)
          delocal int back = 0
        delocal ListLink before = nil

      method addLast(ListLink link)
        if next != nil || link != nil then
          if next = nil then next <=> link else call next::addLast(link) fi next.next = nil
        fi next != nil

      method indexOf(int v, int at)
        if v != data then
          at += 1
          if next != nil then call next::indexOf(v, at) fi next != nil
        fi v != data

      method pretty(.Parameters)
        show(data)
        if next != nil then print(" -> ") call next::pretty(.Exps) fi next != nil

  // The same, with a copy of the way back in `left`.
  rule library(TwoWayLink) =>
    class TwoWayLink
      int data
      TwoWayLink left
      TwoWayLink right

      method get(int at, int i, TwoWayLink found)
        if i = at then
          copy TwoWayLink this found
        else
          i += 1
          call right::get(at, i, found)
        fi found = this

      method add(TwoWayLink head, int at, int i, TwoWayLink link)
        local TwoWayLink behind = nil
          call get(at, i, behind)
          link.left <=> behind.left
          link.right <=> link.left.right
          copy TwoWayLink link behind.left
          behind.left.left.right <=> link
          local int back = at + 1
            uncall head::get(at + 1, back, behind)
          delocal int back = 0
        delocal TwoWayLink behind = nil

      method addLast(TwoWayLink link)
        if right != nil || link != nil then
          if right = nil then
            copy TwoWayLink this link.left
            right <=> link
          else
            call right::addLast(link)
          fi right.right = nil
        fi right != nil

      method indexOf(int v, int at)
        if v != data then
          at += 1
          if right != nil then call right::indexOf(v, at) fi right != nil
        fi v != data

      method pretty(.Parameters)
        show(data)
        if right != nil then print(" <=> ") call right::pretty(.Exps) fi right != nil

  // What they all share.
  rule library(List) =>
    class List
      ListLink head
      int length

      // Takes the link only if the list is empty.
      method insertHead(ListLink link)
        if head = nil then link <=> head fi link = nil

      // These move v, and leave 0 behind.
      method moveIntoLink(ListLink link, int v)
        new ListLink link
        v <=> link.data
        length += 1

      method moveToFront(int v)
        local ListLink link = nil
          call moveIntoLink(link, v)
          link.next <=> head
          link <=> head
        delocal ListLink link = nil

      method moveToBack(int v)
        local ListLink link = nil
          call moveIntoLink(link, v)
          if head = nil then link <=> head else call head::addLast(link) fi head.next = nil
        delocal ListLink link = nil

      method get(int at, int v)
        local int i = 0
          local ListLink found = nil
            call head::get(at, i, found)
            v ^= found.data
            uncall head::get(at, i, found)
          delocal ListLink found = nil
        delocal int i = 0

      // Adds the number of items before the first v, which is all of them if there is none.
      method indexOf(int v, int at)
        if head != nil then call head::indexOf(v, at) fi head != nil

      method size(int count)
        count ^= length

      method isEmpty(int flag)
        flag ^= head = nil

      method printInBrackets(.Parameters)
        print("[")
        if head != nil then call head::pretty(.Exps) fi head != nil
        print("]\n")

      method pretty(.Parameters)
        call printInBrackets(.Exps)

  // A linked list keeps a copy of what it is given, so to remove an item you must know it.
  rule library(LinkedList) =>
    class LinkedList inherits List .Fields
      method addFirst(int v)
        local int item = v call moveToFront(item) delocal int item = 0

      method addLast(int v)
        local int item = v call moveToBack(item) delocal int item = 0

      method add(int v)
        call addLast(v)

      method add(int at, int v)
        if at = 0 then
          call addFirst(v)
        else
          if at = length then
            call addLast(v)
          else
            local int item = v call moveBetween(at, item) delocal int item = 0
          fi at + 1 = length
        fi at = 0

      method moveBetween(int at, int v)
        local ListLink link = nil
          call moveIntoLink(link, v)
          local int i = 0 call head::add(head, at, i, link) delocal int i = at - 1
        delocal ListLink link = nil

      method remove(int at, int v)
        uncall add(at, v)

      method pretty(.Parameters)
        print("Linked_List") call printInBrackets(.Exps)

  rule library(DoublyLinkedList) =>
    class DoublyLinkedList inherits LinkedList .Fields
      method moveIntoLink(TwoWayLink link, int v)
        new TwoWayLink link
        v <=> link.data
        length += 1

      method moveToFront(int v)
        local TwoWayLink link = nil
          call moveIntoLink(link, v)
          if head != nil then copy TwoWayLink link head.left fi head != nil
          link.right <=> head
          link <=> head
        delocal TwoWayLink link = nil

      method moveToBack(int v)
        local TwoWayLink link = nil
          call moveIntoLink(link, v)
          if head = nil then link <=> head else call head::addLast(link) fi head.right = nil
        delocal TwoWayLink link = nil

      method moveBetween(int at, int v)
        local TwoWayLink link = nil
          call moveIntoLink(link, v)
          local int i = 0 call head::add(head, at, i, link) delocal int i = at
        delocal TwoWayLink link = nil

      method pretty(.Parameters)
        call printInBrackets(.Exps)

  // Stacks and queues move values in and out. Both grow at the back, so item 0 is the oldest.
  rule library(Stack) =>
    class Stack inherits List .Fields
      method push(int v)
        call moveToBack(v)

      method pop(int v)
        uncall push(v)

      method top(int v)
        call get(length - 1, v)

      method pretty(.Parameters)
        print("Stack") call printInBrackets(.Exps)

  rule library(Queue) =>
    class Queue inherits List .Fields
      method enqueue(int v)
        call moveToBack(v)

      method addFirst(int v)
        call moveToFront(v)

      method dequeue(int v)
        uncall addFirst(v)

      method top(int v)
        call get(0, v)

      method pretty(.Parameters)
        print("Queue") call printInBrackets(.Exps)
endmodule
