; The Trusted Computing Group's attestation identity protocol, as modified in
; section 4 of Guttman, "Shapes: Surveying Crypto Protocol Runs". The roles
; follow that section's prose; manufacturer and keygen are added to supply the
; endorsement certificate and the key record.
;
; A privacy certificate authority (PCA) certifies any key K, but encrypts the
; certificate for a genuine TPM, which releases it only if it holds K's inverse.
;
; A stored certificate needs both a PCA strand and a TPM strand, and the private
; half of the certified key stays secret.

(herald "Attestation identity protocol")

(defmacro (endorsement mf ek) (enc "ekc" mf ek (privk mf)))
(defmacro (certificate i k x pca) (enc "aic" i k x (privk pca)))
(defmacro (key-record k srk) (enc "aikrec" k (invk k) srk))

(defprotocol attestation-identity basic
  (defrole manufacturer
    (vars (mf name) (ek akey))
    (trace (send (endorsement mf ek))))
  (defrole keygen
    (vars (k akey) (srk skey))
    (trace (send (cat k (key-record k srk))))
    (uniq-orig (invk k)))
  (defrole pca
    (vars (i mf pca name) (k ek akey) (x text))
    (trace
      (recv (cat i k x (endorsement mf ek)))
      (send (enc (certificate i k x pca) ek)))
    (non-orig (privk mf) (invk ek)))
  (defrole tpm
    (vars (i pca name) (k ek akey) (x text) (srk skey))
    (trace
      (recv (cat (key-record k srk) (enc (certificate i k x pca) ek)))
      (send (certificate i k x pca)))
    (non-orig srk))
  (defrole store
    (vars (i pca name) (k akey) (x text))
    (trace (recv (certificate i k x pca)))
    (claims
      (agree pca i k x pca)
      (agree tpm i k x pca)
      (secret (invk k)))))

(defskeleton attestation-identity
  (vars (i pca name) (k akey) (x text))
  (defstrand store 1 (i i) (pca pca) (k k) (x x))
  (non-orig (privk pca)))
