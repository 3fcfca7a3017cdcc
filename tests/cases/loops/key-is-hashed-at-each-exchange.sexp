; Two roles pass a counter and a key to and fro, and each hashes the key.
; expect holds holds

(defprotocol pp basic
  (defrole start
    (vars (a b name) (k skey))
    (trace (send (enc "ping" 0 k (ltk a b))))
    (uniq-orig k)
    (non-orig (ltk a b)))
  (defrole ping
    (vars (a b name) (n nat) (k mesg) (m text))
    (trace
      (recv (enc "ping" n k (ltk a b)))
      (send (cat (enc m k) (enc "pong" (+ n 1) (hash k) (ltk a b)))))
    (uniq-orig m)
    (claims (secret m)))
  (defrole pong
    (vars (a b name) (n nat) (k mesg))
    (trace
      (recv (enc "pong" n k (ltk a b)))
      (send (enc "ping" (+ n 1) (hash k) (ltk a b))))
    (claims (agree start a b))))
