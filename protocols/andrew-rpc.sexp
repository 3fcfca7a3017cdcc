; The Andrew secure RPC handshake (Satyanarayanan, 1989).
;
;   A -> B: A, {Na}Kab
;   B -> A: {Na + 1, Nb}Kab
;   A -> B: {Nb + 1}Kab
;   B -> A: {K, N}Kab
;
; The flaw that Burrows, Abadi and Needham (1989) describe is found: the last
; message has nothing that A knows to be fresh, so an old one is replayed and A
; accepts a key that has leaked. The responder's claims hold.

(herald "Andrew secure RPC")

(defmacro (plus-one n) (hash n))

(defprotocol andrew-rpc basic
  (defrole init
    (vars (a b name) (na nb n text) (k skey))
    (trace
      (send (cat a (enc na (ltk a b))))
      (recv (enc (plus-one na) nb (ltk a b)))
      (send (enc (plus-one nb) (ltk a b)))
      (recv (enc k n (ltk a b))))
    (uniq-orig na)
    (claims
      (secret k)
      (agree resp a b k)
      (injective-agree resp a b k)))
  (defrole resp
    (vars (a b name) (na nb n text) (k skey))
    (trace
      (recv (cat a (enc na (ltk a b))))
      (send (enc (plus-one na) nb (ltk a b)))
      (recv (enc (plus-one nb) (ltk a b)))
      (send (enc k n (ltk a b))))
    (uniq-orig nb k n)
    (claims
      (secret k)
      (injective-agree init a b na nb)))
  (leak-old k init resp))
