// Each call pushes a frame on <fstack>, and each return pops one.
class Main {
  method gcd(a, b) {
    if (b == 0) { return a; }
    return gcd(b, a % b);
  }
  method Main() { print("gcd(84, 36) = ", gcd(84, 36)); }
}
