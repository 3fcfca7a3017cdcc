; The ideal system for ordered secure message transmission, from Backes, Jacobi
; and Pfitzmann, "Deriving Cryptographically Sound Implementations Using
; Composition and Formally Verified Bisimulation", in its perfect variant. It has
; no cryptography. The trusted host's buffer is an authentic, confidential
; channel, from which the adversary schedules any entry at any time.
;
; The model covers three messages from each sender to each recipient, for any
; number of such pairs. A message is delivered when it is stored in the inbox,
; beside the number that is expected next.
;
; It meets the same two goals as ordered-counter-filter.sexp.

(herald "Ideal ordered message transmission")

(defmacro (next n) (hash n))

(defmacro (delivers z from to message)
  (^ (p "deliver" z 3) (p "deliver" "u" z from) (p "deliver" "v" z to)
     (p "deliver" "m" z message)))

(defmacro (sends z from to slot message later-slot later-message height)
  (^ (p "sender" z height) (p "sender" "u" z from) (p "sender" "v" z to)
     (p "sender" slot z message) (p "sender" later-slot z later-message)))

(defmacro (one-for-each-pair role height)
  (forall ((one other strd) (u v name))
    (implies
      (and (p role one height) (p role "u" one u) (p role "v" one v)
           (p role other height) (p role "u" other u) (p role "v" other v))
      (= one other))))

(defprotocol ordered-ideal basic
  (defrole sender
    (vars (u v name) (m1 m2 m3 text) (buffer chan))
    (trace
      (send buffer (cat u v m1 "one"))
      (send buffer (cat u v m2 (next "one")))
      (send buffer (cat u v m3 (next (next "one")))))
    (uniq-orig m1 m2 m3)
    (conf buffer))
  (defrole setup
    (vars (u v name) (old mesg) (inbox locn))
    (trace
      (load inbox old)
      (stor inbox (cat u v "one" "empty"))))
  (defrole deliver
    (vars (u v name) (m text) (n last mesg) (buffer chan) (inbox locn))
    (trace
      (recv buffer (cat u v m n))
      (load inbox (cat u v n last))
      (stor inbox (cat u v (next n) m)))
    (auth buffer)
    (gen-st (cat u v n last))
    (claims
      (secret m)
      (agree sender u v)))
  (defrule one-sender (one-for-each-pair "sender" 1))
  (defrule one-setup (one-for-each-pair "setup" 2)))

; No replay: a message is delivered at most once.
(defgoal ordered-ideal
  (forall ((one other strd) (u v name) (m text))
    (implies
      (and (delivers one u v m) (delivers other u v m))
      (= one other))))

; No reordering: two messages are delivered in the order in which they were sent.
(defgoal ordered-ideal
  (forall ((early late strd) (u v name) (m m-next text))
    (implies
      (and (delivers early u v m) (delivers late u v m-next)
           (fact neq m m-next) (prec early 2 late 1))
      (or (exists ((z strd)) (and (sends z u v "m1" m "m2" m-next 2)))
          (exists ((z strd)) (and (sends z u v "m1" m "m3" m-next 3)))
          (exists ((z strd)) (and (sends z u v "m2" m "m3" m-next 3)))))))
