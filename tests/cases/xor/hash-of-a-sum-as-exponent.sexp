; The names are public, so the adversary raises the share to the hash of their sum.
; expect violated

(defprotocol raise diffie-hellman
  (defrole sender
    (vars (a b name) (e rndx) (m text))
    (trace (send (exp (gen) e)) (recv (exp (gen) (mul e (hash (xor a b))))) (send m))
    (uniq-gen e m)
    (claims (secret m))))
