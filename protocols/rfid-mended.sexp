; rfid.sexp with the nonces side by side in the digest, and not added. Each answer then
; fits one pair of runs.

(defmacro (digest) (hash r1 r2 (ltk t r)))
(defmacro (mixed) (xor (rotate (hash "id" (ltk t r)) (digest)) (digest)))

(defprotocol rfid basic
  (lang (rotate left right hash))
  (defrole reader
    (vars (t r name) (r1 text) (r2 mesg))
    (trace (send r1) (recv (cat r2 (left (mixed)))) (send (right (mixed))))
    (uniq-orig r1)
    (claims (injective-agree tag t r r1 r2)))
  (defrole tag
    (vars (t r name) (r1 mesg) (r2 text))
    (trace (recv r1) (send (cat r2 (left (mixed)))) (recv (right (mixed))))
    (uniq-orig r2)
    (claims (injective-agree reader t r r1 r2))))
