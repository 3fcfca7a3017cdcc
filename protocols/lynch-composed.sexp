; Shared-key communication composed with Diffie-Hellman, from section 9 of Lynch,
; "I/O Automaton Models and Proofs for Shared-Key Communication Systems". The
; tags and names stand for the channel's ports.
;
;   A -> B: g^x
;   B -> A: g^y
;   A -> B: {m}g^xy
;
; With --passive, the paper's setting, the message is secret and only what was
; sent is delivered. Without it both fall to a man in the middle.

(herald "Diffie-Hellman, then shared-key communication" (algebra diffie-hellman))

(defprotocol lynch-composed diffie-hellman
  (defrole p1
    (vars (a b name) (x rndx) (y expt) (m text))
    (trace
      (send (cat "to p2" a b (exp (gen) x)))
      (recv (cat "to p1" a b (exp (gen) y)))
      (send (cat "data" a b (enc m (exp (gen) (mul x y))))))
    (uniq-gen x)
    (uniq-orig m)
    (claims (secret m)))
  (defrole p2
    (vars (a b name) (x expt) (y rndx) (m text))
    (trace
      (recv (cat "to p2" a b (exp (gen) x)))
      (send (cat "to p1" a b (exp (gen) y)))
      (recv (cat "data" a b (enc m (exp (gen) (mul x y))))))
    (uniq-gen y)
    (claims
      (secret m)
      (agree p1 a b m))))

(defskeleton lynch-composed
  (vars (a b name) (m text))
  (defstrand p1 3 (a a) (b b) (m m))
  (defstrand p2 3 (a a) (b b) (m m))
  (deflistener m)
  (comment "The man in the middle: B gets A's message, and so does the adversary."))
