; ISO/IEC 9798-2, one-pass unilateral authentication with a shared key.
;
;   A -> B: {Ta, B}Kab
;
; B agrees with A. The standard has B check that the timestamp or sequence number
; Ta is new; this verifier does not, so its injective agreement falls to a replay.

(herald "ISO 9798-2, one pass")

(defprotocol iso-9798-2-one-pass basic
  (defrole claimant
    (vars (a b name) (ta text))
    (trace (send (enc ta b (ltk a b))))
    (uniq-orig ta))
  (defrole verifier
    (vars (a b name) (ta text))
    (trace (recv (enc ta b (ltk a b))))
    (claims
      (agree claimant a b ta)
      (injective-agree claimant a b ta))))
