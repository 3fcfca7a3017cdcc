; A rule keeps the role's key secret, by way of a fact. That key outlasts the run.
; expect holds violated

(defprotocol p basic
  (defrole s
    (vars (k skey) (m text))
    (trace (send (enc m k)))
    (facts (tk k))
    (uniq-orig m)
    (claims (secret m) (forward-secret m)))
  (defrule r (forall ((k skey)) (implies (fact tk k) (non k)))))
