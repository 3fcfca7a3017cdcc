; Bellovin and Merritt's Encrypted Key Exchange (1992), in its Diffie-Hellman form.
;
; Each side enciphers its share with the password. Any guess deciphers a share to something
; that looks like one, and the key that would confirm the guess takes an exponent.
;
; That rests on the cipher. With `enc` in its place, a wrong guess is seen not to decrypt.
;
; Left out: the encoding of group elements, which must fill the cipher's whole block.

(defmacro (key) (hash a b (exp (gen) (mul x y))))

(defprotocol dh-eke diffie-hellman
  (lang (lock cipher))
  (defrole init
    (vars (a b name) (x rndx) (y expt) (na nb text))
    (trace
      (send (cat a (lock (exp (gen) x) (ltk a b))))
      (recv (cat (lock (exp (gen) y) (ltk a b)) (enc "challenge" nb (key))))
      (send (enc "both" na nb (key)))
      (recv (enc "response" na (key))))
    (uniq-gen x na)
    (claims
      (unguessable (ltk a b))
      (forward-secret (key))
      (injective-agree resp a b x y)))
  (defrole resp
    (vars (a b name) (x expt) (y rndx) (na nb text))
    (trace
      (recv (cat a (lock (exp (gen) x) (ltk a b))))
      (send (cat (lock (exp (gen) y) (ltk a b)) (enc "challenge" nb (key))))
      (recv (enc "both" na nb (key)))
      (send (enc "response" na (key))))
    (uniq-gen y nb)
    (claims (secret (key)))))
