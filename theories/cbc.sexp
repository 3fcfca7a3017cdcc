; Symmetric encryption that cannot be changed, as with CBC under a MAC.
;
;   (cbc BLOCK... KEY)

(defmacro (cbc-theory) (lang (cbc senc)))
