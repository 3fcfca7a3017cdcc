; re-encapsulation.sexp with the repair that PQXDH took: the KEM's public key goes into
; the session key. The KEM itself still binds nothing.

(herald "Re-encapsulation" (algebra diffie-hellman))

(include "theories/kem-unbound")

(defmacro (session-key shared public)
  (hash (exp (gen) (mul (dhk a) (dhk b))) shared public a b))
(defmacro (offer public)
  (cat a (encap r public) (enc data (session-key (kem-key r public) public))))

(defprotocol re-encapsulation diffie-hellman
  (kem-theory)
  (defrole send-one-time
    (vars (a b name) (r data text))
    (trace (send (offer (pubk "one-time" b))))
    (uniq-gen r data)
    (claims (secret data (drop (privk "last-resort" b)) (leak-after (all-exponents)))))
  (defrole send-last-resort
    (vars (a b name) (r data text))
    (trace (send (offer (pubk "last-resort" b))))
    (uniq-gen r data))
  (defrole receive
    (vars (a b name) (data text) (capsule mesg))
    (trace
      (recv
        (cat a capsule
             (enc data
                  (session-key (decap capsule (privk "one-time" b))
                               (pubk "one-time" b))))))
    (claims
      (secret data (leak-after (all-exponents)))
      (secret data (drop (privk "last-resort" b)) (leak-after (all-exponents)))
      (agree send-one-time a b data (drop (privk "last-resort" b))))))
