; WPA2-Personal's four-way handshake (IEEE 802.11i, 2004).
;
; The pairwise master key comes from the passphrase and the network's name. Both sides
; send a nonce, derive a transient key, and prove it with an integrity code.
;
; The handshake is sound if the passphrase is strong. But all that goes into the first
; code is public except the passphrase, so a listener can try a dictionary on it.
;
; Left out: replay counters, the negotiation of ciphers, and the installing of keys, and
; so also key reinstallation.

(defmacro (ptk) (kdf (kdf (bltk ap sta) "ssid") ap sta anonce snonce))
(defmacro (coded m) (cat m (mic m (ptk))))

(defprotocol wpa2 basic
  (lang (kdf mic hash))
  (defrole access-point
    (vars (ap sta name) (anonce snonce text) (gtk skey))
    (trace
      (send (cat ap anonce))
      (recv (coded (cat "2" sta snonce)))
      (send (coded (cat "3" anonce (enc gtk (ptk)))))
      (recv (coded "4")))
    (uniq-orig anonce gtk)
    (claims
      (secret (ptk))
      (injective-agree station ap sta anonce snonce)))
  (defrole station
    (vars (ap sta name) (anonce snonce text) (gtk skey))
    (trace
      (recv (cat ap anonce))
      (send (coded (cat "2" sta snonce)))
      (recv (coded (cat "3" anonce (enc gtk (ptk)))))
      (send (coded "4")))
    (uniq-orig snonce)
    (claims
      (secret gtk)
      (injective-agree access-point ap sta anonce snonce gtk)
      (unguessable (bltk ap sta)))))
