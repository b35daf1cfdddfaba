-- Names of files, and the writing of reports and plots in the format that a name asks for.

local check = require("muxq.check")
local text = require("muxq.text")

local file = {}

---@param owner string
---@param name string
---@param path any
---@return string
function file.check_path(owner, name, path)
  if type(path) ~= "string" or path == "" or path:find("\0", 1, true) then
    check.refuse(owner, name, path, "the name of a file")
  end
  return path
end

---Raises the `input` error for a failure of Lua's io library.
---@param path string
---@param action string
---@param message string
function file.fail(path, action, message)
  check.fail("input", "%s: cannot %s: %s", path, action, message:match("^.*: (.*)$") or message)
end

---@param path string
---@param content string
function file.write(path, content)
  local handle, message = io.open(path, "wb")
  if handle then
    local _, write_failure = handle:write(content)
    local _, close_failure = handle:close()
    message = write_failure or close_failure
  end
  if message then
    file.fail(path, "write the file", message)
  end
end

---The entry of `formats` for a path's extension.
---@generic T
---@param owner string
---@param path any
---@param formats table<string, T>
---@return T
function file.format(owner, path, formats)
  local format = formats[(file.check_path(owner, "path", path):match("%.(%w+)$") or ""):lower()]
  if not format then
    local known = table.concat(text.sorted_keys(formats), ", .")
    check.fail("invalid", "%s: path must end in one of .%s; got %s", owner, known, check.describe(path))
  end
  return format
end

return file
