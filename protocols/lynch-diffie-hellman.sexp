; Plain Diffie-Hellman key distribution, from section 7 of Lynch, "I/O Automaton
; Models and Proofs for Shared-Key Communication Systems". The tags and names
; stand for the channel's ports. As in the paper, each endpoint runs once.
;
;   A -> B: g^x
;   B -> A: g^y
;
; With --passive the key g^xy is secret and A has the same one as B. Without it
; every claim is violated.

(herald "Plain Diffie-Hellman" (algebra diffie-hellman))

(defmacro (one-for-each-pair role)
  (forall ((one other strd) (a b name))
    (implies
      (and (p role one 1) (p role "a" one a) (p role "b" one b)
           (p role other 1) (p role "a" other a) (p role "b" other b))
      (= one other))))

(defprotocol lynch-diffie-hellman diffie-hellman
  (defrole p1
    (vars (a b name) (x rndx) (y expt))
    (trace
      (send (cat "to p2" a b (exp (gen) x)))
      (recv (cat "to p1" a b (exp (gen) y))))
    (uniq-gen x)
    (claims
      (secret (exp (gen) (mul x y)))
      (agree p2 a b x y)))
  (defrole p2
    (vars (a b name) (x expt) (y rndx))
    (trace
      (recv (cat "to p2" a b (exp (gen) x)))
      (send (cat "to p1" a b (exp (gen) y))))
    (uniq-gen y)
    (claims
      (secret (exp (gen) (mul x y)))
      (agree p1 a b x)))
  (defrule one-p1 (one-for-each-pair "p1"))
  (defrule one-p2 (one-for-each-pair "p2")))
