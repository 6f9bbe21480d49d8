-- Add this to init.lua. It needs Neovim 0.8 or later.
vim.filetype.add({ extension = { form = "formwork" } })
vim.api.nvim_create_autocmd("FileType", {
  pattern = "formwork",
  callback = function(event)
    -- The language looks enough like Rust to borrow its colours.
    vim.schedule(function() vim.bo[event.buf].syntax = "rust" end)
    vim.bo.commentstring = "// %s"
    vim.lsp.start({ name = "formwork", cmd = { "formwork", "lsp" }, root_dir = vim.fn.getcwd() })
  end,
})
