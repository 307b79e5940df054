// The statement inverter, which is all that `uncall` needs. No history is kept: the inverse of a statement is
// another statement, found from its text alone.

requires "grammar.k"

module ROOPL-INVERTER
  imports ROOPL-GRAMMAR

  // The last thing done is the first to be undone.
  syntax Stmts ::= inverse(Stmts)            [function]
                 | inverseOnto(Stmts, Stmts) [function]
  rule inverse(Body) => inverseOnto(Body, .Stmts)
  rule inverseOnto(.Stmts, Done) => Done
  rule inverseOnto(First:Stmt Rest:Stmts, Done) => inverseOnto(Rest, invert(First) Done)

  syntax Stmt ::= invert(Stmt) [function]
  rule invert(Target += Amount) => Target -= Amount
  rule invert(Target -= Amount) => Target += Amount
  rule invert(new Name:Id Target:Place) => delete Name Target
  rule invert(delete Name:Id Target:Place) => new Name Target
  rule invert(new Base:BaseType [Length] Target) => delete Base[Length] Target
  rule invert(delete Base:BaseType [Length] Target) => new Base[Length] Target
  rule invert(copy T Original Copy) => uncopy T Original Copy
  rule invert(uncopy T Original Copy) => copy T Original Copy
  rule invert(Way:Direction Name(Arguments)) => undoing(Way) Name(Arguments)
  rule invert(Way:Direction Receiver :: Name(Arguments)) => undoing(Way) Receiver :: Name(Arguments)

  // What a compound statement says on the way in and on the way out change places.
  rule invert(if Test then Then else Else fi Assertion) => if Assertion then inverse(Then) else inverse(Else) fi Test
  rule invert(from Assertion do Do loop Loop until Test) => from Test do inverse(Do) loop inverse(Loop) until Assertion
  rule invert(for Name in (First .. Last) do Body end) => for Name in (Last .. First) do inverse(Body) end
  rule invert(local T Name = First Body delocal EndT EndName = Last)
    => local T Name = Last inverse(Body) delocal EndT EndName = First
  rule invert(construct Kind Name Body destruct EndName) => construct Kind Name inverse(Body) destruct EndName
  rule invert(switch Before Cases default Default break hctiws After)
    => switch After invertArms(Cases) default inverse(Default) break hctiws Before

  // `^=`, `<=>` and `skip` undo themselves. `show` and `print` change no variable.
  rule invert(Other) => Other [owise]

  // How to undo a call depends on whether the methods are inverted too, so whoever imports this module says.
  syntax Direction ::= undoing(Direction) [function]

  syntax Arms ::= invertArms(Arms) [function]
  rule invertArms(.Arms) => .Arms
  rule invertArms(First:Arm Rest:Arms) => invertArm(First) invertArms(Rest)

  // Several ways in become several ways out.
  syntax Arm ::= invertArm(Arm) [function]
  rule invertArm((case In Body) .Entries esac Out : .Labels break) => (case Out inverse(Body)) .Entries esac In break
  rule invertArm(Cases:Entries esac Out : Next : More break) => case Out : (Next : More) exits(Cases, .Exits) break
  rule invertArm(case In : More:Labels Ends:Exits break) => entries(Ends, .Entries) esac In : More break
  // An arm with too few labels is left as it is, to be refused when it runs.
  rule invertArm(Other) => Other [owise]

  syntax Exits ::= exits(Entries, Exits) [function]
  rule exits(.Entries, Done) => Done
  rule exits((case In Body) Rest:Entries, Done) => exits(Rest, (inverse(Body) esac In) Done)

  syntax Entries ::= entries(Exits, Entries) [function]
  rule entries(.Exits, Done) => Done
  rule entries((Body:Stmts esac Out:Exp) Rest:Exits, Done) => entries(Rest, (case Out inverse(Body)) Done)
endmodule
