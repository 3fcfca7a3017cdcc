; As theories/cbc, but the adversary can cut a ciphertext short after any of its first
; six blocks. Each member of the plaintext counts as a block.

(defmacro (cbc-theory)
  (^ (lang (cbc senc) (first-1 first-2 first-3 first-4 first-5 first-6 (function 1)))
     (defequation prefix-of-1
       (vars (a rest k mesg))
       (first-1 (cbc a rest k))
       (cbc a k))
     (defequation prefix-of-2
       (vars (a b rest k mesg))
       (first-2 (cbc a b rest k))
       (cbc a b k))
     (defequation prefix-of-3
       (vars (a b c rest k mesg))
       (first-3 (cbc a b c rest k))
       (cbc a b c k))
     (defequation prefix-of-4
       (vars (a b c d rest k mesg))
       (first-4 (cbc a b c d rest k))
       (cbc a b c d k))
     (defequation prefix-of-5
       (vars (a b c d e rest k mesg))
       (first-5 (cbc a b c d e rest k))
       (cbc a b c d e k))
     (defequation prefix-of-6
       (vars (a b c d e f rest k mesg))
       (first-6 (cbc a b c d e f rest k))
       (cbc a b c d e f k))))
