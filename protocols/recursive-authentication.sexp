; The recursive authentication protocol (Bull and Otway, 1997) as corrected in
; Paulson, "The Inductive Approach to Verifying Cryptographic Protocols", for a
; chain of any length. Hash_K(X) is X with a digest of K and X. With three clients:
;
;   A -> B: Hash_Ka(A, B, Na, -)
;   B -> C: Hash_Kb(B, C, Nb, Hash_Ka(A, B, Na, -))
;   C -> S: Hash_Kc(C, S, Nc, Hash_Kb(B, C, Nb, Hash_Ka(A, B, Na, -)))
;   S -> C: {Kcs, S, Nc}Kc, {Kbc, B, Nc}Kc, and what C passes on
;   C -> B: {Kbc, C, Nb}Kb, {Kab, A, Nb}Kb, and what B passes on
;   B -> A: {Kab, B, Na}Ka
;
; The server's recursion is a loop: it answers one link at a time, and passes its
; last key on to itself over a private channel.
;
; Each key is secret if the two clients that share it are uncompromised, whatever
; the others do. A client that finishes knows that the one before it made the
; request, whether that was the first of the chain or not.

(herald "Recursive authentication")

(defmacro (request from to nonce earlier)
  (cat (hash (ltk from s) from to nonce earlier) from to nonce earlier))
(defmacro (certificate owner key peer nonce) (enc key peer nonce (ltk owner s)))

(defprotocol recursive-authentication basic
  (defrole first
    (vars (a b s name) (na text) (kab skey))
    (trace (send (request a b na "start")) (recv (certificate a kab b na)))
    (uniq-orig na)
    (facts (neq a b))
    (claims (secret kab)))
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
      (secret kbc (drop (ltk a s)))
      (ensures z
        (or (exists ((w strd)) (strand first w 1 (a a) (b b) (na na)))
            (exists ((w strd)) (strand relay w 2 (b a) (c b) (nb na)))))))
  (defrole serve-first
    (vars (a b s name) (na text) (kab skey) (ch chan))
    (trace
      (recv (request a b na "start"))
      (send (certificate a kab b na))
      (send ch (cat s kab (request a b na "start"))))
    (conf ch)
    (uniq-orig kab))
  (defrole serve-next
    (vars (a b c s name) (na nb text) (kab kbc skey) (earlier mesg) (ch chan))
    (trace
      (recv ch (cat s kab (request a b na earlier)))
      (recv (request b c nb (request a b na earlier)))
      (send (cat (certificate b kbc c nb) (certificate b kab a nb)))
      (send ch (cat s kbc (request b c nb (request a b na earlier)))))
    (conf ch)
    (auth ch)
    (uniq-orig kbc)))
