; The token of pkcs11.sexp without the command that unsets an attribute, as
; Delaune, Kremer and Steel propose in "Formal Analysis of PKCS#11". A key that
; can wrap then never decrypts, and no key is ever learned, however many there are
; and however they are wrapped under one another.

(herald "PKCS#11 with attributes that stay set")

(defprotocol pkcs11-mended basic
  (defrole create
    (vars (slot locn) (old mesg) (h text) (k skey))
    (trace (load slot old) (stor slot (cat "key" h k "unset")) (send h))
    (uniq-orig h k)
    (claims (secret k)))
  (defrole set-wrap
    (vars (slot locn) (h text) (k skey))
    (trace
      (recv (cat "set wrap" h))
      (load slot (cat "key" h k "unset"))
      (stor slot (cat "key" h k "wrap")))
    (gen-st (cat "key" h k "unset")))
  (defrole set-decrypt
    (vars (slot locn) (h text) (k skey))
    (trace
      (recv (cat "set decrypt" h))
      (load slot (cat "key" h k "unset"))
      (stor slot (cat "key" h k "decrypt")))
    (gen-st (cat "key" h k "unset")))
  (defrole wrap
    (vars (s1 s2 locn) (h1 h2 text) (k1 k2 skey) (a mesg))
    (trace
      (recv (cat "wrap" h1 h2))
      (load s1 (cat "key" h1 k1 "wrap"))
      (load s2 (cat "key" h2 k2 a))
      (send (enc k2 k1)))
    (gen-st (cat "key" h1 k1 "wrap") (cat "key" h2 k2 a)))
  (defrole decrypt
    (vars (slot locn) (h text) (k skey) (m mesg))
    (trace (recv (cat h (enc m k))) (load slot (cat "key" h k "decrypt")) (send m))
    (gen-st (cat "key" h k "decrypt"))))
