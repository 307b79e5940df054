; The lambda keeps the n of `adder`, though it is called where n is 100: this prints 8.
(defun adder (n) (lambda (x) (+ x n)))
(defun call-on-five (f n) (funcall f 5))
(print (call-on-five (adder 3) 100))
