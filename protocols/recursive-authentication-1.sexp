; The recursive authentication protocol (Bull and Otway, 1997) as corrected in
; Paulson, "The Inductive Approach to Verifying Cryptographic Protocols", for a
; chain of one client, which calls the server directly.
;
;   A -> S: Hash_Ka(A, S, Na, -)
;   S -> A: {Kas, S, Na}Ka
;
; The key is secret and the certificate comes from the server.

(herald "Recursive authentication, one client")

(defmacro (request from to nonce earlier)
  (cat (hash (ltk from s) from to nonce earlier) from to nonce earlier))
(defmacro (certificate owner key peer nonce) (enc key peer nonce (ltk owner s)))

(defprotocol recursive-authentication-1 basic
  (defrole first
    (vars (a s name) (na text) (kas skey))
    (trace
      (send (request a s na "start"))
      (recv (certificate a kas s na)))
    (uniq-orig na)
    (claims
      (secret kas)
      (injective-agree server a s na kas)))
  (defrole server
    (vars (a s name) (na text) (kas skey))
    (trace
      (recv (request a s na "start"))
      (send (certificate a kas s na)))
    (uniq-orig kas)
    (claims (secret kas))))
