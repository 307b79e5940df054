// Hammon Lisp: a small Lisp in which variables and functions have separate names.
//
// The grammar knows only atoms and lists. What a list means is decided by the rules, from its first item.

// Only programs are read with this module: in a rule, these tokens would swallow K's own words.
module HAMMON-SYNTAX
  imports HAMMON-FORMS

  syntax Name ::= r"[A-Za-z_+*/<>=!?\\-][A-Za-z0-9_+*/<>=!?\\-]*" [token]
  syntax #Layout ::= r"[ \\t\\r\\n]" | r";[^\\r\\n]*"
endmodule

module HAMMON-FORMS
  imports INT-SYNTAX

  // Rules mention `funcall`, so it is declared. In programs it is a name like any other.
  syntax Name ::= "funcall" [token]
  syntax Operator ::= "+" | "-" | "*" | "/" | "=" | "<" | ">" | "<=" | ">="
  syntax Builtin ::= Operator | "print"
  syntax Special ::= "defun" | "lambda" | "progn" | "if"

  // In a rule, parentheses group. So rules write a list by its symbol: `form(if A B C)` is `(if A B C)`.
  syntax Form ::= Int | Name | Builtin | Special | "t" | "nil"
                | "(" Forms ")" [symbol(form)]
  syntax Forms ::= List{Form, ""}
endmodule

