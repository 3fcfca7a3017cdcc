; The Needham-Schroeder public-key protocol (Needham and Schroeder, 1978), as in
; Paulson, "The Inductive Approach to Verifying Cryptographic Protocols".
;
;   A -> B: {Na, A}pk(B)
;   B -> A: {Na, Nb}pk(A)
;   A -> B: {Nb}pk(B)
;
; The initiator's claims hold. The responder's fall to Lowe's attack: A calls a
; compromised party, who passes the call on to B and has A decrypt Nb for it.
; needham-schroeder-lowe.sexp has the fix.

(herald "Needham-Schroeder")

(defprotocol needham-schroeder basic
  (defrole init
    (vars (a b name) (na nb text))
    (trace
      (send (enc na a (pubk b)))
      (recv (enc na nb (pubk a)))
      (send (enc nb (pubk b))))
    (uniq-orig na)
    (claims
      (secret na)
      (injective-agree resp a b na nb)))
  (defrole resp
    (vars (a b name) (na nb text))
    (trace
      (recv (enc na a (pubk b)))
      (send (enc na nb (pubk a)))
      (recv (enc nb (pubk b))))
    (uniq-orig nb)
    (claims
      (secret nb)
      (injective-agree init a b na nb))))

; What must have happened when B finishes a run with A? In the one shape, A did
; take part, but need not have been talking to B.
(defskeleton needham-schroeder
  (vars (a b name) (na nb text))
  (defstrand resp 3 (a a) (b b) (na na) (nb nb))
  (non-orig (privk a) (privk b)))
