; The first version of Bull and Otway's recursive protocol, for three clients. Paulson
; proved it with encryption, as in recursive-authentication.sexp. It was to be built
; with exclusive or, and Ryan and Schneider (1998) broke that.
;
; The server masks both keys of a client with one pad, so their sum is public. A corrupt
; c has kbc, and adds up kab, which is the key of two honest clients. Even an honest c is
; no help: b may relay a's request again, to a corrupt client.
;
; The repair is to put the peer's name into each pad. The requests are authentic either way.

(defmacro (request from to nonce earlier)
  (cat (hash (ltk from s) from to nonce earlier) from to nonce earlier))
(defmacro (certificate owner key nonce) (xor key (hash (ltk owner s) nonce)))

(defprotocol recursive-authentication-xor basic
  (defrole first
    (vars (a b s name) (na text))
    (trace (send (request a b na "start")))
    (uniq-orig na))
  (defrole relay
    (vars (a b c s name) (na nb text) (digest earlier mesg))
    (trace
      (recv (cat digest a b na earlier))
      (send (request b c nb (cat digest a b na earlier))))
    (uniq-orig nb))
  (defrole server
    (vars (a b c s name) (na nb nc text) (kab kbc kcs skey))
    (trace
      (recv (request c s nc (request b c nb (request a b na "start"))))
      (send (cat (certificate c kcs nc) (certificate c kbc nc)
                 (certificate b kbc nb) (certificate b kab nb)
                 (certificate a kab na))))
    (uniq-orig kab kbc kcs)
    (claims (secret kab (trust a b s)) (secret kab) (agree first a b na (trust a s)))))
