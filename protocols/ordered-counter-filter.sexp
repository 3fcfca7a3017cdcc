; Sign-then-encrypt under the counter filter: the real ordered system of Backes,
; Jacobi and Pfitzmann, "Deriving Cryptographically Sound Implementations Using
; Composition and Formally Verified Bisimulation". This is their perfect
; variant, which accepts only the very next number.
;
; The model covers three messages from each sender to each recipient, for any
; number of such pairs. A message is delivered when it is stored in the inbox,
; beside the number that is expected next.
;
; Both goals hold. The result is symbolic, unlike the paper's.

(herald "Sign-then-encrypt with a counter")

(defmacro (next n) (hash n))
(defmacro (sealed u v m n) (enc (enc u v m n (privk "sign" u)) (pubk v)))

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

(defprotocol ordered-counter-filter basic
  (defrole sender
    (vars (u v name) (m1 m2 m3 text))
    (trace
      (send (sealed u v m1 "one"))
      (send (sealed u v m2 (next "one")))
      (send (sealed u v m3 (next (next "one")))))
    (uniq-orig m1 m2 m3))
  (defrole setup
    (vars (u v name) (old mesg) (inbox locn))
    (trace
      (load inbox old)
      (stor inbox (cat u v "one" "empty"))))
  (defrole deliver
    (vars (u v name) (m text) (n last mesg) (inbox locn))
    (trace
      (recv (sealed u v m n))
      (load inbox (cat u v n last))
      (stor inbox (cat u v (next n) m)))
    (non-orig (privk "sign" u))
    (gen-st (cat u v n last))
    (claims
      (secret m)
      (agree sender u v)))
  (defrule one-sender (one-for-each-pair "sender" 1))
  (defrule one-setup (one-for-each-pair "setup" 2)))

; No replay: a message is delivered at most once.
(defgoal ordered-counter-filter
  (forall ((one other strd) (u v name) (m text))
    (implies
      (and (delivers one u v m) (delivers other u v m))
      (= one other))))

; No reordering: two messages are delivered in the order in which they were sent.
(defgoal ordered-counter-filter
  (forall ((early late strd) (u v name) (m m-next text))
    (implies
      (and (delivers early u v m) (delivers late u v m-next)
           (fact neq m m-next) (prec early 2 late 1))
      (or (exists ((z strd)) (and (sends z u v "m1" m "m2" m-next 2)))
          (exists ((z strd)) (and (sends z u v "m1" m "m3" m-next 3)))
          (exists ((z strd)) (and (sends z u v "m2" m "m3" m-next 3)))))))
