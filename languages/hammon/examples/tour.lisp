; One of each kind of form. Read their values in <results>.
(defun first (x y) x)
(first 10 20)
((lambda (x y) (+ x y)) 20 30)
(if () 1 2)
(if (+ 0) 1 2)
(- 10 2 3)
(= 4 (* 2 2))
(progn (print 1) (print nil) 3)
