; As theories/signature, but for any signature the adversary can make a key pair of
; its own under which that signature verifies. It can also sign with that pair, as a
; proof of possession asks.
;
; Such a key is no atom. A role can be given one only in a variable of sort `mesg`.

(defmacro (signature-theory)
  (^ (lang (valid (function 0)) (chosen-public chosen-private (function 1))
           (sign (function 2)) (verify (function 3)))
     (defequation verification
       (vars (m mesg) (k akey))
       (verify (sign m (invk k)) m k)
       (valid))
     (defequation key-selection
       (vars (m k mesg))
       (verify (sign m k) m (chosen-public (sign m k)))
       (valid))
     (defequation chosen-pair
       (vars (m s mesg))
       (verify (sign m (chosen-private s)) m (chosen-public s))
       (valid))))
