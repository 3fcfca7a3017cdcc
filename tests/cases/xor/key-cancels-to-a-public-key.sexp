; Only the run's own message comes back, so the key is the safe public key of `b`.
; expect holds

(defprotocol cancel basic
  (defrole sender
    (vars (a b name) (m n text) (x mesg))
    (trace
      (send (enc (xor (pubk b) n) (ltk a b)))
      (recv (enc x (ltk a b)))
      (send (enc m (xor x n))))
    (uniq-gen n m)
    (claims (secret m))))
