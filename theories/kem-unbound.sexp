; As theories/kem, but the shared key depends on the seed alone, and the private key
; gives the seed. So the adversary can encapsulate that same key for someone else.

(defmacro (kem-key seed public) (key-of-seed seed))

(defmacro (kem-theory)
  (^ (lang (key-of-seed (function 1)) (encap decap seed-of (function 2)))
     (defequation decapsulation
       (vars (r mesg) (k akey))
       (decap (encap r k) (invk k))
       (key-of-seed r))
     (defequation seed-recovery
       (vars (r mesg) (k akey))
       (seed-of (encap r k) (invk k))
       r)))
