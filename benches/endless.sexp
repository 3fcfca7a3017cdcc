; A search that never ends, so that its size is whatever the step limit says.
; Any number of tellers may each combine any two votes.

(herald "An endless tally" (bound 64))

(defprotocol tally basic
  (defrole asker
    (vars (k akey) (n text) (x y data))
    (trace (send (enc n k)) (recv (enc "both" n x y k)))
    (uniq-orig n)
    (non-orig (invk k)))
  (defrole voter
    (vars (k akey) (n text) (x data))
    (trace (recv (enc n k)) (send (enc "vote" n x k))))
  (defrole teller
    (vars (k akey) (n text) (x y data))
    (trace
      (recv (enc "vote" n x k))
      (recv (enc "vote" n y k))
      (send (enc "both" n x y k)))))

(defskeleton tally (vars) (defstrand asker 2))
