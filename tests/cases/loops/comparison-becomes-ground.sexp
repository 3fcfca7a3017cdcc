; The only numbers that are signed are 0 and 1, and the first is not 1.
; expect violated

(defprotocol p basic
(defrole s (vars (a name)) (trace (send (enc 0 1 (privk a)))) )
(defrole r (vars (a name) (n m nat)) (trace (recv (enc n m (privk a)))) (non-orig (privk a)))
)
(defgoal p (forall ((z strd) (n m nat)) (implies (and (strand r z 1 (n n) (m m)) (< n m)) (= n 1))))

