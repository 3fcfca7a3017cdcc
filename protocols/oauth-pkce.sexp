; The flow of oauth-code.sexp with PKCE (RFC 7636), method S256. The app makes a
; fresh verifier, puts its hash in the request, and shows it to redeem the code.
;
;   App -> S: U, state, h(verifier)    through the browser, where U approves it
;   S -> App: code, state              the redirect
;   App -> S: code, verifier           over TLS
;   S -> App: token                    over TLS
;
; An intercepted code is of no use without the verifier, so U's token is secret.
; With the method plain, where the challenge is the verifier, an adversary who reads
; the request has the token again. Even with S256, such an adversary can copy the
; challenge into a request for its own account, and give the app that code.
;
; Left out: what oauth-code.sexp leaves out; a server that also accepts requests
; with no challenge; and a user who approves a request that another app made.

(herald "OAuth authorization code flow with PKCE")

(defmacro (challenge) (hash verifier))
(defmacro (request)
  (cat u state (challenge) (hash "approved" state (challenge) (ltk u s))))
(defmacro (redemption) (enc "redeem" code verifier k (pubk s)))

(defprotocol oauth-pkce basic
  (defrole app
    (vars (u s name) (state code token text) (verifier data) (k skey))
    (trace
      (send (request))
      (recv (cat code state))
      (send (redemption))
      (recv (enc token k)))
    (uniq-gen verifier)
    (uniq-orig state k)
    (claims
      (injective-agree server s code token k)
      (agree server u s token)))
  (defrole server
    (vars (u s name) (state code token text) (verifier data) (k skey))
    (trace
      (recv (request))
      (send (cat code state))
      (recv (redemption))
      (send (enc token k)))
    (uniq-orig code token)
    (claims
      (agree app u s state)
      (secret token)
      (injective-agree app u s code k)
      (secret token (drop verifier)))))
