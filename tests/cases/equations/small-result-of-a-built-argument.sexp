; The adversary pairs the nonce with anything, and the equation gives it the private function.
; expect violated

(defprotocol first basic
  (lang (derive (function 1)) (token (private-function 1)))
  (defequation deriving (vars (x y mesg)) (derive (cat x y)) (token x))
  (defrole checker
    (vars (n m text))
    (trace (send n) (recv (token n)) (send m))
    (uniq-gen n m)
    (claims (secret m))))
