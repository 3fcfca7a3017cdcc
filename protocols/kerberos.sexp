; The three exchanges of Kerberos 5 (Kohl and Neuman, 1993), between a client C,
; the authentication server K, the ticket-granting server T and a service V.
;
;   C -> K: C, T, N1
;   K -> C: {Kct, C}Kt, {Kct, N1, T}Kc
;   C -> T: {Kct, C}Kt, {C}Kct, V, N2
;   T -> C: {Kcv, C}Kv, {Kcv, N2, V}Kct
;   C -> V: {Kcv, C}Kv, {C, Time}Kcv
;   V -> C: {Time}Kcv
;
; Both session keys are secret, and client and service agree. The model has no
; clock and no replay cache, so the service's injective agreement falls to a
; replayed authenticator: that is what the cache is for.

(herald "Kerberos")

(defmacro (granting-ticket) (enc "granting ticket" kct c (ltk t k)))
(defmacro (service-ticket) (enc "service ticket" kcv c (ltk v t)))

(defprotocol kerberos basic
  (defrole client
    (vars (c k t v name) (n1 n2 time text) (kct kcv skey) (tgt ticket mesg))
    (trace
      (send (cat c t n1))
      (recv (cat tgt (enc "as reply" kct n1 t (ltk c k))))
      (send (cat tgt (enc "tgs request" c kct) v n2))
      (recv (cat ticket (enc "tgs reply" kcv n2 v kct)))
      (send (cat ticket (enc "ap request" c time kcv)))
      (recv (enc "ap reply" time kcv)))
    (uniq-orig n1 n2 time)
    (claims
      (secret kct)
      (secret kcv)
      (injective-agree service c v time kcv)))
  (defrole authenticator
    (vars (c k t name) (n1 text) (kct skey))
    (trace
      (recv (cat c t n1))
      (send (cat (granting-ticket) (enc "as reply" kct n1 t (ltk c k)))))
    (uniq-orig kct))
  ; A ticket-granting server trusts its authentication server to share safe keys
  ; with it and with the client. The service does not know that server's name.
  (defrole granter
    (vars (c k t v name) (n2 text) (kct kcv skey))
    (trace
      (recv (cat (granting-ticket) (enc "tgs request" c kct) v n2))
      (send (cat (service-ticket) (enc "tgs reply" kcv n2 v kct))))
    (uniq-orig kcv)
    (non-orig (ltk t k) (ltk c k)))
  (defrole service
    (vars (c t v name) (time text) (kcv skey))
    (trace
      (recv (cat (service-ticket) (enc "ap request" c time kcv)))
      (send (enc "ap reply" time kcv)))
    (claims
      (secret kcv)
      (agree client c v time kcv)
      (injective-agree client c v time kcv))))
