// `describe` is written once, in Shape, and calls whichever `area` is in the object's highest layer.
class Shape {
  var name;
  method Shape(name) { this.name = name; }
  method area() { return 0; }
  method describe() { return name + " of area " + area(); }
}

class Rectangle extends Shape {
  var width, height;
  method Rectangle(w, h) {
    super("rectangle");
    width = w;
    height = h;
  }
  method area() { return width * height; }
}

class Square extends Rectangle {
  method Square(side) { super(side, side); }
  method describe() { return "a square, which is a " + super.describe(); }
}

class Main {
  method Main() {
    print(new Rectangle(2, 3).describe());
    print(new Square(4).describe());
  }
}
