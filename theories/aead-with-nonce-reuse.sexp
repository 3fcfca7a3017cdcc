; As theories/aead, but one key and nonce give one key stream, as in GCM. An adversary
; that knows what one ciphertext holds can read each other with that key and nonce.
; With the key and the nonce it can read without the associated data.
;
; It cannot forge, as it could in GCM after two different messages under one nonce. An
; equation cannot ask that two messages differ, so one would serve as both.

(defmacro (aead-theory)
  (^ (lang (strip decipher (function 3)) (seal unseal (function 4)))
     (defequation unsealing
       (vars (k n d m mesg))
       (unseal k n d (seal k n d m))
       m)
     (defequation deciphering
       (vars (k n d m mesg))
       (decipher k n (seal k n d m))
       m)
     (defequation key-stream
       (vars (k n d e known other mesg))
       (strip (seal k n d known) known (seal k n e other))
       other)))
