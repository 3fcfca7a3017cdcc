; A signature on a message that the signer does not see.
;
;   (blind MESSAGE R)                          the request, for a fresh R
;   (blind-sign REQUEST (privk a))             the answer
;   (unblind ANSWER R)                         which is (blind-sign MESSAGE (privk a))
;   (cheq (check SIGNATURE (pubk a)) MESSAGE)
;
; The adversary can read what is signed, blind any message any number of times, and
; take off each blinding whose R it has.

(defmacro (blind-signature-theory)
  (^ (lang (blind unblind blind-sign check (function 2)))
     (defequation unblinding-a-signature
       (vars (m r k mesg))
       (unblind (blind-sign (blind m r) k) r)
       (blind-sign m k))
     (defequation unblinding-a-request
       (vars (m r mesg))
       (unblind (blind m r) r)
       m)
     (defequation checking
       (vars (m mesg) (k akey))
       (check (blind-sign m (invk k)) k)
       m)))
