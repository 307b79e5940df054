// A stack made of linked objects. Watch <store> gain a node at each push.
class Node {
  var item, below;
  method Node(item, below) {
    this.item = item;
    this.below = below;
  }
}

class Stack {
  var top = null;
  method push(item) { top = new Node(item, top); }
  method pop() {
    var item = top.item;
    top = top.below;
    return item;
  }
  method isEmpty() { return top == null; }
}

class Main {
  method Main() {
    var stack = new Stack(), n = 1;
    while (n <= 3) {
      stack.push(n * n);
      n = n + 1;
    }
    while (!stack.isEmpty()) { print(stack.pop()); }
  }
}
