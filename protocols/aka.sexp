; Authentication and key agreement in 3GPP (TS 33.102), with the concealed sequence number.
;
;   N -> U: rand, sqn + f5(rand, k), f1(sqn, rand, k)
;   U -> N: f2(rand, k)
;
; The pad from f5 hides the sequence number, and f1 stops the adversary from shifting it.
; The session key is secret on both sides, and is not forward secret.
;
; Left out: the phone's check that the number is recent, so a challenge can be replayed
; here. The number is a fresh value, and the serving and home networks are one.

(defmacro (challenge)
  (cat rand (xor sqn (f5 rand (ltk u hn))) (f1 sqn rand (ltk u hn))))
(defmacro (session-key) (f3 rand (ltk u hn)))

(defprotocol aka basic
  (lang (f1 f2 f3 f5 hash))
  (defrole network
    (vars (u hn name) (rand text) (sqn data))
    (trace (send (challenge)) (recv (f2 rand (ltk u hn))))
    (uniq-orig rand sqn)
    (claims
      (secret sqn)
      (secret (session-key))
      (forward-secret (session-key))
      (injective-agree phone u hn rand sqn)))
  (defrole phone
    (vars (u hn name) (rand text) (sqn mesg))
    (trace (recv (challenge)) (send (f2 rand (ltk u hn))))
    (claims
      (secret (session-key))
      (agree network u hn rand sqn)
      (injective-agree network u hn rand sqn))))
