; Kerberos pre-authentication (RFC 4120), bare and inside the armor of FAST (RFC 6113).
;
; The client proves that it has its password by encrypting the time under a key made from
; it. That stops a stranger from asking for a reply to attack. But the encryption is
; authenticated, so a listener can try a dictionary on the proof itself.
;
; FAST wraps both messages in a key that the client's host shares with the KDC. The
; password is then safe from all but whoever has that key.
;
; Left out: tickets, clocks, and how the armor key is made from the host's ticket.

(defmacro (user-key) (hash "string-to-key" (ltk c kdc)))
(defmacro (request) (cat c n (enc "timestamp" time (user-key))))
(defmacro (reply) (enc "reply" k n (user-key)))

(defprotocol preauthentication basic
  (defrole client
    (vars (c kdc name) (n time text) (k skey))
    (trace (send (request)) (recv (reply)))
    (uniq-orig n)
    (claims (secret k) (agree kdc c kdc n k) (unguessable (ltk c kdc))))
  (defrole kdc
    (vars (c kdc name) (n time text) (k skey))
    (trace (recv (request)) (send (reply)))
    (uniq-orig k)))

(defmacro (armored m) (enc m armor))

(defprotocol armored-preauthentication basic
  (defrole client
    (vars (c kdc name) (n time text) (k armor skey))
    (trace (send (armored (request))) (recv (armored (reply))))
    (uniq-orig n)
    (pen-non-orig armor)
    (claims
      (secret k)
      (unguessable (ltk c kdc))
      (unguessable (ltk c kdc) (leak-after armor))))
  (defrole kdc
    (vars (c kdc name) (n time text) (k armor skey))
    (trace (recv (armored (request))) (send (armored (reply))))
    (uniq-orig k)
    (pen-non-orig armor)))
