// Scheme's procedures for numbers, symbols, characters and strings, and for comparing.

requires "scheme-lists.k"
requires "scheme-reader.k"

module METALEVEL-SCHEME-ATOMS
  imports METALEVEL-SCHEME-LISTS
  imports METALEVEL-SCHEME-READER

  rule predefined(Name) => primitive(Name)
    requires isAmong(Name, " eq? eqv? equal? not boolean? number? integer? symbol? char? string?"
                        ++ " + - * / = < > <= >= min max gcd quotient remainder modulo expt abs"
                        ++ " zero? positive? negative? even? odd? number->string string->number"
                        ++ " char=? char<? char>? char<=? char>=? char->integer integer->char"
                        ++ " string=? string<? string>? string<=? string>=? symbol->string string->symbol"
                        ++ " string string-length string-ref substring string-append string->list list->string"
                        ++ " str-split str-join sym-split sym-join sym-append ")

  rule perform(Name, ListItem(A:Value) ListItem(B:Value)) => areSame(A, B) requires isAmong(Name, " eq? eqv? ")
  rule perform("equal?", ListItem(A:Value) ListItem(B:Value)) => order(A, B) ==Int 0
  rule perform("not", ListItem(V)) => V ==K false
  rule perform("boolean?", ListItem(V)) => isBool(V)
  rule perform("number?", ListItem(V)) => isInt(V)
  rule perform("integer?", ListItem(V)) => isInt(V)
  rule perform("string?", ListItem(V)) => isString(V)
  rule perform("symbol?", ListItem(V)) => areLike(ListItem(V), someSymbol)
  rule perform("char?", ListItem(V)) => areLike(ListItem(V), character(""))

  // Whether values are all of the type of a sample.
  syntax Bool ::= areLike(List, Value) [function]
  rule areLike(.List, _) => true
  rule areLike(ListItem(V:Value) Rest, Sample) => rank(V) ==Int rank(Sample) andBool areLike(Rest, Sample)
  syntax Value ::= "someSymbol" [function]
  rule someSymbol => symbol(String2Id("any"))

  // Each neighbouring pair must be in the relation that the name ends with.
  rule perform(Name, Members) => inOrder(Name, Members) requires isAmong(Name, " = < > <= >= ") andBool areLike(Members, 0)
  rule perform(Name, Members) => inOrder(Name, Members)
    requires isAmong(Name, " char=? char<? char>? char<=? char>=? ") andBool areLike(Members, character(""))
  rule perform(Name, Members) => inOrder(Name, Members)
    requires isAmong(Name, " string=? string<? string>? string<=? string>=? ") andBool areLike(Members, "")

  syntax Bool ::= inOrder(String, List) [function]
  rule inOrder(Name, ListItem(A:Value) ListItem(B:Value) Rest)
    => findChar(Name, charAt("<=>", order(A, B) +Int 1), 0) >=Int 0 andBool inOrder(Name, ListItem(B) Rest)
  rule inOrder(_, _) => true [owise]

  // Integers. More than two are taken from the left.
  rule perform("+", .List) => 0
  rule perform("*", .List) => 1
  rule perform("-", ListItem(N:Int)) => 0 -Int N
  rule perform(Name, ListItem(N:Int)) => N requires isAmong(Name, " + * min max ")
  rule perform(Name, ListItem(M:Int) ListItem(N:Int) ListItem(Next) Rest)
    => calling(primitive(Name), ListItem(M) ListItem(N)) ~> andWith(Name, ListItem(Next) Rest)
    requires isAmong(Name, " + - * / min max gcd ")
  syntax KItem ::= andWith(String, List)
  rule N:Int ~> andWith(Name, Rest) => calling(primitive(Name), ListItem(N) Rest)

  rule perform("+", ListItem(M:Int) ListItem(N:Int)) => M +Int N
  rule perform("-", ListItem(M:Int) ListItem(N:Int)) => M -Int N
  rule perform("*", ListItem(M:Int) ListItem(N:Int)) => M *Int N
  rule perform("/", ListItem(M:Int) ListItem(N:Int))
    => #if M %Int N ==Int 0 #then M /Int N
       #else wrong(text(M) ++ "/" ++ text(N) ++ " is not supported: the only numbers are integers") #fi
    requires N =/=Int 0
  rule perform("quotient", ListItem(M:Int) ListItem(N:Int)) => M /Int N requires N =/=Int 0
  rule perform("remainder", ListItem(M:Int) ListItem(N:Int)) => M %Int N requires N =/=Int 0
  rule perform("modulo", ListItem(M:Int) ListItem(N:Int)) => (M %Int N +Int N) %Int N requires N =/=Int 0
  rule perform("expt", ListItem(M:Int) ListItem(N:Int)) => M ^Int N requires N >=Int 0
  rule perform("min", ListItem(M:Int) ListItem(N:Int)) => minInt(M, N)
  rule perform("max", ListItem(M:Int) ListItem(N:Int)) => maxInt(M, N)
  rule perform("gcd", ListItem(M:Int) ListItem(0)) => absInt(M)
  rule perform("gcd", ListItem(M:Int) ListItem(N:Int)) => perform("gcd", ListItem(N) ListItem(M %Int N)) requires N =/=Int 0
  rule perform("abs", ListItem(N:Int)) => absInt(N)
  rule perform("zero?", ListItem(N:Int)) => N ==Int 0
  rule perform("positive?", ListItem(N:Int)) => N >Int 0
  rule perform("negative?", ListItem(N:Int)) => N <Int 0
  rule perform("even?", ListItem(N:Int)) => N %Int 2 ==Int 0
  rule perform("odd?", ListItem(N:Int)) => N %Int 2 =/=Int 0
  rule perform("number->string", ListItem(N:Int)) => text(N)
  rule perform("string->number", ListItem(S:String)) => #if isNumeral(S) #then numberIn(S) #else false #fi
    requires notBool isFraction(unsigned(S))

  // Characters, strings and symbols.
  rule perform("char->integer", ListItem(character(C))) => ordChar(C)
  rule perform("integer->char", ListItem(N:Int)) => character(chrChar(N)) requires 0 <=Int N andBool N <Int 128
  rule perform("symbol->string", ListItem(symbol(Name))) => text(Name)
  rule perform("string->symbol", ListItem(S:String)) => symbol(String2Id(S))
  rule perform("string-length", ListItem(S:String)) => lengthString(S)
  rule perform("string-ref", ListItem(S:String) ListItem(At:Int)) => character(charAt(S, At))
    requires 0 <=Int At andBool At <Int lengthString(S)
  rule perform("substring", ListItem(S:String) ListItem(From:Int) ListItem(To:Int)) => substrString(S, From, To)
    requires 0 <=Int From andBool From <=Int To andBool To <=Int lengthString(S)
  rule perform("string->list", ListItem(S:String)) => fresh(list(characters(S)))
  rule perform("list->string", ListItem(V:Value)) => perform("string", elements(V)) requires isProper(V)
  rule perform("string", Members) => joined(spellings(Members), "") requires areLike(Members, character(""))
  rule perform("string-append", Members) => joined(Members, "") requires areLike(Members, "")
  rule perform("sym-append", Members) => symbol(String2Id(joined(spellings(Members), ""))) requires areLike(Members, someSymbol)
  rule perform("str-split", ListItem(S:String) ListItem(character(C))) => fresh(list(split(S, C, .List)))
  rule perform("sym-split", ListItem(symbol(Name)) ListItem(character(C))) => fresh(list(symbolsFor(split(text(Name), C, .List))))
  rule perform("str-join", ListItem(V:Value) ListItem(character(C))) => joined(elements(V), C)
    requires isProper(V) andBool areLike(elements(V), "")
  rule perform("sym-join", ListItem(V:Value) ListItem(character(C))) => symbol(String2Id(joined(spellings(elements(V)), C)))
    requires isProper(V) andBool areLike(elements(V), someSymbol)

  syntax List ::= characters(String) [function] | spellings(List) [function] | symbolsFor(List) [function]
  rule characters("") => .List
  rule characters(S) => ListItem(character(charAt(S, 0))) characters(after(S, 1)) [owise]
  rule spellings(.List) => .List
  rule spellings(ListItem(V:Value) Rest) => ListItem(shown(V, false)) spellings(Rest)
  rule symbolsFor(.List) => .List
  rule symbolsFor(ListItem(S:String) Rest) => ListItem(symbol(String2Id(S))) symbolsFor(Rest)
endmodule
