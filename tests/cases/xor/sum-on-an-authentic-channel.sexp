; The adversary cannot write to the channel, but it can choose what the relay adds to its nonce. With
; that nonce out, it knows the pad.
; expect violated

(defprotocol relay basic
  (defrole masker
    (vars (ch chan) (x mesg) (m text))
    (trace (recv ch x) (send (xor m x)))
    (uniq-gen m)
    (auth ch)
    (claims (secret m)))
  (defrole relay
    (vars (ch chan) (w mesg) (n text))
    (trace (recv w) (send ch (xor w n)) (send n))
    (uniq-gen n)))
