; Needham-Schroeder with Lowe's fix (Lowe, 1996), as in Paulson, "The Inductive
; Approach to Verifying Cryptographic Protocols". The responder names itself.
;
;   A -> B: {Na, A}pk(B)
;   B -> A: {Na, Nb, B}pk(A)
;   A -> B: {Nb}pk(B)
;
; Every claim holds.

(herald "Needham-Schroeder-Lowe")

(defprotocol needham-schroeder-lowe basic
  (defrole init
    (vars (a b name) (na nb text))
    (trace
      (send (enc na a (pubk b)))
      (recv (enc na nb b (pubk a)))
      (send (enc nb (pubk b))))
    (uniq-orig na)
    (claims
      (secret na)
      (injective-agree resp a b na nb)))
  (defrole resp
    (vars (a b name) (na nb text))
    (trace
      (recv (enc na a (pubk b)))
      (send (enc na nb b (pubk a)))
      (recv (enc nb (pubk b))))
    (uniq-orig nb)
    (claims
      (secret nb)
      (injective-agree init a b na nb))))

; What must have happened when B finishes a run with A? In the one shape, A was
; talking to B.
(defskeleton needham-schroeder-lowe
  (vars (a b name) (na nb text))
  (defstrand resp 3 (a a) (b b) (na na) (nb nb))
  (non-orig (privk a) (privk b)))
