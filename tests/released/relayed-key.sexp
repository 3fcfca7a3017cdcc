; The user's key is a `mesg`, and is always symmetric.
(defprotocol relayed-key basic
  (defrole server
    (vars (a b name) (k skey))
    (trace (send (enc "key" k (ltk a b))))
    (uniq-orig k))
  (defrole user
    (vars (a b name) (x mesg) (n text))
    (trace (recv (enc "key" x (ltk a b))) (send (enc n x)))
    (uniq-orig n)
    (claims (secret n))))
