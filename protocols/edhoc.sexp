; EDHOC (RFC 9528), method 0: both sides sign. Message 4 is included. It is SIGMA-I,
; so PRK_out is forward secret and each side resists key-compromise impersonation.
; Either ephemeral opens the session. EAD_2 goes to anyone; EAD_3 only to R. Before
; message 4 the initiator cannot know that R has heard its name.

(herald "EDHOC, method 0" (algebra diffie-hellman))

(defmacro (g e) (exp (gen) e))
(defmacro (extract salt ikm) (hash "extract" salt ikm))
(defmacro (kdf prk label context) (hash "expand" prk label context))
(defmacro (aead key ad plain) (enc plain (hash "aead" key ad)))
(defmacro (sig key m) (enc (hash "Signature1" m) key))
(defmacro (cred n) (cat n (pubk n)))

(defmacro (message-1) (cat "method 0" suites (g x) ci ead1))
(defmacro (th-2) (hash (g y) (hash (message-1))))
(defmacro (prk-2e) (extract (th-2) (g (mul x y))))
(defmacro (mac-2) (kdf (prk-2e) "2" (cat cr r (th-2) (cred r) ead2)))
(defmacro (plaintext-2)
  (cat cr r (sig (privk r) (cat r (th-2) (cred r) ead2 (mac-2))) ead2))
; Only a key stream hides this, so it is the signature inside that keeps it whole.
(defmacro (message-2) (cat (g y) (xor (plaintext-2) (kdf (prk-2e) "0" (th-2)))))
(defmacro (th-3) (hash (th-2) (plaintext-2) (cred r)))
(defmacro (mac-3) (kdf (prk-2e) "6" (cat i (th-3) (cred i) ead3)))
(defmacro (plaintext-3)
  (cat i (sig (privk i) (cat i (th-3) (cred i) ead3 (mac-3))) ead3))
(defmacro (message-3) (aead (kdf (prk-2e) "3" (th-3)) (th-3) (plaintext-3)))
(defmacro (th-4) (hash (th-3) (plaintext-3) (cred i)))
(defmacro (prk-out) (kdf (prk-2e) "7" (th-4)))
(defmacro (message-4) (aead (kdf (prk-2e) "8" (th-4)) (th-4) "message 4"))

(defprotocol edhoc-0 diffie-hellman
  (defrole init
    (vars (i r name) (x rndx) (y expt) (suites ci cr data) (ead1 ead2 ead3 text))
    (trace (send (message-1)) (recv (message-2)) (send (message-3)) (recv (message-4)))
    (uniq-gen x)
    (uniq-orig ead3)
    (claims
      (forward-secret (prk-out) (at 2))
      (secret ead3 (at 2) (drop (privk i)))
      (secret (prk-out) (drop x))
      (secret (prk-out) (leak-after (all-exponents)))
      (injective-agree resp r x y suites ci cr ead1 ead2 (at 1) (drop (privk i)))
      (agree resp i r x y (at 2))
      (injective-agree resp i r x y ead3 (drop (privk i)))
      (agree resp r x y ead2 (at 1) (drop x y))))
  (defrole resp
    (vars (i r name) (x expt) (y rndx) (suites ci cr data) (ead1 ead2 ead3 text))
    (trace (recv (message-1)) (send (message-2)) (recv (message-3)) (send (message-4)))
    (uniq-gen y)
    (uniq-orig ead2)
    (claims
      (forward-secret (prk-out))
      (injective-agree init i r x y suites ci cr ead1 ead2 ead3 (drop (privk r)))
      (secret ead2 (at 1))
      (agree init i r x y ead3 (drop x y))
      (secret (prk-out) (drop y)))))
