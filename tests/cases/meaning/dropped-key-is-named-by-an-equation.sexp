; The equation makes k a key of b, so to drop k is to drop that.
; expect holds violated violated

(defprotocol p basic
  (defrole u
    (vars (b name) (k akey) (n text))
    (trace (recv (cat b k)) (cheq k (pubk b)) (send (enc n k)))
    (uniq-orig n)
    (claims (secret n) (secret n (drop k)) (secret n (leak-after (invk k)))))
  (defrole r (vars (b name) (n text)) (trace (recv (enc n (pubk b))))))
