; An exponent is the hash of an element that has a product of its own. The password is the key of an
; encryption that is itself a cipher's key, and the plaintext takes an exponent to make.
; expect holds

(defmacro (share) (exp (hash-to-group n) (mul x y)))
(defmacro (element) (exp (hash-to-group n) (hash (share))))

(defprotocol nested diffie-hellman
  (lang (lock cipher))
  (defrole sender
    (vars (a b name) (n text) (x y rndx))
    (trace
      (send (share))
      (send (hash-to-group (element)))
      (send (lock (element) (enc (element) (ltk a b))))
      (send (exp (share) y)))
    (uniq-gen n x y)
    (claims (unguessable (ltk a b)))))
