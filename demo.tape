# Record with `vhs demo.tape`. tests/cli/demo.rs plays these keys and checks each screen that is waited for.
Output docs/demo.gif
Require kstep
Set FontSize 16
Set Padding 10
Set Width 1060
Set Height 580

# A loop that adds up 5 to 1 takes 229 steps. Seven of them are the loop's turns.
Type "kstep languages/imp/examples/sum.imp --all"
Enter
Wait+Screen /step 0.229 +229 shown/
Sleep 1.5s
Type "jjjjjj"
Wait+Screen /n \|-> 0 → 5/
Sleep 2s
Type "r"
Sleep 1.5s
Type "while"
Sleep 1s
Enter
Wait+Screen /229 +7 shown/
Sleep 1s
Type "jj"
Wait+Screen /step 43.229/
Sleep 2.5s
Type "q"
Wait+Screen /--all\s+>/

# Two threads lower x only if it is above 1. Under this schedule it reaches 0 all the same.
Type "kstep languages/thread/examples/race.thread --seed 2"
Enter
Wait+Screen /spawn/
Sleep 2s

# Find the step that writes the 0, and pin x's location as a column.
Type "/0 |-> 0"
Sleep 500ms
Enter
Wait+Screen /0 \|-> 1 → 0/
Sleep 2.5s
Type "p"
Wait+Screen /store\[0\]/
Sleep 1.5s

# Who wrote it before?
Type "<"
Wait+Screen /store\[0\] was changed by assign in thread/
Sleep 3s

# Both threads passed the test while x was still 2.
Type "rifTrue,assign"
Sleep 1s
Enter
Wait+Screen /(?s)ifTrue +2 .*ifTrue +2 .*assign +1\*.*assign +0\*/
Sleep 1s
Type "]"
Sleep 4s
Type "q"
Wait+Screen /--seed 2\s+>/
