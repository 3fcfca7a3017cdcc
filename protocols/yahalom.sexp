; Yahalom, as published by Burrows, Abadi and Needham (1989).
;
;   A -> B: A, Na
;   B -> S: B, {A, Na, Nb}Kb
;   S -> A: {B, K, Na, Nb}Ka, {A, K}Kb
;   A -> B: {A, K}Kb, {Nb}K
;
; Every claim holds even though old keys leak. B's ticket has no nonce, but Nb is
; secret, so only a key issued for this run can encrypt it.

(herald "Yahalom" (bound 20))

(defprotocol yahalom basic
  (defrole init
    (vars (a b s name) (na nb text) (k skey) (ticket mesg))
    (trace
      (send (cat a na))
      (recv (cat (enc b k na nb (ltk a s)) ticket))
      (send (cat ticket (enc nb k))))
    (uniq-orig na)
    (claims
      (secret k)
      (injective-agree resp a b na nb)))
  (defrole resp
    (vars (a b s name) (na nb text) (k skey))
    (trace
      (recv (cat a na))
      (send (cat b (enc a na nb (ltk b s))))
      (recv (cat (enc a k (ltk b s)) (enc nb k))))
    (uniq-orig nb)
    (claims
      (secret k)
      (injective-agree init a b na nb k)))
  (defrole server
    (vars (a b s name) (na nb text) (k skey))
    (trace
      (recv (cat b (enc a na nb (ltk b s))))
      (send (cat (enc b k na nb (ltk a s)) (enc a k (ltk b s)))))
    (uniq-orig k))
  (leak-old k init resp))
