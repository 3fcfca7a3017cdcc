; When a and b are one name, the term is the generator.
; expect violated

(defprotocol p diffie-hellman
  (defrole c
    (vars (a b name))
    (trace (send (cat a b)))
    (claims (secret (exp (gen) (mul (dhk a) (rec (dhk b))))))))
