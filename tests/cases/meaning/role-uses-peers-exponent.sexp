; The role has neither y nor its peer's static exponent.
; says cannot compute

(defprotocol p diffie-hellman
  (defrole c
    (vars (a b name) (x rndx) (y expt))
    (trace
      (send (cat a b (exp (gen) x)))
      (recv (enc (exp (gen) x) (exp (gen) y) (privk b))))
    (uniq-gen x)
    (actor a)
    (claims (secret (exp (gen) (mul y (dhk b))))))
  (defrole s
    (vars (b name) (x expt) (y rndx))
    (trace (recv (exp (gen) x)) (send (enc (exp (gen) x) (exp (gen) y) (privk b))))
    (uniq-gen y)))
