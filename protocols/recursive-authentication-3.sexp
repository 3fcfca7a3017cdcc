; The recursive authentication protocol (Bull and Otway, 1997) as corrected in
; Paulson, "The Inductive Approach to Verifying Cryptographic Protocols", for a
; chain of three clients. Hash_K(X) is X with a digest of K and X. B and C both
; run the relay role.
;
;   A -> B: Hash_Ka(A, B, Na, -)
;   B -> C: Hash_Kb(B, C, Nb, Hash_Ka(A, B, Na, -))
;   C -> S: Hash_Kc(C, S, Nc, Hash_Kb(B, C, Nb, Hash_Ka(A, B, Na, -)))
;   S -> C: {Kcs, S, Nc}Kc, {Kbc, B, Nc}Kc, and what C passes on
;   C -> B: {Kbc, C, Nb}Kb, {Kab, A, Nb}Kb, and what B passes on
;   B -> A: {Kab, B, Na}Ka
;
; Each key is secret if the two clients that share it are uncompromised, whatever
; the third does, and the first client's certificate comes from the server.

(herald "Recursive authentication, three clients")

(defmacro (request from to nonce earlier)
  (cat (hash (ltk from s) from to nonce earlier) from to nonce earlier))
(defmacro (certificate owner key peer nonce) (enc key peer nonce (ltk owner s)))

(defprotocol recursive-authentication-3 basic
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
      (secret kab (drop (ltk c s)))
      (secret kbc (drop (ltk a s)))))
  (defrole server
    (vars (a b c s name) (na nb nc text) (kab kbc kcs skey))
    (trace
      (recv (request c s nc (request b c nb (request a b na "start"))))
      (send (cat (certificate c kcs s nc) (certificate c kbc b nc)
                 (certificate b kbc c nb) (certificate b kab a nb)
                 (certificate a kab b na))))
    (uniq-orig kab kbc kcs)
    ; Values that originate at one event could otherwise be one and the same.
    (facts (neq kab kbc) (neq kbc kcs) (neq kab kcs))))
