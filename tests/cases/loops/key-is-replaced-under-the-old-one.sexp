; Each new key is sent under the last, which both sides keep on private channels.
; expect holds holds holds

(defprotocol update basic
  (defrole start
    (vars (a b name) (k skey) (ca cb chan))
    (trace (send ca (cat "a" a b k)) (send cb (cat "b" a b k)))
    (uniq-orig k)
    (conf ca cb))
  (defrole rekey
    (vars (a b name) (k new skey) (ca chan))
    (trace
      (recv ca (cat "a" a b k))
      (send (enc "new" new k))
      (send ca (cat "a" a b new)))
    (uniq-orig new)
    (conf ca)
    (auth ca)
    (claims (secret new)))
  (defrole accept
    (vars (a b name) (k new skey) (cb chan))
    (trace
      (recv cb (cat "b" a b k))
      (recv (enc "new" new k))
      (send cb (cat "b" a b new)))
    (conf cb)
    (auth cb)
    (claims (secret new) (agree rekey a b new))))
