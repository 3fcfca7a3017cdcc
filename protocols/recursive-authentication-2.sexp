; The recursive authentication protocol (Bull and Otway, 1997) as corrected in
; Paulson, "The Inductive Approach to Verifying Cryptographic Protocols", for a
; chain of two clients. Hash_K(X) is X with a digest of K and X.
;
;   A -> B: Hash_Ka(A, B, Na, -)
;   B -> S: Hash_Kb(B, S, Nb, Hash_Ka(A, B, Na, -))
;   S -> B: {Kbs, S, Nb}Kb, {Kab, A, Nb}Kb, {Kab, B, Na}Ka
;   B -> A: {Kab, B, Na}Ka
;
; Every key is secret and the certificates come from the server. As Paulson notes,
; B cannot tell that A's request is recent: the injective agreement with A falls
; to a replay.

(herald "Recursive authentication, two clients")

(defmacro (request from to nonce earlier)
  (cat (hash (ltk from s) from to nonce earlier) from to nonce earlier))
(defmacro (certificate owner key peer nonce) (enc key peer nonce (ltk owner s)))

(defprotocol recursive-authentication-2 basic
  (defrole first
    (vars (a b s name) (na text) (kab skey))
    (trace
      (send (request a b na "start"))
      (recv (certificate a kab b na)))
    (uniq-orig na)
    (facts (neq a b))
    (claims
      (secret kab)
      (injective-agree server a b na kab)))
  (defrole relay
    (vars (a b c s name) (na nb text) (kab kbc skey) (digest earlier rest mesg))
    (trace
      (recv (cat digest a b na earlier))
      (send (request b c nb (cat digest a b na earlier)))
      (recv (cat (certificate b kbc c nb) (certificate b kab a nb) rest))
      (send rest))
    (uniq-orig nb)
    (facts (neq a b) (neq b c))
    (claims
      (secret kab)
      (secret kbc)
      (injective-agree server b nb)
      (agree first a b na)
      (injective-agree first a b na)))
  (defrole server
    (vars (a b s name) (na nb text) (kab kbs skey))
    (trace
      (recv (request b s nb (request a b na "start")))
      (send (cat (certificate b kbs s nb) (certificate b kab a nb)
                 (certificate a kab b na))))
    (uniq-orig kab kbs)))
