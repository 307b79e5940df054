; A function finds itself through the <fenv> that it keeps.
(defun factorial (n)
  (if (= n 0) 1 (* n (factorial (- n 1)))))
(print (factorial 4))
