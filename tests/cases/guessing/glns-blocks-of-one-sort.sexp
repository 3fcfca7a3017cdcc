; As `glns-separate-blocks`, but the time and the nonce have one sort. So the enciphered nonce of a
; reply passes for an enciphered time. The adversary sends it with a nonce of its own, and gets that
; back under the password.
; expect violated holds

(defmacro (request) (enc u b n mask confounder (lock time (ltk u s)) (pubk s)))
(defmacro (reply) (cat (lock n (ltk u s)) (lock (lock k mask) (ltk u s))))

(defprotocol glns basic
  (lang (lock cipher))
  (defrole user
    (vars (u b s name) (n confounder time text) (mask k skey))
    (trace (send (request)) (recv (reply)) (send (enc "hello" k)))
    (uniq-orig n mask confounder)
    (claims (unguessable (ltk u s) (trust u s)) (secret (ltk u s) (trust u s))))
  (defrole server
    (vars (u b s name) (n confounder time text) (mask k skey))
    (trace (recv (request)) (send (cat (reply) (enc k u (pubk b)))))
    (uniq-orig k)))
