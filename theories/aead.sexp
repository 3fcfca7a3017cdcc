; Authenticated encryption with associated data, which a repeated nonce does not harm.
;
;   (seal KEY NONCE DATA MESSAGE)
;   (unseal KEY NONCE DATA CIPHERTEXT)
;
; To refuse a forgery, a role checks that sealing the result gives the ciphertext again:
;
;   (cheq c (seal k n d (unseal k n d c)))
;
; The adversary needs the key, the nonce and the data to seal or to unseal.

(defmacro (aead-theory)
  (^ (lang (seal unseal (function 4)))
     (defequation unsealing
       (vars (k n d m mesg))
       (unseal k n d (seal k n d m))
       m)))
