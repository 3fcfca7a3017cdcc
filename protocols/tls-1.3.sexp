; The core of the TLS 1.3 handshake (Rescorla, 2018): ephemeral Diffie-Hellman with
; an authenticated server, and one record of application data. Negotiation,
; certificate chains and resumption are left out, and hashes stand for the key
; schedule.
;
;   C -> S: Nc, g^x
;   S -> C: Ns, g^y, {S, CertificateVerify, Finished}server handshake key
;   C -> S: {Finished}client handshake key, {data}application key
;
; The client has injective agreement with the server before it sends data. The data
; is forward secret, but falls to a signing key stolen beforehand, or to a later
; break of Diffie-Hellman. The client is anonymous, so the server can be talking to
; the adversary.

(herald "TLS 1.3 handshake core" (algebra diffie-hellman))

(defmacro (hellos) (cat nc (exp (gen) x) ns (exp (gen) y)))
(defmacro (derive label transcript) (hash label (exp (gen) (mul x y)) transcript))
(defmacro (certificate-verify) (enc "server verify" (hash (hellos) s) (privk s)))
(defmacro (transcript) (hash (hellos) s (certificate-verify)))

(defmacro (server-flight)
  (enc s (certificate-verify) (derive "server finished" (transcript))
       (derive "server handshake" (hellos))))
(defmacro (client-flight)
  (cat (enc (derive "client finished" (transcript))
            (derive "client handshake" (hellos)))
       (enc data (derive "client application" (transcript)))))

(defprotocol tls diffie-hellman
  (defrole client
    (vars (s name) (nc ns data text) (x rndx) (y expt))
    (trace
      (send (cat nc (exp (gen) x)))
      (recv (cat ns (exp (gen) y) (server-flight)))
      (send (client-flight)))
    (uniq-gen x)
    (uniq-orig nc data)
    (claims
      (forward-secret data)
      (secret data (drop (privk s)))
      (secret data (leak-after (all-exponents)))
      (injective-agree server s nc ns x y (at 1))))
  (defrole server
    (vars (s name) (nc ns data text) (x expt) (y rndx))
    (trace
      (recv (cat nc (exp (gen) x)))
      (send (cat ns (exp (gen) y) (server-flight)))
      (recv (client-flight)))
    (uniq-gen y)
    (uniq-orig ns)
    (claims (agree client s nc ns))))
