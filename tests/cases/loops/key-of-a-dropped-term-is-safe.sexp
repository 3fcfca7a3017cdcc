; Only the dropped term has a public key, whose private half is safe all the same.
; expect holds

(defprotocol p basic
(defrole a (vars (b name) (n text)) (trace (send (enc n (ltk b b)))) (uniq-orig n)(claims (secret n (drop (enc n (pubk b))))))
)

