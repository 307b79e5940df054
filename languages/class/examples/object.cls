// Makes one object, reads its field and calls its method.
class A {
  var x;
  method A() { x = "A Var"; }
  method add1(n) { return n + 1; }
}

class Main {
  method Main() {
    var a;
    a = new A();
    print(a.x);
    print(a.add1(2));
  }
}
