; Otway-Rees with the responder's nonce in clear, as Burrows, Abadi and Needham
; suggested, from Paulson, "The Inductive Approach to Verifying Cryptographic
; Protocols". His Oops rule is leak-old, and as there nobody calls itself.
;
;   A -> B: Na, A, B, {Na, A, B}Ka
;   B -> S: Na, A, B, {Na, A, B}Ka, Nb, {Na, A, B}Kb
;   S -> B: Na, {Na, K}Ka, {Nb, K}Kb
;   B -> A: Na, {Na, K}Ka
;
; Paulson's attack is found. A compromised C calls A and gives the server A's
; nonce Na in place of Nb, so A accepts a key that it shares with C as one for B.
; The server's own claim holds, which shows how little that says.

(herald "Otway-Rees with the responder's nonce in clear")

(defprotocol otway-rees-nonce-in-clear basic
  (defrole init
    (vars (a b s name) (na text) (k skey))
    (trace
      (send (cat na a b (enc na a b (ltk a s))))
      (recv (cat na (enc na k (ltk a s)))))
    (uniq-orig na)
    (facts (neq a b))
    (claims
      (secret k)
      (agree server a b na k)))
  (defrole resp
    (vars (a b s name) (na nb text) (k skey) (request reply mesg))
    (trace
      (recv (cat na a b request))
      (send (cat na a b request nb (enc na a b (ltk b s))))
      (recv (cat na reply (enc nb k (ltk b s))))
      (send (cat na reply)))
    (uniq-orig nb)
    (facts (neq a b))
    (claims
      (secret k)
      (agree server a b nb k)))
  (defrole server
    (vars (a b s name) (na nb text) (k skey))
    (trace
      (recv (cat na a b (enc na a b (ltk a s)) nb (enc na a b (ltk b s))))
      (send (cat na (enc na k (ltk a s)) (enc nb k (ltk b s)))))
    (uniq-orig k)
    (claims (secret k)))
  (leak-old k init resp))
