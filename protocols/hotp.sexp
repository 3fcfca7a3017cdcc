; A counter-based one-time password, in the manner of HOTP (RFC 4226). A token and
; its server share a key. Each press raises the token's counter and shows a MAC
; of it. The server takes any counter above the last that it took, which is
; HOTP with a look-ahead window of any size.
;
; No password is accepted twice, and the key stays secret. But a password proves
; nothing recent: one that was shown and never used stays good until a later one
; is accepted, so the last goal is violated.

; The shapes of a loop have no end, and the verdicts do not need them.
(herald "Counter-based one-time password" (bound 6))

(defmacro (password n) (hash "otp" k n))

(defprotocol hotp basic
  (defrole provision
    (vars (k skey) (token record locn) (old older mesg))
    (trace
      (load token old)
      (load record older)
      (stor token (cat "token" k 0))
      (stor record (cat "record" k 0)))
    (uniq-orig k))
  (defrole press
    (vars (k skey) (shown nat) (token locn))
    (trace
      (load token (cat "token" k shown))
      (stor token (cat "token" k (+ shown 1)))
      (send (password (+ shown 1))))
    (gen-st (cat "token" k shown)))
  (defrole login
    (vars (k skey) (last n nat) (record locn))
    (trace
      (recv (password n))
      (load record (cat "record" k last))
      (rely (< last n))
      (stor record (cat "record" k n)))
    (gen-st (cat "record" k last))
    (claims (secret k) (injective-agree press k (= n (+ shown 1))))))

; The password that is accepted is the latest that the token has shown.
(defgoal hotp
  (forall ((z w strd) (k skey) (n shown nat))
    (implies
      (and (strand login z 3 (k k) (n n)) (strand press w 3 (k k) (shown shown))
           (prec w 2 z 0))
      (< shown n))))
