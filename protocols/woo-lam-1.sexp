; Protocol 1 of Woo and Lam, "A Semantic Model for Authentication Protocols",
; section 2.1.
;
;   P -> Q: P, {k}kPQ
;   Q -> P: Q, {k}kPQ
;
; Correspondence fails, since P's own ciphertext can be sent back. Secrecy holds.

(herald "Woo and Lam's protocol 1")

(defprotocol woo-lam-1 basic
  (defrole init
    (vars (p q name) (k skey))
    (trace
      (send (cat p (enc k (ltk p q))))
      (recv (cat q (enc k (ltk p q)))))
    (uniq-orig k)
    (claims
      (secret k)
      (injective-agree resp p q)))
  (defrole resp
    (vars (p q name) (k skey))
    (trace
      (recv (cat p (enc k (ltk p q))))
      (send (cat q (enc k (ltk p q)))))
    (claims (secret k))))
