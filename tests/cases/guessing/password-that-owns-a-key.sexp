; No recipe gives the key of a guessed name, but its author means that one does.
; expect unknown
; says may own keys

(defprotocol derived basic
  (lang (seed owner))
  (defrole sender
    (vars (password seed))
    (trace (send (pubk password)))
    (claims (unguessable password))))
