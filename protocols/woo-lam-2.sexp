; Protocol 2 of Woo and Lam, "A Semantic Model for Authentication Protocols",
; section 2.1.
;
;   P -> Q: P, {k, P}sk(P)
;   Q -> P: Q, {k, Q}sk(Q)
;
; Secrecy fails, since a signature hides nothing.
;
; The paper says informally that correspondence holds, in that Q must take part.
; That is the first agreement below, and it needs P and Q to differ, or else P's
; own message is its answer (the second). Correspondence as their section 4
; defines it, with Q responding to P, is violated (the third): the adversary can
; sign k itself and have Q answer that.

(herald "Woo and Lam's protocol 2")

(defprotocol woo-lam-2 basic
  (defrole init
    (vars (p q name) (k skey))
    (trace
      (send (cat p (enc k p (privk p))))
      (recv (cat q (enc k q (privk q)))))
    (uniq-orig k)
    (claims
      (secret k)
      (injective-agree resp q k (facts (neq p q)))
      (injective-agree resp q k)
      (injective-agree resp p q (facts (neq p q)))))
  (defrole resp
    (vars (p q name) (k skey))
    (trace
      (recv (cat p (enc k p (privk p))))
      (send (cat q (enc k q (privk q)))))))
