; sts-mac.sexp with the repair of Blake-Wilson and Menezes: each party signs its own
; name too. A selected key still verifies the signature, but only for the name in it.

(herald "STS-MAC" (algebra diffie-hellman))

(include "theories/signature-with-key-selection")

(defmacro (certificate owner key) (enc "certificate" owner key (privk ca)))
(defmacro (shared) (exp (gen) (mul x y)))
(defmacro (with-mac s) (cat s (hash s (shared))))
(defmacro (answer) (cat "answer" ca b (exp (gen) y) (exp (gen) x)))
(defmacro (confirmation) (cat "confirmation" ca a (exp (gen) x) (exp (gen) y)))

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
