// With `--main-module ROOPL-INVERSE`, a program is not run: its inverse is printed.

requires "inverter.k"
requires "library.k"
requires "printer.k"

module ROOPL-INVERSE
  imports ROOPL-INVERTER
  imports ROOPL-LIBRARY
  imports ROOPL-PRINTER
  imports DOMAINS

  configuration <k> $PGM:Program </k>
                <output stream="stdout"> .List </output>
                <status exit=""> 0 </status>

  // Every method is inverted, so a call already runs backwards. Making it an `uncall` would invert it twice.
  rule undoing(Way) => Way

  syntax Program ::= invertProgram(Program) [function]
  rule invertProgram(.Program) => .Program
  rule invertProgram(First:Class Rest:Program) => invertClass(First) invertProgram(Rest)

  syntax Class ::= invertClass(Class) [function]
  rule invertClass(class Head Own Code) => class Head Own invertMethods(Code)

  syntax Methods ::= invertMethods(Methods) [function]
  rule invertMethods(.Methods) => .Methods
  rule invertMethods((method Name(Takes) Body) Rest:Methods) => (method Name(Takes) inverse(Body)) invertMethods(Rest)

  rule [invert]: Classes:Program => complete(libraryClasses, classNames(Classes), lines("", invertProgram(Classes)), "")

  syntax Set ::= classNames(Program) [function]
  rule classNames(.Program) => .Set
  rule classNames(First:Class Rest:Program) => SetItem(className(First)) |Set classNames(Rest)

  // The classes that the program takes from the library have to be inverted as well, so they are added to it.
  // The strings are the program's own text and what has been added.
  syntax KItem ::= complete(Exps, Set, String, String)
  rule [addLibraryClass]:
    complete(((Name:Id, Rest) => Rest), Declared, Own, Added => Added ++ lines("", invertClass({library(Name)}:>Class)))
    requires mentions(Own ++ Added, Name) andBool notBool Name in Declared

  rule <k> complete((Name:Id, _), Declared, _, Added) => .K </k>
       <output>... .List => ListItem("error: the inverse needs the library's class " ++ text(Name)
                                     ++ ", so the program's own needs another name\n") </output>
       <status> _ => 1 </status>
    requires mentions(Added, Name) andBool Name in Declared

  rule complete(((_, Rest) => Rest), _, _, _) [owise]
  rule [print]: <k> complete(.Exps, _, Own, Added) => .K </k> <output>... .List => ListItem(Own ++ Added) </output>

  syntax Bool ::= mentions(String, Id) [function]
  rule mentions(Code, Name) => findString(replaceAll(Code, "\n", " "), " " ++ text(Name) ++ " ", 0) >=Int 0
endmodule

module ROOPL-INVERSE-SYNTAX
  imports ROOPL-SYNTAX
endmodule
