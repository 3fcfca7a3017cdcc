; Signal's PQXDH (Kret and Schmidt, 2023): X3DH, as in x3dh.sexp, with a signed
; prekey k of a post-quantum KEM. A encapsulates a secret z to it.
;
;   B -> A: g^s, sig(b, g^s), k, sig(b, k), g^o
;   A -> B: g^a, g^x, {z}k, {data}K    K = h(g^as, g^xb, g^xs, g^xo, z)
;
; Recorded data survives a later break of Diffie-Hellman, or a break of the KEM,
; but not both. An adversary who breaks Diffie-Hellman during the run can sign a
; KEM key of its own, and pose as A. The roles named -short are those of a bundle
; with no one-time keys: it has B's last-resort KEM key, and no g^o. Their message
; can be replayed. A cannot tell a last-resort key from a one-time key, so only B
; is sure of forward secrecy.
;
; Left out: what x3dh.sexp leaves out, and B's runs with one kind of one-time key
; but not the other. The two kinds of signed key have encodings that cannot be
; confused. The KEM is public-key encryption of a fresh secret, so its secret is
; not bound to its key, as Kyber's is.

(herald "PQXDH" (algebra diffie-hellman))

(defmacro (pub e) (exp (gen) e))
(defmacro (dh e f) (exp (gen) (mul e f)))
(defmacro (prekey) (dhk "signed prekey" b))
(defmacro (last-resort) (pubk "last resort" b))
(defmacro (signed kind key) (cat key (hash "signature" kind key (dhk b))))
(defmacro (bundle s k) (cat (signed "curve" (pub s)) (signed "kem" k)))

(defmacro (short-key s) (hash (dh (dhk a) s) (dh x (dhk b)) (dh x s) z))
(defmacro (full-key s) (hash (dh (dhk a) s) (dh x (dhk b)) (dh x s) (dh x o) z))
(defmacro (first-message k key)
  (cat (pub (dhk a)) (pub x) (enc z k)
       (enc data (hash key (pub (dhk a)) (pub (dhk b))))))

(defprotocol pqxdh diffie-hellman
  (defrole init
    (vars (a b name) (x rndx) (s o expt) (k akey) (z skey) (data text))
    (trace
      (recv (cat (bundle s k) (pub o)))
      (send (first-message k (full-key s))))
    (uniq-gen x)
    (uniq-orig z data)
    (claims
      ; Either half may fall, but not both.
      (secret data (leak-after (all-exponents)))
      (secret data (drop z))
      (secret data (drop k) (leak-after (all-exponents)))
      ; A quantum computer at the time of the run.
      (secret data (drop (all-exponents)))
      ; The adversary serves the last-resort key, and waits for B's keys.
      (forward-secret data)))
  (defrole resp
    (vars (a b name) (x expt) (o rndx) (k akey) (z skey) (data text))
    (trace
      (send (cat (bundle (prekey) k) (pub o)))
      (recv (first-message k (full-key (prekey)))))
    (uniq-gen o k)
    (pen-non-orig (invk k))
    (claims
      (forward-secret data)
      (secret data (leak-after (all-exponents)))
      (injective-agree init a b x o z data)
      (agree init a b data (drop (all-exponents)))))
  (defrole init-short
    (vars (a b name) (x rndx) (s expt) (k akey) (z skey) (data text))
    (trace
      (recv (bundle s k))
      (send (first-message k (short-key s))))
    (uniq-gen x)
    (uniq-orig z data)
    (claims (secret data (leak-after (all-exponents)))))
  (defrole resp-short
    (vars (a b name) (x expt) (z skey) (data text))
    (trace
      (send (bundle (prekey) (last-resort)))
      (recv (first-message (last-resort) (short-key (prekey)))))
    (claims
      (agree init-short a b x z data)
      (injective-agree init-short a b x z data))))