module HAMMON
  imports HAMMON-FORMS
  imports BOOL
  imports INT
  imports K-EQUAL
  imports LIST
  imports MAP
  imports STRING

  // <venv> and <fenv> give the locations of the variables and of the functions in scope, so one name can be
  // both. <globals> is <fenv> as it was when the current top-level form began.
  configuration <T color="yellow">
                  <k color="green"> toplevel($PGM:Forms) </k>
                  <venv color="blue"> .Map </venv>
                  <fenv color="cyan"> .Map </fenv>
                  <globals> .Map </globals>
                  <store color="red"> .Map </store>
                  <nextLoc> 0 </nextLoc>
                  <results color="magenta"> .List </results>
                  <out stream="stdout"> .List </out>
                </T>

  // A function is its parameters, its body, and the two environments in which it was written.
  // A name is a value only when `defun` gives it back.
  syntax Value ::= Int | "%t" | "%nil" | func(Forms, Forms, Map, Map) | Defined
  syntax Defined ::= defined(Name)

  // There is no `strict` here. Each rule puts a form at the front of <k> itself, with an item behind it that
  // says what to do with the value.
  syntax KItem ::= toplevel(Forms) | "keep"

  rule <k> toplevel(First:Form Others:Forms) => First ~> keep ~> toplevel(Others) ...</k>
       <fenv> Functions </fenv>
       <globals> _ => Functions </globals>
  rule toplevel(.Forms) => .K

  // <results> collects every value that nothing uses: those of top-level forms, and of all forms in a body
  // but the last.
  rule [result]:
    <k> Unused:Value ~> keep => .K ...</k>
    <results>... .List => ListItem(shown(Unused)) </results>

  syntax KItem ::= shown(Value) [function, total]
  rule shown(defined(Name)) => Name
  rule shown(Other) => Other [owise]

  // Atoms.
  rule t => %t
  rule nil => %nil
  rule form(.Forms) => %nil

  rule [variable]:
    <k> Name:Name => Held ...</k>
    <venv>... Name |-> Location ...</venv>
    <store>... Location |-> Held ...</store>

  // Special forms choose for themselves what to evaluate. Only nil is false.
  syntax KItem ::= branches(Form, Form)

  rule form(if Test:Form Then:Form Else:Form) => Test ~> branches(Then, Else)
  rule form(if Test:Form Then:Form) => Test ~> branches(Then, nil)
  rule [ifTrue]: Truth:Value ~> branches(Then, _) => Then requires Truth =/=K %nil
  rule [ifFalse]: %nil ~> branches(_, Else) => Else

  rule form(progn .Forms) => %nil
  rule form(progn Last:Form) => Last
  rule form(progn First:Form Second:Form Others:Forms) => First ~> keep ~> form(progn Second Others)

  rule [lambda]:
    <k> form(lambda form(Parameters) Body:Forms) => func(Parameters, Body, Variables, Functions) ...</k>
    <venv> Variables </venv>
    <fenv> Functions </fenv>
    requires areNames(Parameters)

  // The function's own <fenv> already has its name, and that is all that recursion needs.
  rule [defun]:
    <k> form(defun Name:Name form(Parameters) Body:Forms) => defined(Name) ...</k>
    <venv> Variables </venv>
    <fenv> Functions => Functions[Name <- Location] </fenv>
    <store> Store => Store[Location <- func(Parameters, Body, Variables, Functions[Name <- Location])] </store>
    <nextLoc> Location => Location +Int 1 </nextLoc>
    requires areNames(Parameters)

  syntax Bool ::= areNames(Forms) [function, total]
  rule areNames(.Forms) => true
  rule areNames(First:Form Others:Forms) => isName(First) andBool areNames(Others)

  // Any other list is a call. Its head is looked up among the functions, never among the variables.
  syntax KItem ::= callWith(Forms)

  rule [function]:
    <k> form(Name:Name Arguments:Forms) => Function ~> callWith(Arguments) ...</k>
    <fenv>... Name |-> Location ...</fenv>
    <store>... Location |-> Function ...</store>

  // A function that was defined after its caller is found at the top level.
  rule [laterFunction]:
    <k> form(Name:Name Arguments:Forms) => Function ~> callWith(Arguments) ...</k>
    <fenv> Functions </fenv>
    <globals>... Name |-> Location ...</globals>
    <store>... Location |-> Function ...</store>
    requires notBool Name in_keys(Functions)

  // A list at the head is evaluated. If it is a `defun`, that gives the name to call.
  rule form(form(Head) Arguments:Forms) => form(Head) ~> callWith(Arguments)
  rule defined(Name) ~> callWith(Arguments) => form(Name Arguments)
  rule Function:Value ~> callWith(Arguments) => gather(Function, .List, Arguments) requires notBool isDefined(Function)
  rule form(Operation:Builtin Arguments:Forms) => gather(Operation, .List, Arguments)

  // Arguments are evaluated from left to right, in the caller's environments.
  syntax Callee ::= Value | Builtin | Name
  syntax KItem ::= gather(Callee, List, Forms) | apply(Callee, List)

  rule gather(Callee, Done, Next:Form Others:Forms) => Next ~> gather(Callee, Done, Others)
  rule Next:Value ~> gather(Callee, Done, Others) => gather(Callee, Done ListItem(Next), Others)
  rule gather(Callee, Done, .Forms) => apply(Callee, Done)

  // Static scope: the body runs in the environments that the function keeps.
  syntax KItem ::= bind(Forms, List) | restore(Map, Map)

  rule [call]:
    <k> apply(func(Parameters, Body, Variables, Functions), Arguments)
     => bind(Parameters, Arguments) ~> form(progn Body) ~> restore(CallerVariables, CallerFunctions) ...</k>
    <venv> CallerVariables => Variables </venv>
    <fenv> CallerFunctions => Functions </fenv>

  // With too few or too many arguments, `bind` is stuck.
  rule [bind]:
    <k> bind(Name:Name Names:Forms, ListItem(Argument) Arguments) => bind(Names, Arguments) ...</k>
    <venv> Variables => Variables[Name <- Location] </venv>
    <store> Store => Store[Location <- Argument] </store>
    <nextLoc> Location => Location +Int 1 </nextLoc>
  rule bind(.Forms, .List) => .K

  rule [return]:
    <k> _:Value ~> (restore(Variables, Functions) => .K) ...</k>
    <venv> _ => Variables </venv>
    <fenv> _ => Functions </fenv>

  // `funcall` is the bridge between the two kinds of name: it calls a function that a variable holds.
  // A program's own function of that name comes first.
  rule <k> form(funcall Arguments:Forms) => gather(funcall, .List, Arguments) ...</k>
       <fenv> Functions </fenv>
       <globals> Globals </globals>
    requires notBool (funcall in_keys(Functions) orBool funcall in_keys(Globals))
  rule apply(funcall, ListItem(Function:Value) Arguments) => apply(Function, Arguments)

  rule [print]:
    <k> apply(print, ListItem(Printed:Value)) => Printed ...</k>
    <out>... .List => ListItem(text(Printed) +String "\n") </out>

  syntax String ::= text(Value) [function, total]
                  | spelling(Name) [function, total, hook(STRING.token2string)]
  rule text(N:Int) => Int2String(N)
  rule text(%t) => "T"
  rule text(%nil) => "Nil"
  rule text(defined(Name)) => spelling(Name)
  rule text(func(_, _, _, _)) => "#<function>"

  // Operators take any number of integers, and work through them from the left, two at a time.
  syntax KItem ::= fold(Operator, Int, List)

  rule apply(+, .List) => 0
  rule apply(*, .List) => 1
  rule apply(-, ListItem(N:Int)) => 0 -Int N
  rule apply(/, ListItem(N:Int)) => fold(/, 1, ListItem(N))
  rule apply(Operation:Operator, ListItem(First:Int) Others) => fold(Operation, First, Others)
    requires Others =/=K .List orBool notBool (Operation ==K - orBool Operation ==K /)

  rule [add]:      fold(+, M, ListItem(N:Int) Others) => fold(+, M +Int N, Others)
  rule [subtract]: fold(-, M, ListItem(N:Int) Others) => fold(-, M -Int N, Others)
  rule [multiply]: fold(*, M, ListItem(N:Int) Others) => fold(*, M *Int N, Others)
  rule [divide]:   fold(/, M, ListItem(N:Int) Others) => fold(/, M /Int N, Others) requires N =/=Int 0

  rule [compare]:
    fold(Operation, M, ListItem(N:Int) Others)
      => #if holds(Operation, M, N) #then fold(Operation, N, Others) #else %nil #fi
    requires compares(Operation)

  rule fold(Operation, Total, .List) => Total requires notBool compares(Operation)
  rule fold(Operation, _, .List) => %t requires compares(Operation)

  syntax Bool ::= compares(Operator) [function, total] | holds(Operator, Int, Int) [function]
  rule compares(Operation) => notBool Operation in ListItem(+) ListItem(-) ListItem(*) ListItem(/)
  rule holds(=, M, N) => M ==Int N
  rule holds(<, M, N) => M <Int N
  rule holds(>, M, N) => M >Int N
  rule holds(<=, M, N) => M <=Int N
  rule holds(>=, M, N) => M >=Int N
endmodule
