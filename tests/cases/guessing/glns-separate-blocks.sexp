; After Gong, Lomas, Needham and Saltzer. The reply is a nonce and a masked key, enciphered apart.
; Replays repeat the first whatever the guess, and a corrupt peer who knows the key lacks the mask.
; The time has a sort of its own, so no other block passes for it.
; expect holds holds

(defmacro (request) (enc u b n mask confounder (lock time (ltk u s)) (pubk s)))
(defmacro (reply) (cat (lock n (ltk u s)) (lock (lock k mask) (ltk u s))))

(defprotocol glns basic
  (lang (lock cipher))
  (defrole user
    (vars (u b s name) (n confounder text) (time data) (mask k skey))
    (trace (send (request)) (recv (reply)) (send (enc "hello" k)))
    (uniq-orig n mask confounder)
    (claims (unguessable (ltk u s) (trust u s)) (secret (ltk u s) (trust u s))))
  (defrole server
    (vars (u b s name) (n confounder text) (time data) (mask k skey))
    (trace (recv (request)) (send (cat (reply) (enc k u (pubk b)))))
    (uniq-orig k)))
