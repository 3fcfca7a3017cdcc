; As theories/signature, but the adversary can read the message off a signature.

(defmacro (signature-theory)
  (^ (lang (valid (function 0)) (recover (function 1)) (sign (function 2))
           (verify (function 3)))
     (defequation verification
       (vars (m mesg) (k akey))
       (verify (sign m (invk k)) m k)
       (valid))
     (defequation recovery
       (vars (m k mesg))
       (recover (sign m k))
       m)))
