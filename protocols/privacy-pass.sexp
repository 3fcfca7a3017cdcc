; Privacy Pass tokens with blind signatures, after RFC 9577 and RFC 9578.
;
;   O -> C: O, challenge
;   C -> I: sig(C, blind(input, r), I)     input = h(n, O, challenge)
;   I -> C: a blind signature on that
;   C -> O: n, a signature on input
;
; The issuer never sees the token, yet each token that an origin accepts was made by
; an attested client, for that origin and that challenge.
;
; Left out: unlinkability, which is no claim that can be made here. The client's
; signature stands for its attestation, and attested clients are honest.

(include "theories/blind-signature")

(defmacro (input) (hash n o challenge))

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
