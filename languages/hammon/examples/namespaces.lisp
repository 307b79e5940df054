; Inside `twice`, `double` is both a variable and a function. Its place in the list decides which.
(defun double (n) (* 2 n))
(defun twice (double) (double (double double)))
(print (twice 5))
