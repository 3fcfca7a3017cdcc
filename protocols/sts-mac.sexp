; Station-to-Station with a MAC in place of encryption, and the unknown key-share
; attack of Blake-Wilson and Menezes, 1999.
;
;   A -> B: g^x
;   B -> A: g^y, cert(B), s, h(s, g^xy)     s = sig(B, g^y, g^x)
;   A -> B: cert(A), t, h(t, g^xy)          t = sig(A, g^x, g^y)
;
; A corrupt party selects a key under which an honest signature verifies, proves that it
; has the private half, and gets it certified. It then swaps its certificate in, so
; that one side names the wrong peer. The session key stays secret. With
; theories/signature in place of the theory below, every claim holds.

(herald "STS-MAC" (algebra diffie-hellman))

(include "theories/signature-with-key-selection")

(defmacro (certificate owner key) (enc "certificate" owner key (privk ca)))
(defmacro (shared) (exp (gen) (mul x y)))
(defmacro (with-mac s) (cat s (hash s (shared))))
(defmacro (answer) (cat "answer" ca (exp (gen) y) (exp (gen) x)))
(defmacro (confirmation) (cat "confirmation" ca (exp (gen) x) (exp (gen) y)))

(defprotocol sts-mac diffie-hellman
  (signature-theory)
  (defrole enrol
    (vars (a name))
    (trace (send (enc "enrol" (pubk "sign" a) (sign a (privk "sign" a)) (privk a)))))
  (defrole authority
    (vars (a ca name) (key possession mesg))
    (trace
      (recv (enc "enrol" key possession (privk a)))
      (cheq (verify possession a key) (valid))
      (send (certificate a key))))
  (defrole init
    (vars (a b ca name) (x rndx) (y expt) (key s mesg))
    (trace
      (send (exp (gen) x))
      (recv (cat (exp (gen) y) (certificate b key) (with-mac s)))
      (cheq (verify s (answer) key) (valid))
      (send (with-mac (sign (confirmation) (privk "sign" a)))))
    (uniq-gen x)
    (claims (agree resp b x y) (secret (shared))))
  (defrole resp
    (vars (a b ca name) (x expt) (y rndx) (key t mesg))
    (trace
      (recv (exp (gen) x))
      (send (cat (exp (gen) y) (with-mac (sign (answer) (privk "sign" b)))))
      (recv (cat (certificate a key) (with-mac t)))
      (cheq (verify t (confirmation) key) (valid)))
    (uniq-gen y)
    (claims (agree init a b x y) (secret (shared)))))
