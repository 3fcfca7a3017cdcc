; Key encapsulation in which the shared key is bound to the public key.
;
;   (encap R (pubk b))           the capsule, for a fresh seed R
;   (kem-key R (pubk b))         the sender's key
;   (decap CAPSULE (privk b))    the recipient's, which is the same
;
; Decapsulation never fails: a bad capsule gives some other key. With the private key
; the adversary gets the shared key, and not the seed.

(defmacro (kem-theory)
  (^ (lang (encap decap kem-key (function 2)))
     (defequation decapsulation
       (vars (r mesg) (k akey))
       (decap (encap r k) (invk k))
       (kem-key r k))))
