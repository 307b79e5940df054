Starting client with pid 1
  1:	proc  0 (:init::1) post.pml:9 (state 1)	[(run client(7))]
  2:	proc  1 (client:1) post.pml:4 Send ask,7	-> queue 1 (line)
  2:	proc  1 (client:1) post.pml:4 (state 1)	[line!ask,id]
		queue 1 (line): [ask,7]
  3:	proc  1 (client:1) post.pml:5 (state 2)	[got = 2]
		client(1):got = 2
  3:	proc  1 (client:1) post.pml:5 (state 3)	[slots[1].who = id]
		slots[0].who = 0
		slots[1].who = 7
          x = 1
  4:	proc  1 (client:1) post.pml:6 (state 4)	[printf('x = 1\\n')]
spin: post.pml:7, Error: assertion violated
spin: text of failed assertion: assert((got<limit))
  5:	proc  1 (client:1) post.pml:7 (state 5)	[assert((got<limit))]
spin: trail ends after 5 steps
#processes: 2
		queue 1 (line): [ask,7]
		slots[0].who = 0
		slots[1].who = 7
		limit = 2
  5:	proc  1 (client:1) post.pml:8 (state 6) <valid end state>
		client(1):got = 2
		client(1):id = 7
  5:	proc  0 (:init::1) post.pml:9 (state 2) <valid end state>
2 processes created
