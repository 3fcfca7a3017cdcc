; No `a` passes the tests, which the comparisons alone do not show. The run must not count as seen.
; expect unknown

(defprotocol p basic
(defrole r (vars (a b nat)) (trace (recv (cat a b)) (rely (and (< a 2) (< b 1) (fact neq (hash a) (hash b)) (fact neq (hash a) (hash 1)))) (send "x")) (claims (reachable)))
)

