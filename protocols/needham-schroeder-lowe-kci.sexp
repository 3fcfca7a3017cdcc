; Needham-Schroeder-Lowe (Lowe, 1996) under key-compromise impersonation: each
; claim drops the private key of the party that makes it.
;
; Whoever has A's key can open B's reply and hand A a nonce of its own in B's
; name, so the initiator loses agreement on Nb. The responder keeps agreement,
; since only A can open Nb, but loses secrecy.

(herald "Needham-Schroeder-Lowe with one's own key compromised")

(defprotocol needham-schroeder-lowe-kci basic
  (defrole init
    (vars (a b name) (na nb text))
    (trace
      (send (enc na a (pubk b)))
      (recv (enc na nb b (pubk a)))
      (send (enc nb (pubk b))))
    (uniq-orig na)
    (claims
      (agree resp a b na (drop (privk a)))
      (agree resp a b na nb (drop (privk a)))))
  (defrole resp
    (vars (a b name) (na nb text))
    (trace
      (recv (enc na a (pubk b)))
      (send (enc na nb b (pubk a)))
      (recv (enc nb (pubk b))))
    (uniq-orig nb)
    (claims
      (secret nb (drop (privk b)))
      (agree init a b na nb (drop (privk b))))))
