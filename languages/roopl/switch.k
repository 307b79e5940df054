// `switch`, with fall-through.
//
// A switch is a list of routes. Each has a value to enter by, bodies to run and a value to leave by:
//
//     case 1 A  case 2 B  esac 20:10 break      1, A B, 10   and   2, B, 20
//     case 20:10 B esac 2  A esac 1 break       20, B, 2     and   10, B A, 1
//
// So the n-th of the labels that share a keyword belongs to the route that runs n bodies.

requires "statements.k"

module ROOPL-SWITCH
  imports ROOPL-CONTROL

  syntax Route ::= route(Exp, K, Exp) [format(case %3 %5 esac %7)]
                 | "mismatch"

  syntax List ::= routes(Arms)                    [function]
                | joining(Entries, Labels)        [function]
                | parting(Labels, Exits, K)       [function]
                | joinFrom(List, Labels, K, List) [function]
                | backwards(Entries)              [function]
  rule routes(.Arms) => .List
  rule routes((Cases:Entries esac Marks:Labels break) Rest:Arms) => joining(Cases, Marks) routes(Rest)
  rule routes((case First : More:Labels Ends:Exits break) Rest:Arms) => parting(First : More, Ends, .K) routes(Rest)

  rule joining(Cases, Marks) => joinFrom(backwards(Cases), Marks, .K, .List)
  rule backwards(.Entries) => .List
  rule backwards(First:Entry Rest:Entries) => backwards(Rest) ListItem(First)

  rule joinFrom(.List, .Labels, _, Done) => Done
  rule joinFrom(ListItem(case In:Exp Body:Stmts) Earlier, Out : Marks, Later, Done)
    => joinFrom(Earlier, Marks, Body ~> Later, ListItem(route(In, Body ~> Later, Out)) Done)
  rule joinFrom(_, _, _, _) => ListItem(mismatch) [owise]

  rule parting(.Labels, .Exits, _) => .List
  rule parting(In : Marks, (Body:Stmts esac Out:Exp) Later:Exits, Earlier)
    => ListItem(route(In, Earlier ~> Body, Out)) parting(Marks, Later, Earlier ~> Body)
  rule parting(_, _, _) => ListItem(mismatch) [owise]

  // `choose` has the routes still to try. The assertions that it gathers say that none of the routes passed over
  // could have been the way out; otherwise the inverse would take that one.
  syntax Task ::= choose(List, K, Stmt) [format(%1 %3)]
  rule statementOf(choose(_, _, S)) => S

  rule (switch _ Cases default _ break hctiws _) #as S => choose(routes(Cases), .K, S)
    requires notBool mismatch in routes(Cases)
  rule (switch _ Cases default _ break hctiws _) #as S
    => refuse(S, "an arm needs as many labels after `esac` as after `case`")
    requires mismatch in routes(Cases)

  rule choose(ListItem(route(In, _, _)) _, _, switch Before _ default _ break hctiws _) #as T
    => T given (value(Before = In))
  rule choose(ListItem(route(_, _, Out)) Rest, Excluded, (switch _ _ default _ break hctiws After) #as S) given (0)
    => choose(Rest, Excluded ~> assert(After = Out, false, S), S)

  rule [switchCase]:
    choose(ListItem(route(_, Bodies, Out)) _, Excluded, (switch _ _ default _ break hctiws After) #as S) given (1)
    => Bodies ~> assert(After = Out, true, S) ~> Excluded

  rule [switchDefault]: choose(.List, Excluded, switch _ _ default Default break hctiws _) => Default ~> Excluded
endmodule
