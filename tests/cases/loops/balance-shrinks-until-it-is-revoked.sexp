; A card starts at 10 and only goes down, and nothing follows its revocation. Four payments
; take it to 6.
; expect holds holds holds holds violated

(defprotocol card basic
  (defrole issue
    (vars (id text) (o mesg) (l locn))
    (trace (load l o) (stor l (cat "card" id 10)))
    (uniq-orig id))
  (defrole spend
    (vars (id text) (n nat) (l locn))
    (trace
      (load l (cat "card" id (+ n 1)))
      (stor l (cat "card" id n))
      (send (cat id n)))
    (gen-st (cat "card" id (+ n 1))))
  (defrole revoke
    (vars (id text) (n nat) (l locn))
    (trace (load l (cat "card" id n)) (stor l "revoked"))
    (gen-st (cat "card" id n))))

(defgoal card
  (forall ((z w strd) (id text))
    (implies
      (and (strand revoke z 2 (id id)) (strand spend w 2 (id id)))
      (prec w 1 z 0))))

(defgoal card (forall ((z strd) (n nat)) (implies (strand spend z 2 (n n)) (< n 10))))
(defgoal card
  (forall ((z w strd) (id text))
    (implies (and (strand revoke z 2 (id id)) (strand revoke w 2 (id id))) (= z w))))

(defgoal card
  (forall ((z w strd) (id text) (n nat))
    (implies
      (and (strand spend z 2 (id id) (n n)) (strand spend w 2 (id id) (n n)))
      (= z w))))

(defgoal card (forall ((z strd) (n nat)) (implies (strand spend z 2 (n n)) (< 6 n))))
