; The prekey is certified again by a role that does not look into it. It is still what s names.
; expect holds violated

(defprotocol p diffie-hellman
  (defrole d (vars (b name)) (trace (send (enc "req" (exp (gen) (dhk b)) (privk b)))))
  (defrole r
    (vars (b name) (y mesg))
    (trace (recv (enc "req" y (privk b))) (send (enc "cert" y (privk b)))))
  (defrole eph
    (vars (b name) (e rndx))
    (trace (send (enc "cert" (exp (gen) e) (privk b))))
    (uniq-gen e))
  (defrole u
    (vars (b name) (s expt) (x rndx) (n text))
    (trace
      (recv (enc "cert" (exp (gen) s) (privk b)))
      (send (cat (exp (gen) x) (enc n (exp (gen) (mul x (dhk b)))))))
    (uniq-gen x)
    (uniq-orig n)
    (claims (secret n) (secret n (drop s)))))
