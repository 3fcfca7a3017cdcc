; Twenty rounds take the number to 0, which is past the bound of the search.
; expect holds violated

(defprotocol p basic
(defrole i (vars (s name)) (trace (send (enc 20 (ltk s s)))))(defrole r (vars (s name) (n nat)) (trace (recv (enc (+ n 1) (ltk s s))) (send (enc n (ltk s s)))))(defrole e (vars (s name)) (trace (recv (enc 0 (ltk s s)))) (claims (reachable) (ensures z (false)))))

