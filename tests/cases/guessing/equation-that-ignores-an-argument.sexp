; Only if the guess is right does `mark` give the same whatever its second argument is.
; expect violated

(defprotocol marked basic
  (lang (lock cipher) (mark (function 2)) (token receipt (private-function 1)))
  (defequation marking (vars (x y mesg)) (mark (token x) y) (receipt x))
  (defrole sender
    (vars (a b name) (n text))
    (trace (send (lock (token n) (ltk a b))))
    (uniq-gen n)
    (claims (unguessable (ltk a b)))))
