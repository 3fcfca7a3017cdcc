; Blanchet's Simple Example Protocol, with every starting skeleton of section 1
; of Guttman, "Shapes: Surveying Crypto Protocol Runs".
;
;   A -> B: {{k}sk(A)}pk(B)
;   B -> A: {s}k
;
; The initiator gets secrecy and agreement. The responder gets neither, because
; the signature does not say whom the key is for.
;
; The paper assumes freshness skeleton by skeleton, so the roles assume none and
; each claim adds what it needs.

(herald "Simple Example Protocol")

(defprotocol sep basic
  (defrole init
    (vars (a b name) (k skey) (s text))
    (trace
      (send (enc (enc k (privk "sign" a)) (pubk b)))
      (recv (enc s k)))
    (claims
      (secret k (uniq-orig k))
      (injective-agree resp a b k s (uniq-orig k))))
  (defrole resp
    (vars (a b name) (k skey) (s text))
    (trace
      (recv (enc (enc k (privk "sign" a)) (pubk b)))
      (send (enc s k)))
    (claims
      (secret s (uniq-orig s k))
      (agree init a k)
      (agree init a b k))))

(defskeleton sep
  (vars (a b name) (k skey))
  (defstrand init 1 (a a) (b b) (k k))
  (deflistener k)
  (non-orig (privk b))
  (uniq-orig k)
  (comment "A0: is k disclosed? Dead."))

(defskeleton sep
  (vars (a b name) (k skey) (s text))
  (defstrand init 2 (a a) (b b) (k k) (s s))
  (non-orig (privk b))
  (uniq-orig k)
  (comment "B: the initiator's view. The one shape is B21, with a matching responder."))

(defskeleton sep
  (vars (a b name) (k skey) (s text))
  (defstrand init 2 (a a) (b b) (k k) (s s))
  (deflistener s)
  (non-orig (privk b))
  (uniq-orig k s)
  (comment "C: is s disclosed? Dead."))

(defskeleton sep
  (vars (a b name) (k skey))
  (defstrand resp 1 (a a) (b b) (k k))
  (non-orig (privk "sign" a) (privk b))
  (comment "D: the responder's view. The one shape, D1, leaves the responder's name open."))
