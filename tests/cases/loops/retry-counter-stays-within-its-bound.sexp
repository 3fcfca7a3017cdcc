; The counter is raised only below 100, so it never passes that, and the key is never dumped.
; expect holds vacuous holds

(defprotocol pin basic
  (defrole init
    (vars (k skey) (o mesg) (l locn))
    (trace (load l o) (stor l (cat "c" k 0)))
    (uniq-orig k)
    (claims (secret k)))
  (defrole try
    (vars (k skey) (n nat) (l locn))
    (trace (load l (cat "c" k n)) (rely (< n 100)) (stor l (cat "c" k (+ n 1))))
    (gen-st (cat "c" k n)))
  (defrole reset
    (vars (k skey) (n nat) (l locn))
    (trace (recv "reset") (load l (cat "c" k n)) (stor l (cat "c" k 0)))
    (gen-st (cat "c" k n)))
  (defrole dump
    (vars (k skey) (n nat) (l locn))
    (trace (recv "dump") (load l (cat "c" k n)) (rely (< 100 n)) (send k))
    (gen-st (cat "c" k n))
    (claims (reachable))))

(defgoal pin (forall ((z strd) (n nat)) (implies (strand reset z 2 (n n)) (<= n 100))))
(defskeleton pin (vars (n nat)) (defstrand try 2 (n n)) (facts (< n 2)))
