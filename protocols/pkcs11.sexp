; A PKCS#11 token that never lets a key both wrap and decrypt, but lets an
; attribute be unset (Delaune, Kremer and Steel, "Formal Analysis of PKCS#11").
;
; The claim is violated: the caller wraps a key, changes the attribute of the
; wrapping key, and has the token decrypt. pkcs11-mended.sexp has the repair.

(herald "PKCS#11 with attributes that can be unset")

(defprotocol pkcs11 basic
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
    (gen-st (cat "key" h k "decrypt")))
  (defrole unset
    (vars (slot locn) (h text) (k skey) (a mesg))
    (trace
      (recv (cat "unset" h))
      (load slot (cat "key" h k a))
      (stor slot (cat "key" h k "unset")))
    (gen-st (cat "key" h k a))))
