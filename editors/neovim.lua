vim.cmd("autocmd BufRead,BufNewFile *.eopl,*.sm setlocal filetype=eopl")
local server, client = { name = "letstar", cmd = { "letstar", "lsp" }, root_dir = vim.fn.getcwd() }, nil
vim.api.nvim_create_autocmd("FileType", { pattern = { "eopl", "scheme" }, callback = function()
  client = client or (vim.lsp.start or vim.lsp.start_client)(server)
  vim.lsp.buf_attach_client(0, client)
end })
