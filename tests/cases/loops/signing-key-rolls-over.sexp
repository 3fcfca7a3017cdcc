; Each verification key is signed by the one before it, so every key that is followed is safe.
; expect holds holds

(defprotocol rollover basic
  (defrole enrol
    (vars (a name) (k akey) (o p mesg) (mine yours locn))
    (trace
      (load mine o)
      (load yours p)
      (stor mine (cat "signer" a k))
      (stor yours (cat "verifier" a k))
      (send k))
    (non-orig (invk k)))
  (defrole roll
    (vars (a name) (k new akey) (mine locn))
    (trace
      (load mine (cat "signer" a k))
      (stor mine (cat "signer" a new))
      (send (enc "next" new (invk k))))
    (gen-st (cat "signer" a k))
    (non-orig (invk new)))
  (defrole sign
    (vars (a name) (k akey) (m text) (mine locn))
    (trace (load mine (cat "signer" a k)) (send (enc "msg" m (invk k))))
    (gen-st (cat "signer" a k)))
  (defrole follow
    (vars (a name) (k new akey) (yours locn))
    (trace
      (recv (enc "next" new (invk k)))
      (load yours (cat "verifier" a k))
      (stor yours (cat "verifier" a new)))
    (gen-st (cat "verifier" a k)))
  (defrole verify
    (vars (a name) (k akey) (m text) (yours locn))
    (trace (recv (enc "msg" m (invk k))) (load yours (cat "verifier" a k)))
    (gen-st (cat "verifier" a k))
    (claims (agree sign m) (secret (invk k)))))
