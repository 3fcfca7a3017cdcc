; Otway-Rees as Abadi and Needham simplified it, from Paulson, "The Inductive
; Approach to Verifying Cryptographic Protocols". His Oops rule is leak-old, and
; as there nobody calls itself.
;
;   A -> B: A, B, Na
;   B -> S: A, B, Na, Nb
;   S -> B: {Na, A, B, K}Ka, {Nb, A, B, K}Kb
;   B -> A: {Na, A, B, K}Ka
;
; The key is secret and the server issued it for A and B. As Paulson notes, this
; is slightly weaker than the original: the requests are in clear, so either side
; can finish although the other never took part.

(herald "Otway-Rees as simplified by Abadi and Needham")

(defprotocol otway-rees-abadi-needham basic
  (defrole init
    (vars (a b s name) (na text) (k skey))
    (trace
      (send (cat a b na))
      (recv (enc na a b k (ltk a s))))
    (uniq-orig na)
    (facts (neq a b))
    (claims
      (secret k)
      (injective-agree server a b na k)
      (agree resp a b)))
  (defrole resp
    (vars (a b s name) (na nb text) (k skey) (reply mesg))
    (trace
      (recv (cat a b na))
      (send (cat a b na nb))
      (recv (cat reply (enc nb a b k (ltk b s))))
      (send reply))
    (uniq-orig nb)
    (facts (neq a b))
    (claims
      (secret k)
      (injective-agree server a b nb k)
      (agree init a b)))
  (defrole server
    (vars (a b s name) (na nb text) (k skey))
    (trace
      (recv (cat a b na nb))
      (send (cat (enc na a b k (ltk a s)) (enc nb a b k (ltk b s)))))
    (uniq-orig k)
    (claims (secret k)))
  (leak-old k init resp))
