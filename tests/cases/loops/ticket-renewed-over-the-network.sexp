; The server keeps no state: the key of each renewal comes back to it in its own ticket.
; expect holds holds holds

(defprotocol tickets basic
  (defrole issue
    (vars (c s name) (k skey))
    (trace (send (cat (enc "key" c k (ltk c s)) (enc "ticket" c k (ltk s s)))))
    (uniq-orig k))
  (defrole renew
    (vars (c s name) (k mesg) (n m text))
    (trace
      (recv (enc "ticket" c k (ltk s s)))
      (send (cat n (enc m k) (enc "ticket" c (hash k n) (ltk s s)))))
    (uniq-orig n m)
    (claims (secret m) (agree issue c s) (secret k))))
