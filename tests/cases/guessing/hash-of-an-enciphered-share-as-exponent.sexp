; The exponent stays secret. But the first element, raised to its own hash, is the second.
; expect violated

(defprotocol nested diffie-hellman
  (lang (lock cipher))
  (defrole sender
    (vars (a b name) (x rndx))
    (trace
      (send (lock (exp (gen) x) (ltk a b)))
      (send (exp (gen) (mul x (hash (exp (gen) x))))))
    (uniq-gen x)
    (claims (unguessable (ltk a b)))))
