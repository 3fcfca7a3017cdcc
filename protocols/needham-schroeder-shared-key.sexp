; The Needham-Schroeder shared-key protocol (Needham and Schroeder, 1978).
;
;   A -> S: A, B, Na
;   S -> A: {Na, B, K, {K, A}Kb}Ka
;   A -> B: {K, A}Kb
;   B -> A: {Nb}K
;   A -> B: {Nb - 1}K
;
; Every claim holds as long as no session key is ever lost. Compare
; needham-schroeder-shared-key-leak.sexp.

(herald "Needham-Schroeder with shared keys")

(defprotocol needham-schroeder-shared-key basic
  (defrole init
    (vars (a b s name) (na nb text) (k skey) (ticket mesg))
    (trace
      (send (cat a b na))
      (recv (enc na b k ticket (ltk a s)))
      (send ticket)
      (recv (enc nb k))
      (send (enc "less one" nb k)))
    (uniq-orig na)
    (claims
      (secret k)
      (injective-agree server a b na k)))
  (defrole resp
    (vars (a b s name) (nb text) (k skey))
    (trace
      (recv (enc k a (ltk b s)))
      (send (enc nb k))
      (recv (enc "less one" nb k)))
    (uniq-orig nb)
    (claims
      (secret k)
      (injective-agree init a b nb k)))
  (defrole server
    (vars (a b s name) (na text) (k skey))
    (trace
      (recv (cat a b na))
      (send (enc na b k (enc k a (ltk b s)) (ltk a s))))
    (uniq-orig k)))
