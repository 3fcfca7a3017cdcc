; The ticket is renewed with the next number, and its key never leaves the encryption.
; expect holds

(defprotocol p basic
(defrole i (vars (s name) (k skey)) (trace (send (enc 0 k (ltk s s)))) (uniq-orig k) (claims (secret k)))
(defrole r (vars (s name) (k skey) (n nat)) (trace (recv (enc n k (ltk s s))) (send (enc (+ n 1) k (ltk s s)))) )
)

