# Record with `vhs demo.tape`. tests/cli/demo.rs plays these keys and checks each screen that is waited for.
Output docs/demo.gif
Require kstep
Set FontSize 16
Set Padding 10
Set Width 1060
Set Height 580

# The definition labels no rule. Its 462 steps open as an outline of the program.
Type "kstep docs/demo/fact.mini -d docs/demo/mini.k"
Enter
Wait+Screen /(?s)stuck after 462 steps.*▾ let large/
Sleep 3s

# Step into the first call of fact, and over its test.
Type "jj"
Wait+Screen /fact.mini:4 +let small/
Sleep 1.5s
Type "lj"
Wait+Screen /▸ fact\(4\) → 24/
Sleep 1.5s
Type "lj"
Wait+Screen /fact.mini:2 +if n then/
Sleep 1.5s
Type "J"
Wait+Screen /n \* fact\(n - 1\) → 24/
Sleep 2s

# From line 6 of the program to its steps, and the function calls of one of them.
Type "L"
Wait+Screen /Program/
Sleep 1.5s
Type "6G"
Sleep 1s
Type "c"
Wait+Screen /line: 6/
Sleep 1s
Type ":460"
Enter
Wait+Screen /bits 24 → 5/
Sleep 2s
Type "C"
Wait+Screen /width\(24\) → 5/
Sleep 1s
Type "jjl"
Wait+Screen /width\(6\) → 3/
Sleep 2.5s
Type "q"
Sleep 500ms

# The run is stuck, and one key says what the definition lacks.
Type "!"
Wait+Screen /(?s)nothing evaluates .large - small.*add .\[strict\]/
Sleep 6s
Type "qq"
Wait+Screen /mini.k\s+>/
