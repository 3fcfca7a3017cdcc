; A single-use ticket, written for this corpus to show state at work. The issuer
; records each ticket as valid; the gate admits its bearer and marks it spent.
;
; The gate has injective agreement with the issuer although it sends no challenge.
; An inspector, which reads the record and leaves it as it is, can be shown one
; ticket twice.

(herald "Single-use ticket")

(defmacro (ticket) (enc "ticket" serial (privk office)))

(defprotocol single-use-ticket basic
  (defrole issuer
    (vars (office name) (serial text) (old mesg) (record locn))
    (trace
      (load record old)
      (stor record (cat "valid" serial))
      (send (ticket)))
    (uniq-orig serial))
  (defrole gate
    (vars (office name) (serial text) (record locn))
    (trace
      (recv (ticket))
      (load record (cat "valid" serial))
      (stor record "spent"))
    (gen-st (cat "valid" serial))
    (claims (injective-agree issuer office serial)))
  (defrole inspector
    (vars (office name) (serial text) (record locn))
    (trace
      (recv (ticket))
      (load record (cat "valid" serial)))
    (gen-st (cat "valid" serial))
    (claims
      (agree issuer office serial)
      (injective-agree issuer office serial))))
