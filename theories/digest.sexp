; A hash that tells nothing of any other, as SHA-3 does.
;
;   (digest TERM...)

(defmacro (digest-theory) (lang (digest hash)))
