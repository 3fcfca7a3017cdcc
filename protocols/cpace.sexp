; CPace (Haase and Labrique, 2019), with explicit key confirmation.
;
; Both sides hash the password and the session's name into the group, and run Diffie-Hellman
; on that generator. Nobody knows its logarithm, so a share tells nothing of a guess.
;
; If the generator were `(gen)` raised to a hash of the password, one exchange with an
; adversary would let it try a whole dictionary.
;
; Left out: the checks for the neutral element and for small subgroups.

(defmacro (base) (hash-to-group (ltk a b) sid))
(defmacro (share e) (exp (base) e))
(defmacro (key ya yb k) (hash sid k ya yb))
(defmacro (init-key) (key (share x) (exp (gen) v) (exp (gen) (mul v x))))
(defmacro (resp-key) (key (exp (gen) u) (share y) (exp (gen) (mul u y))))

(defprotocol cpace diffie-hellman
  (defrole init
    (vars (a b name) (sid text) (x rndx) (v expt))
    (trace
      (send (cat a sid (share x)))
      (recv (cat (exp (gen) v) (hash "resp" (init-key))))
      (send (hash "init" (init-key))))
    (uniq-gen sid x)
    (claims (unguessable (ltk a b)) (secret (init-key)) (agree resp a b sid)))
  (defrole resp
    (vars (a b name) (sid text) (y rndx) (u expt))
    (trace
      (recv (cat a sid (exp (gen) u)))
      (send (cat (share y) (hash "resp" (resp-key))))
      (recv (hash "init" (resp-key))))
    (uniq-gen y)
    (claims (secret (resp-key)) (agree init a b sid))))
