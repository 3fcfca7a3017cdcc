; The Needham-Schroeder shared-key protocol (Needham and Schroeder, 1978) where
; old session keys leak. It is needham-schroeder-shared-key.sexp with leak-old.
;
; Denning and Sacco's attack (1981) appears: nothing shows B that the ticket is
; recent, so an old one is replayed and its leaked key answers the challenge. The
; initiator, whose nonce is in the server's reply, is safe.

(herald "Needham-Schroeder with shared keys, old keys leaking")

(defprotocol needham-schroeder-shared-key-leak basic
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
    (uniq-orig k))
  (leak-old k init resp))
