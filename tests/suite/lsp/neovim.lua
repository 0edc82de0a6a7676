-- Sees a message, takes its quick fix, renames across files and saves, as a user of Neovim would.

local function wait_for(messages)
  assert(vim.wait(60000, function() return #vim.diagnostic.get(0) == messages end), "the messages did not come")
end

local function ask(method, parameters)
  local _, reply = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, parameters, 60000))
  return assert(reply.result, vim.inspect(reply))
end

local is_done, fault = pcall(function()
  wait_for(1)
  local message = vim.diagnostic.get(0)[1]
  io.stdout:write(message.code, " at byte ", message.col, "\n")
  vim.api.nvim_win_set_cursor(0, { 1, message.col })

  local range = vim.lsp.util.make_range_params(0, "utf-16")
  range.context = { diagnostics = {} }
  vim.lsp.util.apply_workspace_edit(ask("codeAction", range)[1].edit, "utf-16")
  wait_for(0)

  vim.api.nvim_win_set_cursor(0, { 1, message.col })
  local place = vim.lsp.util.make_position_params(0, "utf-16")
  place.newName = "put"
  vim.lsp.util.apply_workspace_edit(ask("rename", place), "utf-16")
  io.stdout:write(vim.api.nvim_get_current_line(), "\n")
  vim.cmd("wall")
end)
io.stderr:write(fault or "")
vim.cmd(is_done and "quitall!" or "cquit")
