; Mutual authentication of a tag and a reader, in the style of Chien and Huang, with the
; attack of van Deursen and Radomirovic (2009).
;
;   R -> T: r1
;   T -> R: r2, left(rotate(id, g) + g)     g = h(r1 + r2 + k)
;   R -> T: right(rotate(id, g) + g)
;
; The answer depends on the nonces only through their sum. So an old answer fits a new
; challenge once r2 is adjusted: the tag was alive once, and need not be there now.
;
; Left out: privacy. Rotating and halving are taken to be one-way.

(defmacro (digest) (hash (xor r1 r2 (ltk t r))))
(defmacro (mixed) (xor (rotate (hash "id" (ltk t r)) (digest)) (digest)))

(defprotocol rfid basic
  (lang (rotate left right hash))
  (defrole reader
    (vars (t r name) (r1 text) (r2 mesg))
    (trace (send r1) (recv (cat r2 (left (mixed)))) (send (right (mixed))))
    (uniq-orig r1)
    (claims (agree tag t r) (agree tag t r r1)))
  (defrole tag
    (vars (t r name) (r1 mesg) (r2 text))
    (trace (recv r1) (send (cat r2 (left (mixed)))) (recv (right (mixed))))
    (uniq-orig r2)
    (claims (agree reader t r))))
