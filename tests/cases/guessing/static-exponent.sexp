; Everybody has the generator raised to it.
; expect violated

(defprotocol static diffie-hellman
  (defrole sender
    (vars (a name) (x rndx))
    (trace (send (exp (gen) (mul x (dhk a)))))
    (uniq-gen x)
    (claims (unguessable (dhk a)))))
