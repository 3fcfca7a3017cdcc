; Secure message transmission by signing and then encrypting: the unordered real
; system of Backes, Jacobi and Pfitzmann, "Deriving Cryptographically Sound
; Implementations Using Composition and Formally Verified Bisimulation".
;
; The model covers three messages from each sender to each recipient, for any
; number of such pairs. A message is delivered when it is stored in the inbox.
;
; Messages are secret and authentic, but both goals are violated: the adversary
; can replay them and reorder them.

(herald "Sign-then-encrypt")

(defmacro (sealed u v m) (enc (enc u v m (privk "sign" u)) (pubk v)))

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

(defprotocol ordered-sign-then-encrypt basic
  (defrole sender
    (vars (u v name) (m1 m2 m3 text))
    (trace
      (send (sealed u v m1))
      (send (sealed u v m2))
      (send (sealed u v m3)))
    (uniq-orig m1 m2 m3))
  (defrole deliver
    (vars (u v name) (m text) (last mesg) (inbox locn))
    (trace
      (recv (sealed u v m))
      (load inbox (cat u v last))
      (stor inbox (cat u v m)))
    (non-orig (privk "sign" u))
    (claims
      (secret m)
      (agree sender u v)))
  (defrule one-sender (one-for-each-pair "sender" 1)))

; No replay: a message is delivered at most once.
(defgoal ordered-sign-then-encrypt
  (forall ((one other strd) (u v name) (m text))
    (implies
      (and (delivers one u v m) (delivers other u v m))
      (= one other))))

; No reordering: two messages are delivered in the order in which they were sent.
(defgoal ordered-sign-then-encrypt
  (forall ((early late strd) (u v name) (m m-next text))
    (implies
      (and (delivers early u v m) (delivers late u v m-next)
           (fact neq m m-next) (prec early 2 late 1))
      (or (exists ((z strd)) (and (sends z u v "m1" m "m2" m-next 2)))
          (exists ((z strd)) (and (sends z u v "m1" m "m3" m-next 3)))
          (exists ((z strd)) (and (sends z u v "m2" m "m3" m-next 3)))))))
