; The Denning-Sacco public-key protocol (Denning and Sacco, 1981), with the
; certificates taken as known.
;
;   A -> B: {{K, T}sk(A)}pk(B)
;   B -> A: {M}K
;
; Abadi's attack (1994) is found: the signature does not name B, so whoever A
; calls can pass it on and pose as A. The initiator's claim holds.

(herald "Denning-Sacco with public keys")

(defprotocol denning-sacco basic
  (defrole init
    (vars (a b name) (k skey) (time m text))
    (trace
      (send (enc (enc k time (privk "sign" a)) (pubk b)))
      (recv (enc m k)))
    (uniq-orig k)
    (claims (secret k)))
  (defrole resp
    (vars (a b name) (k skey) (time m text))
    (trace
      (recv (enc (enc k time (privk "sign" a)) (pubk b)))
      (send (enc m k)))
    (uniq-orig m)
    (claims
      (secret m)
      (agree init a b k))))
