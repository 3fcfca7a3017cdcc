; Shared-key communication over an abstract key distribution service, from
; section 6 of Lynch, "I/O Automaton Models and Proofs for Shared-Key
; Communication Systems". The names in clear stand for the channel's two ports.
;
; With --passive, the paper's setting, the message is secret and only what was
; sent is delivered. Without it the message is still secret, but can be reflected
; to its sender as if it came from the other client.
;
; The paper also proves at-most-once delivery. That comes from its channel, which
; removes what it delivers. Here even a passive network may deliver a message
; twice, so the injective claim is violated either way.

(herald "Shared-key communication")

(defprotocol lynch-shared-key basic
  (defrole key-service
    (vars (p q name) (k skey) (grant chan))
    (trace
      (send grant (cat "grant" p q k))
      (send grant (cat "grant" q p k)))
    (uniq-orig k)
    (conf grant))
  (defrole encoder
    (vars (p q name) (k skey) (m text) (grant chan))
    (trace
      (recv grant (cat "grant" p q k))
      (send (cat p q (enc m k))))
    (uniq-orig m)
    (auth grant)
    (claims (secret m)))
  (defrole decoder
    (vars (p q name) (k skey) (m text) (grant chan))
    (trace
      (recv grant (cat "grant" q p k))
      (recv (cat p q (enc m k))))
    (auth grant)
    (claims
      (secret m)
      (agree encoder p q m)
      (injective-agree encoder p q m))))
