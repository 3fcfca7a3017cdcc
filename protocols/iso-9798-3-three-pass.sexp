; ISO/IEC 9798-3, three-pass mutual authentication with signatures, with the tags
; that Basin, Cremers and Meier (2012) proposed to tell the two signatures apart.
;
;   B -> A: Rb
;   A -> B: {Ra, Rb, B}sk(A)
;   B -> A: {Rb, Ra, A}sk(B)
;
; Each side has injective agreement with the other, and keeps it when its own key
; is compromised: the protocol resists key-compromise impersonation.

(herald "ISO 9798-3, three passes")

(defprotocol iso-9798-3-three-pass basic
  (defrole init
    (vars (a b name) (ra rb text))
    (trace
      (send rb)
      (recv (enc "pass 2" ra rb b (privk a)))
      (send (enc "pass 3" rb ra a (privk b))))
    (uniq-orig rb)
    (claims
      (injective-agree resp a b ra rb)
      (injective-agree resp a b ra rb (drop (privk b)))))
  (defrole resp
    (vars (a b name) (ra rb text))
    (trace
      (recv rb)
      (send (enc "pass 2" ra rb b (privk a)))
      (recv (enc "pass 3" rb ra a (privk b))))
    (uniq-orig ra)
    (claims
      (injective-agree init a b ra rb)
      (injective-agree init a b ra rb (drop (privk a))))))
