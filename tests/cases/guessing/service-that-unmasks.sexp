; The service hashes what is left once the password is taken off, and the adversary knows the rest.
; expect violated

(defprotocol unmask basic
  (defrole sender
    (vars (a b name) (n text))
    (trace (send (xor n (ltk a b))))
    (uniq-gen n)
    (claims (unguessable (ltk a b))))
  (defrole service
    (vars (a b name) (x mesg))
    (trace (recv (xor x (ltk a b))) (send (hash x)))))
