; Re-encapsulation on a post-quantum key exchange, in the way that Bhargavan, Jacomme,
; Kiefer and Schmidt (2024) found on a draft of PQXDH.
;
; B has two KEM keys, and A may use either. Static Diffie-Hellman authenticates.
;
;   A -> B: A, encap(r, key), {data}K      K = h(g^ab, the KEM's shared key, A, B)
;
; The KEM is there so that recorded data outlasts Diffie-Hellman. But with B's last-resort
; key, the adversary recovers r and encapsulates it again for the one-time key. B then
; takes the data to be under a key that was never lost. With theories/kem in place of
; the theory below, every claim holds.
;
; Left out: ephemeral shares, the signatures on prekeys, and erasing the one-time key.

(herald "Re-encapsulation" (algebra diffie-hellman))

(include "theories/kem-unbound")

(defmacro (session-key shared public)
  (hash (exp (gen) (mul (dhk a) (dhk b))) shared a b))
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
