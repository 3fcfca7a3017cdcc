; A cipher carries its plaintext, so the fresh key is not the safe one. A receiver takes any message.
; shapes 1 1 0

(defprotocol wrap basic
  (lang (lock cipher))
  (defrole sender
    (vars (a b name) (k skey))
    (trace (send (lock k (ltk a b))))
    (uniq-gen k))
  (defrole taker (vars (a b name) (x mesg)) (trace (recv (lock x (ltk a b)))))
  (defrole checker (vars (a b name) (k skey)) (trace (recv (lock k (ltk a b))))))

(defskeleton wrap
  (vars (a b name))
  (defstrand taker 1 (a a) (b b))
  (non-orig (ltk a b)))

(defskeleton wrap
  (vars (a b name))
  (defstrand checker 1 (a a) (b b))
  (non-orig (ltk a b)))

(defskeleton wrap
  (vars (a b name) (k skey))
  (defstrand sender 1 (a a) (b b) (k k))
  (deflistener k)
  (non-orig (ltk a b)))
