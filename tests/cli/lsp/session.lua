-- What an analyst does, through Neovim's own commands. Any failure ends it with status 1.

local function await(what, is_so)
  assert(vim.wait(60000, is_so, 10), what .. " never came: " .. vim.inspect(vim.diagnostic.get(0)))
end

local function shown(line, start)
  return function()
    for _, it in ipairs(vim.diagnostic.get(0, { lnum = line - 1 })) do
      if vim.startswith(it.message, start) then return true end
    end
  end
end

local function go(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search("\\V" .. text) > 0, text)
end

local function popup()
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    if vim.api.nvim_win_get_config(window).relative ~= "" then
      return table.concat(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, true), "\n")
    end
  end
end

local function session()
  vim.ui.select = function(choices, _, choose) choose(choices[1]) end
  vim.cmd("edit é\\ m.sexp")
  await("the attack", shown(33, "violated"))
  await("the warning", shown(41, "unknown key"))
  assert(vim.diagnostic.get(0, { lnum = 40 })[1].col == vim.fn.getline(41):find("non%-orgi") - 1)

  go("non-orgi")
  vim.lsp.buf.code_action()
  await("the fix", function() return vim.fn.getline(41):find("(non-orig (", 1, true) ~= nil end)
  await("the new shapes", function()
    return shown(38, "Finished")() and not shown(41, "unknown key")() and shown(33, "violated")()
  end)

  go("secret nb")
  vim.lsp.buf.code_action()
  await("the diagram", function() return vim.fn.filereadable("opened.svg") == 1 end)
  vim.lsp.buf.hover()
  await("the hover", function() return popup() ~= nil end)
  assert(popup():find("the adversary decrypts"), popup())

  go("init a b")
  vim.lsp.buf.definition()
  await("the definition", function() return vim.fn.line(".") == 15 end)

  vim.cmd("%s/na nb (pubk a)/na nb b (pubk a)/")
  await("the proof", shown(33, "holds"))
  local format = vim.lsp.buf.format or vim.lsp.buf.formatting
  format()
  await("the layout", function() return vim.fn.getline(21) == "    (uniq-orig na)" end)
  vim.cmd("write")

  vim.cmd("edit m.spdl")
  await("SPDL's proof", shown(8, "holds"))
  await("SPDL's attack", shown(14, "violated"))
end

local is_done, failure = pcall(session)
io.stderr:write(is_done and "" or tostring(failure))
vim.cmd(is_done and "qall!" or "cquit")
