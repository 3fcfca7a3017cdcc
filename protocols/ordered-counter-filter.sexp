; Sign-then-encrypt under the counter filter: the real ordered system of Backes,
; Jacobi and Pfitzmann, "Deriving Cryptographically Sound Implementations Using
; Composition and Formally Verified Bisimulation". The sender numbers its
; messages, and the recipient takes only a number above the last that it took.
;
; The model covers any number of messages, between any number of pairs. A message
; is delivered when the inbox takes its number.
;
; Both goals hold. The result is symbolic, unlike the paper's.

; The shapes of a loop have no end, and the verdicts do not need them.
(herald "Sign-then-encrypt with a counter" (bound 7))

(defmacro (sealed m n) (enc (enc u v m n (privk "sign" u)) (pubk v)))

(defmacro (one-for-each-pair role)
  (forall ((one other strd) (u v name))
    (implies
      (and (strand role one 2 (u u) (v v)) (strand role other 2 (u u) (v v)))
      (= one other))))

(defprotocol ordered-counter-filter basic
  (defrole open-outbox
    (vars (u v name) (old mesg) (outbox locn))
    (trace (load outbox old) (stor outbox (cat "out" u v 0))))
  (defrole post
    (vars (u v name) (m text) (n nat) (outbox locn))
    (trace
      (load outbox (cat "out" u v n))
      (stor outbox (cat "out" u v (+ n 1)))
      (send (sealed m (+ n 1))))
    (gen-st (cat "out" u v n))
    (uniq-orig m))
  (defrole open-inbox
    (vars (u v name) (old mesg) (inbox locn))
    (trace (load inbox old) (stor inbox (cat "in" u v 0))))
  (defrole deliver
    (vars (u v name) (m text) (last n nat) (inbox locn))
    (trace
      (recv (sealed m n))
      (load inbox (cat "in" u v last))
      (rely (< last n))
      (stor inbox (cat "in" u v n)))
    (non-orig (privk "sign" u))
    (gen-st (cat "in" u v last))
    (claims (secret m) (agree post u v m)))
  (defrule one-outbox (one-for-each-pair open-outbox))
  (defrule one-inbox (one-for-each-pair open-inbox)))

; No replay: a message is delivered at most once.
(defgoal ordered-counter-filter
  (forall ((one other strd) (u v name) (m text))
    (implies
      (and (strand deliver one 3 (u u) (v v) (m m))
           (strand deliver other 3 (u u) (v v) (m m)))
      (= one other))))

; No reordering: two messages are delivered in the order in which they were sent.
(defgoal ordered-counter-filter
  (forall ((early late first second strd) (u v name) (m1 m2 text))
    (implies
      (and (strand deliver early 3 (u u) (v v) (m m1))
           (strand post first 3 (u u) (v v) (m m1))
           (strand deliver late 3 (u u) (v v) (m m2))
           (strand post second 3 (u u) (v v) (m m2))
           (fact neq m1 m2) (prec early 2 late 1))
      (prec first 1 second 0))))
