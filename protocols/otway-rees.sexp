; Otway-Rees (Otway and Rees, 1987) with the responder's nonce encrypted, as in
; the original, from Paulson, "The Inductive Approach to Verifying Cryptographic
; Protocols". His Oops rule is leak-old, and as there nobody calls itself.
;
;   A -> B: Na, A, B, {Na, A, B}Ka
;   B -> S: Na, A, B, {Na, A, B}Ka, {Na, Nb, A, B}Kb
;   S -> B: Na, {Na, K}Ka, {Nb, K}Kb
;   B -> A: Na, {Na, K}Ka
;
; Every claim holds: the key is secret, the server issued it for A and B, and
; each knows that the other took part. Neither knows that the other has the key.

(herald "Otway-Rees")

(defprotocol otway-rees basic
  (defrole init
    (vars (a b s name) (na text) (k skey))
    (trace
      (send (cat na a b (enc na a b (ltk a s))))
      (recv (cat na (enc na k (ltk a s)))))
    (uniq-orig na)
    (facts (neq a b))
    (claims
      (secret k)
      (injective-agree server a b na k)
      (agree resp a b na)))
  (defrole resp
    (vars (a b s name) (na nb text) (k skey) (request reply mesg))
    (trace
      (recv (cat na a b request))
      (send (cat na a b request (enc na nb a b (ltk b s))))
      (recv (cat na reply (enc nb k (ltk b s))))
      (send (cat na reply)))
    (uniq-orig nb)
    (facts (neq a b))
    (claims
      (secret k)
      (injective-agree server a b nb k)
      (agree init a b na)))
  (defrole server
    (vars (a b s name) (na nb text) (k skey))
    (trace
      (recv (cat na a b (enc na a b (ltk a s)) (enc na nb a b (ltk b s))))
      (send (cat na (enc na k (ltk a s)) (enc nb k (ltk b s)))))
    (uniq-orig k)
    (claims (secret k)))
  (leak-old k init resp))
