; A signature that hides its message, and verifies under one key only.
;
;   (sign MESSAGE (privk a))
;   (cheq (verify SIGNATURE MESSAGE (pubk a)) (valid))
;
; The adversary can sign with the keys that it has, and nothing more.

(defmacro (signature-theory)
  (^ (lang (valid (function 0)) (sign (function 2)) (verify (function 3)))
     (defequation verification
       (vars (m mesg) (k akey))
       (verify (sign m (invk k)) m k)
       (valid))))
