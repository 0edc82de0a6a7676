(import (scheme base) (scheme write) (school marks))

(write (mean '(70 85 94)))
(newline)
