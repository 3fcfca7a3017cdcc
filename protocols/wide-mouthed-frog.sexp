; The Wide-Mouthed Frog (Burrows, Abadi and Needham, 1989).
;
;   A -> S: A, {Ta, B, K}Ka
;   S -> B: {Ts, A, K}Kb
;
; The key is secret. The two messages have one form, so A's own request can be
; reflected to it as a key from B, and agreement is violated.
;
; There is no clock here: every timestamp is the constant "now", as if all runs
; fell in one window. A second server run on the same request would then only
; repeat the first, and the rule leaves it out; otherwise the server could be fed
; its own output for ever.

(herald "Wide-Mouthed Frog")

(defmacro (serves z)
  (^ (p "server" z 1) (p "server" "a" z a) (p "server" "b" z b)
     (p "server" "s" z s) (p "server" "k" z k)))

(defprotocol wide-mouthed-frog basic
  (defrole init
    (vars (a b s name) (k skey))
    (trace (send (cat a (enc "now" b k (ltk a s)))))
    (uniq-orig k)
    (claims (secret k)))
  (defrole server
    (vars (a b s name) (k skey))
    (trace
      (recv (cat a (enc "now" b k (ltk a s))))
      (send (enc "now" a k (ltk b s)))))
  (defrole resp
    (vars (a b s name) (k skey))
    (trace (recv (enc "now" a k (ltk b s))))
    (claims
      (secret k)
      (agree init a b k)))
  (defrule one-run-for-each-request
    (forall ((one other strd) (a b s name) (k skey))
      (implies (and (serves one) (serves other)) (= one other)))))
