; The adversary adds the tag to the ciphertext, and the service opens it.
; expect violated

(defprotocol mask basic
  (defrole sender
    (vars (a b name) (m text))
    (trace (send (enc m (ltk a b))))
    (uniq-gen m)
    (claims (secret m)))
  (defrole service
    (vars (a b name) (x mesg))
    (trace (recv (xor "t" (enc x (ltk a b)))) (send x))))
