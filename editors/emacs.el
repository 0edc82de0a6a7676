(define-derived-mode eopl-mode prog-mode "EOPL")
(add-to-list 'auto-mode-alist '("\\.\\(eopl\\|sm\\)\\'" . eopl-mode))
(with-eval-after-load 'eglot
  (add-to-list 'eglot-server-programs '((eopl-mode scheme-mode) "letstar" "lsp")))
