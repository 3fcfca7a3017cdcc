; A key that hashes both static-ephemeral secrets survives the reveal of other sessions, and one of
; the static secret alone does not. With a partner, forward secrecy needs the ephemeral secret too.
; expect holds holds violated holds violated

(defmacro (key) (hash (exp (gen) (mul (dhk a) y)) (exp (gen) (mul (dhk b) x)) a b))
(defmacro (weak) (hash (exp (gen) (mul (dhk a) (dhk b))) a b))
(defprotocol kea-plus diffie-hellman
  (defrole init
    (vars (a b name) (x rndx) (y expt))
    (trace (send (cat a b (exp (gen) x))) (recv (exp (gen) y)))
    (uniq-gen x)
    (claims
      (secret (key) (drop-others (key) resp a b x y))
      (secret (key) (drop (dhk a)) (drop-others (key) resp a b x y))
      (secret (weak) (drop-others (weak) resp a b x y))
      (secret (hash (key) (exp (gen) (mul x y))) (drop (dhk a) (dhk b))
              (with-partner resp a b x y))
      (forward-secret (key) (with-partner resp a b x y))))
  (defrole resp
    (vars (a b name) (y rndx) (x expt))
    (trace (recv (cat a b (exp (gen) x))) (send (exp (gen) y)))
    (uniq-gen y)))
