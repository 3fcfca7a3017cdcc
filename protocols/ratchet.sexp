; One sender's half of a ratchet, after Perrin and Marlinspike, "The Double Ratchet
; Algorithm". For each message the chain key is hashed forward and the old one is
; erased. Now and then the sender mixes in a new secret, which it sends under the
; peer's ratchet key: a KEM stands in for the Diffie-Hellman step.
;
; Forward secrecy: a thief of the next chain key cannot read this message, however
; long the chain. A thief of the present one can. Post-compromise security: once a
; new secret is mixed in, a thief of the old chain key is shut out again, unless it
; has the peer's key too.

(herald "A ratchet")

(defmacro (state key) (cat "chain" a b key))
(defmacro (next) (hash "next" ck))
(defmacro (healed) (hash "root" ck z))
(defmacro (sealed key) (enc m (hash "message" key)))

(defprotocol ratchet basic
  (defrole start
    (vars (a b name) (seed skey) (old mesg) (cell locn))
    (trace (load cell old) (stor cell (state seed)))
    (uniq-orig seed))
  (defrole step
    (vars (a b name) (ck mesg) (m text) (cell locn))
    (trace (load cell (state ck)) (stor cell (state (next))) (send (sealed ck)))
    (gen-st (state ck))
    (uniq-orig m)
    (claims
      (secret m)
      (secret m (leak-after (next)))
      (secret m (leak-after ck))))
  (defrole heal
    (vars (a b name) (ck mesg) (z skey) (m text) (cell locn))
    (trace
      (load cell (state ck))
      (stor cell (state (hash "next" (healed))))
      (send (cat (enc z (pubk "ratchet" b)) (sealed (healed)))))
    (gen-st (state ck))
    (uniq-orig z m)
    (claims
      (secret m (drop ck))
      (secret m (drop ck (privk "ratchet" b))))))
