; ISO/IEC 9798-2, three-pass mutual authentication with a shared key. Here
; (ltk a b) is the key for runs in which B challenges A.
;
;   B -> A: Rb
;   A -> B: {Ra, Rb, B}Kab
;   B -> A: {Rb, Ra}Kab
;
; Each side has injective agreement with the other.

(herald "ISO 9798-2, three passes")

(defprotocol iso-9798-2-three-pass basic
  (defrole init
    (vars (a b name) (ra rb text))
    (trace
      (send rb)
      (recv (enc ra rb b (ltk a b)))
      (send (enc rb ra (ltk a b))))
    (uniq-orig rb)
    (claims (injective-agree resp a b ra rb)))
  (defrole resp
    (vars (a b name) (ra rb text))
    (trace
      (recv rb)
      (send (enc ra rb b (ltk a b)))
      (recv (enc rb ra (ltk a b))))
    (uniq-orig ra)
    (claims (injective-agree init a b ra rb))))
