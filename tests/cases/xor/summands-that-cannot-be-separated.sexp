; The service knows neither summand, so the model lets the adversary split the sum as it likes.
; says no real role could separate it

(defprotocol split basic
  (defrole service
    (vars (n text) (x mesg))
    (trace (recv (xor x n)) (send x))
    (claims (reachable))))
