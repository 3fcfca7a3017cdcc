; privacy-pass.sexp with a token that is only a signed nonce, and is bound to no
; origin and no challenge.
;
; A token still needs the issuer and an attested client. But whoever is shown one can
; spend it anywhere, and more than once.

(include "theories/blind-signature")

(defmacro (input) (hash n))

(defprotocol privacy-pass basic
  (blind-signature-theory)
  (defrole client
    (vars (c i o name) (challenge n r text) (answer mesg))
    (trace
      (recv (cat o challenge))
      (send (enc (blind (input) r) i (privk c)))
      (recv answer)
      (cheq (check answer (pubk "token" i)) (blind (input) r))
      (send (cat n (unblind answer r))))
    (uniq-gen n r)
    (claims (secret r)))
  (defrole issuer
    (vars (c i name) (request mesg))
    (trace
      (recv (enc request i (privk c)))
      (send (blind-sign request (privk "token" i))))
    (non-orig (privk c)))
  (defrole origin
    (vars (i o name) (challenge n text) (token mesg))
    (trace
      (send (cat o challenge))
      (recv (cat n token))
      (cheq (check token (pubk "token" i)) (input)))
    (uniq-gen challenge)
    (claims
      (agree issuer i (trust i))
      (agree client i n (trust i))
      (injective-agree client i n o challenge (trust i)))))
