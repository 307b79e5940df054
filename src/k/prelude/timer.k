// Marks for timing part of a run.

module TIMER
  syntax K ::=
      "timerStart" "(" ")" [hook(TIMER.timerStart), function]
    | "timerStop" "(" ")"  [hook(TIMER.timerStop), function]
endmodule
