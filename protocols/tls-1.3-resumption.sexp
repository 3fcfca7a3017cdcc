; TLS 1.3 (RFC 8446): a handshake with two certificates, then resumption with 0-RTT.
; Each side keeps the pre-shared key (PSK) on a private channel.
;
; Early data can be replayed, and falls to a later theft of the PSK; the data that
; follows the resumed handshake does not. A client that has sent its certificate cannot
; yet know that the server accepted it.

(herald "TLS 1.3: certificates, resumption and 0-RTT" (algebra diffie-hellman))

(defmacro (g e) (exp (gen) e))
(defmacro (extract salt ikm) (hash "extract" salt ikm))
(defmacro (derive secret label transcript) (hash "expand" secret label transcript))
(defmacro (mac key m) (hash "hmac" key m))
(defmacro (early psk) (extract "0" psk))
(defmacro (hs psk dhe) (extract (derive (early psk) "derived" "") dhe))
(defmacro (master psk dhe) (extract (derive (hs psk dhe) "derived" "") "0"))
(defmacro (finished secret transcript) (mac (derive secret "finished" "") transcript))
(defmacro (record secret m) (enc m (derive secret "key" "")))
(defmacro (gxy) (g (mul x y)))

; The full handshake, with a certificate on each side.
(defmacro (ch) (cat "ClientHello" nc (g x)))
(defmacro (sh) (cat "ServerHello" ns (g y)))
(defmacro (t1) (hash (ch) (sh)))
(defmacro (shs) (derive (hs "0" (gxy)) "s hs traffic" (t1)))
(defmacro (chs) (derive (hs "0" (gxy)) "c hs traffic" (t1)))
(defmacro (scv)
  (enc "server CertificateVerify" (hash (t1) "CertificateRequest" s) (privk s)))
(defmacro (sfin) (finished (shs) (hash (t1) s (scv))))
(defmacro (t2) (hash (t1) s (scv) (sfin)))
(defmacro (ccv) (enc "client CertificateVerify" (hash (t2) c) (privk c)))
(defmacro (cfin) (finished (chs) (hash (t2) c (ccv))))
(defmacro (t3) (hash (t2) c (ccv) (cfin)))
(defmacro (cap) (derive (master "0" (gxy)) "c ap traffic" (t2)))
(defmacro (sap) (derive (master "0" (gxy)) "s ap traffic" (t2)))
(defmacro (new-psk)
  (derive (derive (master "0" (gxy)) "res master" (t3)) "resumption" tn))
(defmacro (full out in)
  (^ (out (ch))
     (in (cat (sh) (record (shs) (cat "CertificateRequest" s (scv) (sfin)))))
     (out (cat (record (chs) (cat c (ccv) (cfin))) (record (cap) (cat "data" m))))
     (in (record (sap) (cat "NewSessionTicket" tn id)))))

; Resumption with psk_dhe_ke and early data. Its new ticket is not used again.
(defmacro (rch0) (cat "ClientHello" nc (g x) id))
(defmacro (rch)
  (cat (rch0) (finished (derive (early psk) "res binder" "") (hash (rch0)))))
(defmacro (cet) (derive (early psk) "c e traffic" (hash (rch))))
(defmacro (r1) (hash (rch) (sh)))
(defmacro (rshs) (derive (hs psk (gxy)) "s hs traffic" (r1)))
(defmacro (rchs) (derive (hs psk (gxy)) "c hs traffic" (r1)))
(defmacro (rsfin) (finished (rshs) (r1)))
(defmacro (r2) (hash (r1) (rsfin)))
(defmacro (rcfin) (finished (rchs) (r2)))
(defmacro (rcap) (derive (master psk (gxy)) "c ap traffic" (r2)))
(defmacro (rsap) (derive (master psk (gxy)) "s ap traffic" (r2)))
(defmacro (resumed out in)
  (^ (out (cat (rch) (record (cet) (cat "early" m0))))
     (in (cat (sh) (record (rshs) (rsfin))))
     (out (cat (record (rchs) (rcfin)) (record (rcap) (cat "data" m))))
     (in (record (rsap) (cat "NewSessionTicket" tn id2)))))

(defprotocol tls diffie-hellman
  (defrole client
    (vars (c s name) (nc ns tn id data) (m text) (x rndx) (y expt) (cache chan))
    (trace (full send recv) (send cache (cat "client" c s id (new-psk))))
    (uniq-gen x)
    (uniq-orig nc m)
    (conf cache)
    (claims
      (forward-secret m)
      (secret (new-psk))
      (injective-agree server s nc ns x y (at 1) (drop (privk c)))
      (agree server c s nc ns (at 2))
      (injective-agree server c s nc ns x y m)))
  (defrole server
    (vars (c s name) (nc ns tn id data) (m text) (x expt) (y rndx) (cache chan))
    (trace (full recv send) (send cache (cat "server" c s id (new-psk))))
    (uniq-gen y)
    (uniq-orig ns tn id)
    (conf cache)
    (claims
      (forward-secret m)
      (injective-agree client c s nc ns x y m (drop (privk s)))))
  (defrole client-psk
    (vars (c s name) (nc ns tn id id2 data) (m0 m text) (x rndx) (y expt) (psk mesg)
          (cache chan))
    (trace (recv cache (cat "client" c s id psk)) (resumed send recv))
    (uniq-gen x)
    (uniq-orig nc m0 m)
    (conf cache)
    (auth cache)
    (claims
      (secret m0 (at 1))
      (secret m0 (leak-after psk))
      (secret m (leak-after psk))
      (injective-agree server-psk c s nc ns x y m0 (at 2))
      (agree server-psk c s nc ns (at 2) (drop psk))))
  (defrole server-psk
    (vars (c s name) (nc ns tn id id2 data) (m0 m text) (x expt) (y rndx) (psk mesg)
          (cache chan))
    (trace (recv cache (cat "server" c s id psk)) (resumed recv send))
    (uniq-gen y)
    (uniq-orig ns tn id2)
    (conf cache)
    (auth cache)
    (claims
      (agree client-psk c s nc m0 (at 1))
      (injective-agree client-psk c s nc m0 (at 1))
      (injective-agree client-psk c s nc ns x y m0 m))))
