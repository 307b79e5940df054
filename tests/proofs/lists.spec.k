// Each label starts with the verdict that its claim must get.

requires "lists.k"

module CLAIMS
  imports LISTS

  claim [holds-sum]: <k> sum(next(A:Int), B:Int, next(1)) => A +Int B +Int 3 </k>
  claim [fails-sum]: <k> sum(next(A:Int), B:Int) => A +Int B </k>
  claim [fails-truth-in-sum]: <k> sum(1, _:Value) => ?_:Int </k>
  claim [holds-values]: <k> ready(_:Int, _:Bool) => true </k>
  claim [fails-may-be-values]: <k> ready(1, _:Exp) => false </k>
  claim [fails-may-be-others]: <k> ready(1, _:Exp) => true </k>
  claim [holds-hybrid]: <k> unbox(box(next(N:Int))) => N +Int 1 </k>
  claim [holds-anywhere-excluded]: <k> look(wrap(N)) => N </k> requires N >Int 0
  claim [holds-anywhere-applied]: <k> look(wrap(N)) => 1 </k> requires N ==Int 0
  claim [fails-anywhere]: <k> look(wrap(N)) => N </k> requires N >=Int 0
  claim [holds-known-length]: <k> count((_, _, .Values), N) => N +Int 2 </k>
  claim [holds-any-length]: <k> count(All, N) => N +Int length(All) </k>
  claim [fails-any-length]: <k> count(_, N) => N </k>
endmodule
