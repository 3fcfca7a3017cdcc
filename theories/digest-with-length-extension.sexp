; As theories/digest, but the adversary can go on from a digest without knowing what
; went into it, as with SHA-256. So (digest KEY MESSAGE) is no MAC.
;
; The longer message is (cat MESSAGE MORE). A role is deceived by it only where it takes
; a whole message as one `mesg` variable, or a MESSAGE of one member as a pair.

(defmacro (digest-theory)
  (^ (lang (digest hash) (extend (function 2)))
     (defequation length-extension
       (vars (start m more mesg))
       (extend (digest start m) more)
       (digest start m more))))
