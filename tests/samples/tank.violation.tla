---------------- MODULE counterexample ----------------

EXTENDS Tank

(* Constant initialization state *)
ConstInit == Cap = 2

(* Initial state *)
State0 == Cap = 2 /\ level = 0 /\ open = SetAsFun({<<"in", FALSE>>})

(* State1 [_transition(1)] *)
(* State1 ==
  level = 3 *)
State1 ==
  Cap = 2
    /\ level = 3
    /\ open
      = SetAsFun({ <<"in", TRUE>> })

(* The following formula holds true in the last state and violates the invariant *)
InvariantViolation ==
  level > Cap

================================
(* Created by Apalache *)
