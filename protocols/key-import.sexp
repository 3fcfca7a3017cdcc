; Bond's attack (2001) on the import of keys into IBM's Common Cryptographic Architecture.
;
; A token is a key under the master key plus the key's type. An importing key is entered
; in parts, so that no one officer knows it, and the parts are added.
;
; The officer with the last part adds "pin" + "data" to it. The PIN key then imports as a
; data key, and enciphers an account number, which is that account's PIN.
;
; Left out: every other command and type, and parity bits.

(defmacro (token key type) (enc key (xor (ltk d d) type)))

(defprotocol key-import basic
  (defrole bank
    (vars (d name) (parts last pdk skey))
    (trace
      (send (cat (token parts (xor "importer" "part")) last
                 (enc pdk (xor parts last "pin")))))
    (uniq-orig parts last pdk)
    (claims (secret (enc "account" pdk))))
  (defrole add-last-part
    (vars (d name) (parts last mesg))
    (trace
      (recv (cat last (token parts (xor "importer" "part"))))
      (send (token (xor parts last) "importer"))))
  (defrole import-data-key
    (vars (d name) (k skey) (kek mesg))
    (trace
      (recv (cat (token kek "importer") (enc k (xor kek "data"))))
      (send (token k "data"))))
  (defrole encipher
    (vars (d name) (k skey) (x mesg))
    (trace (recv (cat x (token k "data"))) (send (enc x k)))))
