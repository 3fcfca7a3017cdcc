; Two roles load the same record, and only the reader has a guard. The counter does pass 3.
; expect violated

(defprotocol p basic
(defrole start (vars (k skey) (old mesg) (c locn) ) (trace (load c old) (stor c (cat "c" k 0))) (uniq-orig k) )
(defrole tick (vars (c locn) (k skey) (n nat)) (trace  (load c (cat "c" k n))  (stor c (cat "c" k (+ n 1))) (send (enc n k))) (gen-st (cat "c" k n)) )
(defrole low (vars (c locn) (k skey) (n nat)) (trace  (load c (cat "c" k n)) (rely (< n 3))  (send "low")) (gen-st (cat "c" k n)) )
)
(defgoal p (forall ((z strd) (n nat)) (implies (and (strand tick z 2 (n n))) (< n 3))))

