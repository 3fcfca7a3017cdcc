; With the exponent, the adversary hashes each guess into the group, raises it and compares.
; expect holds violated

(defprotocol share diffie-hellman
  (defrole sender
    (vars (a b name) (x rndx))
    (trace (send (exp (hash-to-group (ltk a b)) x)))
    (uniq-gen x)
    (claims (unguessable (ltk a b)) (unguessable (ltk a b) (leak-after x)))))
