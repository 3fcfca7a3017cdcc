; Otway-Rees (Otway and Rees, 1987) where the initiator cannot tell a key from
; any other message.
;
;   A -> B: M, A, B, {Na, M, A, B}Ka
;   B -> S: M, A, B, {Na, M, A, B}Ka, {Nb, M, A, B}Kb
;   S -> B: M, {Na, K}Ka, {Nb, K}Kb
;   B -> A: M, {Na, K}Ka
;
; The well-known type flaw is found: A's own request comes back as the reply, and
; A takes the public M, A, B for the key. The responder, which checks, is safe.

(herald "Otway-Rees without a type check on the key")

(defprotocol otway-rees-untyped basic
  (defrole init
    (vars (a b s name) (m na text) (k mesg))
    (trace
      (send (cat m a b (enc na m a b (ltk a s))))
      (recv (cat m (enc na k (ltk a s)))))
    (uniq-orig m na)
    (facts (neq a b))
    (claims (secret k)))
  (defrole resp
    (vars (a b s name) (m nb text) (k skey) (request reply mesg))
    (trace
      (recv (cat m a b request))
      (send (cat m a b request (enc nb m a b (ltk b s))))
      (recv (cat m reply (enc nb k (ltk b s))))
      (send (cat m reply)))
    (uniq-orig nb)
    (facts (neq a b))
    (claims (secret k)))
  (defrole server
    (vars (a b s name) (m na nb text) (k skey))
    (trace
      (recv (cat m a b (enc na m a b (ltk a s)) (enc nb m a b (ltk b s))))
      (send (cat m (enc na k (ltk a s)) (enc nb k (ltk b s)))))
    (uniq-orig k)))
