; The Simple Example Protocol Corrected, from section 1.3 of Guttman, "Shapes:
; Surveying Crypto Protocol Runs". The signature names the responder.
;
;   A -> B: {{k, B}sk(A)}pk(B)
;   B -> A: {s}k
;
; Every claim holds. The responder contributes nothing to the first message, so
; its agreement is not claimed to be injective.

(herald "Simple Example Protocol Corrected")

(defprotocol sepc basic
  (defrole init
    (vars (a b name) (k skey) (s text))
    (trace
      (send (enc (enc k b (privk "sign" a)) (pubk b)))
      (recv (enc s k)))
    (claims
      (secret k (uniq-orig k))
      (injective-agree resp a b k s (uniq-orig k))))
  (defrole resp
    (vars (a b name) (k skey) (s text))
    (trace
      (recv (enc (enc k b (privk "sign" a)) (pubk b)))
      (send (enc s k)))
    (claims
      (secret s (uniq-orig s k))
      (agree init a b k))))

(defskeleton sepc
  (vars (a b name) (k skey))
  (defstrand resp 1 (a a) (b b) (k k))
  (non-orig (privk "sign" a) (privk b))
  (comment "E: the responder's view. The one shape, E1, fixes the responder's name."))

(defskeleton sepc
  (vars (a b name) (k skey))
  (defstrand resp 1 (a a) (b b) (k k))
  (deflistener k)
  (non-orig (privk "sign" a) (privk b))
  (uniq-orig k)
  (comment "E with a listener: is k disclosed? Dead."))
