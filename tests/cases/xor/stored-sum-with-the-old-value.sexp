; The adversary chooses what the cell first holds, and another role sends what it holds then.
; expect violated

(defprotocol cell basic
  (defrole adder
    (vars (l locn) (x mesg) (m text))
    (trace (load l x) (stor l (xor x m)))
    (uniq-gen m)
    (claims (secret m)))
  (defrole reader (vars (l locn) (x mesg)) (trace (load l x) (send x))))
