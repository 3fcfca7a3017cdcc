(defprotocol two-exchanges basic
  (defrole register (vars (a name) (n text)) (trace (send (enc "register" n (privk a)))))
  (defrole login (vars (a name) (n text)) (trace (send (enc "login" n (privk a)))))
  (defrole gate (vars (a name) (n text)) (trace (recv (enc "login" n (privk a))))))
