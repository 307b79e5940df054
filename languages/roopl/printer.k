// Programs as text that can be parsed again: for messages that show a statement, and for a program's inverse.

requires "grammar.k"

module ROOPL-PRINTER
  imports ROOPL-LITERALS
  imports BOOL
  imports ID

  // A short spelling of `+String`, since this module does little else.
  syntax String ::= String "++" String [macro, left]
  rule Left ++ Right => Left +String Right

  // Phrases that fit on a line.
  syntax String ::= text(KItem) [function]
  rule text(N:Int) => Int2String(N)
  rule text(N:Numeral) => numeralText(N)
  rule text(Name:Id) => Id2String(Name)
  rule text(nil) => "nil"
  rule text(Name:Id [Index:Exp]) => text(Name) ++ "[" ++ text(Index) ++ "]"
  rule text(Owner:Place . Member:Variable) => text(Owner) ++ "." ++ text(Member)
  rule text(E:Exp) => expressionText(E, 0) [owise]

  rule text(int) => "int"
  rule text(Base:BaseType []) => text(Base) ++ "[]"
  rule text(T:Type Name:Id) => text(T) ++ " " ++ text(Name)
  rule text(Name inherits Parent) => text(Name) ++ " inherits " ++ text(Parent)
  rule text(+=) => "+="
  rule text(-=) => "-="
  rule text(^=) => "^="
  rule text(call) => "call"
  rule text(uncall) => "uncall"
  rule text(T:EscapedText) => escapedText(T)
  rule text(S:String) => "\"" ++ escapeBreaks(replaceAll(replaceAll(S, "\\", "\\\\"), "\"", "\\\"")) ++ "\""

  syntax String ::= escapeBreaks(String) [function]
  rule escapeBreaks(S) => replaceAll(replaceAll(replaceAll(S, "\n", "\\n"), "\t", "\\t"), "\r", "\\013")

  syntax String ::= argumentsText(Exps)            [function]
                  | parametersText(Parameters)     [function]
                  | labelsText(Labels)             [function]
                  | joined(String, String, String) [function]
  rule argumentsText(.Exps) => ""
  rule argumentsText(First, Rest) => joined(text(First), ", ", argumentsText(Rest))
  rule parametersText(.Parameters) => ""
  rule parametersText(First, Rest) => joined(text(First), ", ", parametersText(Rest))
  rule labelsText(.Labels) => ""
  rule labelsText(First : Rest) => joined(text(First), ":", labelsText(Rest))
  rule joined(First, _, "") => First
  rule joined(First, Separator, Rest) => First ++ Separator ++ Rest [owise]

  // An operation gets parentheses if it binds less tightly than its context, which is the last number, asks.
  syntax String ::= expressionText(Exp, Int)              [function]
                  | chaining(Exp, String, Exp, Int, Int)  [function]
                  | comparing(Exp, String, Exp, Int, Int) [function]
                  | parenthesizedIf(Bool, String)         [function]
  rule expressionText(A || B, Context) => chaining(A, "||", B, 1, Context)
  rule expressionText(A && B, Context) => chaining(A, "&&", B, 2, Context)
  rule expressionText(A | B, Context) => chaining(A, "|", B, 3, Context)
  rule expressionText(A ^ B, Context) => chaining(A, "^", B, 4, Context)
  rule expressionText(A & B, Context) => chaining(A, "&", B, 5, Context)
  rule expressionText(A < B, Context) => comparing(A, "<", B, 6, Context)
  rule expressionText(A <= B, Context) => comparing(A, "<=", B, 6, Context)
  rule expressionText(A > B, Context) => comparing(A, ">", B, 6, Context)
  rule expressionText(A >= B, Context) => comparing(A, ">=", B, 6, Context)
  rule expressionText(A = B, Context) => comparing(A, "=", B, 7, Context)
  rule expressionText(A != B, Context) => comparing(A, "!=", B, 7, Context)
  rule expressionText(A + B, Context) => chaining(A, "+", B, 8, Context)
  rule expressionText(A - B, Context) => chaining(A, "-", B, 8, Context)
  rule expressionText(A * B, Context) => chaining(A, "*", B, 9, Context)
  rule expressionText(A / B, Context) => chaining(A, "/", B, 9, Context)
  rule expressionText(A % B, Context) => chaining(A, "%", B, 9, Context)
  rule expressionText(- A, _) => "-" ++ expressionText(A, 10)
  rule expressionText(Atom, _) => text(Atom) [owise]

  rule chaining(A, Sign, B, Level, Context) => parenthesizedIf(Level <Int Context,
    expressionText(A, Level) ++ " " ++ Sign ++ " " ++ expressionText(B, Level +Int 1))
  rule comparing(A, Sign, B, Level, Context) => parenthesizedIf(Level <Int Context,
    expressionText(A, Level +Int 1) ++ " " ++ Sign ++ " " ++ expressionText(B, Level +Int 1))
  rule parenthesizedIf(true, S) => "(" ++ S ++ ")"
  rule parenthesizedIf(false, S) => S

  // Phrases of whole lines. `In` is the indentation.
  syntax String ::= lines(String, KItem)         [function]
                  | line(String, String)         [function]
                  | block(String, String, KItem) [function]
                  | part(String, String, Stmts)  [function]
  rule line(In, S) => In ++ S ++ "\n"
  rule block(In, Head, Body) => line(In, Head) ++ lines(In ++ "    ", Body)
  rule part(_, _, .Stmts) => ""
  rule part(In, Keyword, Body) => block(In, Keyword, Body) [owise]

  rule lines(In, skip) => line(In, "skip")
  rule lines(In, Target:Place How:Update Amount) => line(In, text(Target) ++ " " ++ text(How) ++ " " ++ text(Amount))
  rule lines(In, Left <=> Right) => line(In, text(Left) ++ " <=> " ++ text(Right))
  rule lines(In, show(E)) => line(In, "show(" ++ text(E) ++ ")")
  rule lines(In, print(T)) => line(In, "print(" ++ text(T) ++ ")")
  rule lines(In, new Name:Id Target:Place) => line(In, "new " ++ text(Name) ++ " " ++ text(Target))
  rule lines(In, delete Name:Id Target:Place) => line(In, "delete " ++ text(Name) ++ " " ++ text(Target))
  rule lines(In, new Base:BaseType [Length] Target)
    => line(In, "new " ++ text(Base) ++ "[" ++ text(Length) ++ "] " ++ text(Target))
  rule lines(In, delete Base:BaseType [Length] Target)
    => line(In, "delete " ++ text(Base) ++ "[" ++ text(Length) ++ "] " ++ text(Target))
  rule lines(In, copy T A B) => line(In, "copy " ++ text(T) ++ " " ++ text(A) ++ " " ++ text(B))
  rule lines(In, uncopy T A B) => line(In, "uncopy " ++ text(T) ++ " " ++ text(A) ++ " " ++ text(B))
  rule lines(In, Way:Direction Name(Arguments))
    => line(In, text(Way) ++ " " ++ text(Name) ++ "(" ++ argumentsText(Arguments) ++ ")")
  rule lines(In, Way:Direction Receiver :: Name(Arguments))
    => line(In, text(Way) ++ " " ++ text(Receiver) ++ "::" ++ text(Name) ++ "(" ++ argumentsText(Arguments) ++ ")")

  rule lines(In, if Test then Then else Else fi Assertion)
    => block(In, "if " ++ text(Test) ++ " then", Then) ++ part(In, "else", Else) ++ line(In, "fi " ++ text(Assertion))
  rule lines(In, from Assertion do .Stmts loop Loop until Test)
    => line(In, "from " ++ text(Assertion)) ++ part(In, "loop", Loop) ++ line(In, "until " ++ text(Test))
  rule lines(In, from Assertion do Do loop Loop until Test)
    => block(In, "from " ++ text(Assertion) ++ " do", Do) ++ part(In, "loop", Loop) ++ line(In, "until " ++ text(Test))
    requires Do =/=K .Stmts
  rule lines(In, for Name in (First .. Last) do Body end)
    => block(In, "for " ++ text(Name) ++ " in (" ++ text(First) ++ ".." ++ text(Last) ++ ") do", Body)
    ++ line(In, "end")
  rule lines(In, local T Name = First Body delocal EndT EndName = Last)
    => block(In, "local " ++ text(T) ++ " " ++ text(Name) ++ " = " ++ text(First), Body)
    ++ line(In, "delocal " ++ text(EndT) ++ " " ++ text(EndName) ++ " = " ++ text(Last))
  rule lines(In, construct Kind Name Body destruct EndName)
    => block(In, "construct " ++ text(Kind) ++ " " ++ text(Name), Body) ++ line(In, "destruct " ++ text(EndName))

  rule lines(In, switch Before Cases default Default break hctiws After)
    => block(In, "switch " ++ text(Before), Cases) ++ block(In ++ "    ", "default", Default)
    ++ line(In ++ "    ", "break") ++ line(In, "hctiws " ++ text(After))
  rule lines(In, Cases:Entries esac Marks:Labels break)
    => lines(In, Cases) ++ line(In, "esac " ++ labelsText(Marks)) ++ line(In, "break")
  rule lines(In, case First : More:Labels Ends:Exits break)
    => line(In, "case " ++ labelsText(First : More)) ++ lines(In, Ends) ++ line(In, "break")
  rule lines(In, case Mark:Exp Body:Stmts) => block(In, "case " ++ text(Mark), Body)
  rule lines(In, Body:Stmts esac Mark:Exp) => lines(In ++ "    ", Body) ++ line(In, "esac " ++ text(Mark))

  rule lines(In, class Head Own Code) => block(In, "class " ++ text(Head), Own) ++ lines(In ++ "    ", Code) ++ "\n"
  rule lines(In, method Name(Takes) Body)
    => "\n" ++ block(In, "method " ++ text(Name) ++ "(" ++ parametersText(Takes) ++ ")", Body)

  rule lines(In, First:Stmt Rest:Stmts) => lines(In, First) ++ lines(In, Rest)
  rule lines(In, First:Arm Rest:Arms) => lines(In, First) ++ lines(In, Rest)
  rule lines(In, First:Entry Rest:Entries) => lines(In, First) ++ lines(In, Rest)
  rule lines(In, First:Exit Rest:Exits) => lines(In, First) ++ lines(In, Rest)
  rule lines(In, First:Declaration Rest:Fields) => line(In, text(First)) ++ lines(In, Rest)
  rule lines(In, First:Method Rest:Methods) => lines(In, First) ++ lines(In, Rest)
  rule lines(In, First:Class Rest:Program) => lines(In, First) ++ lines(In, Rest)

  // The end of any of those lists.
  rule lines(_, _) => "" [owise]
endmodule
