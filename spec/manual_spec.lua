-- Runs every Lua block of the README and the manual, a page at a time, and checks each line of the
-- form `print(x) --> shown`. A shown number may be rounded.
local support = require("spec.support")

local RUNNER = [=[
local function agrees(value, shown)
  local digits, exponent = shown:match("^%-?%d+%.(%d+)e?([-+]?%d*)$")
  if type(value) ~= "number" or not digits then
    return tostring(value) == shown or value == tonumber(shown)
  end
  return math.abs(value - tonumber(shown)) <= 0.51 * 10 ^ ((tonumber(exponent) or 0) - #digits)
end

local function shows(shown)
  return function(...)
    local words, values = {}, { ... }
    for word in shown:gmatch("%S+") do
      words[#words + 1] = word
    end
    local same = #words == #values
    for i = 1, select("#", ...) do
      same = same and agrees(values[i], words[i] or "")
      values[i] = tostring(values[i])
    end
    local printed = table.concat(values, " ")
    if not same and printed ~= shown then
      error(("the page shows %s, but this prints %s"):format(shown, printed), 2)
    end
  end
end

local page = assert(io.open(arg[1])):read("*a")
assert(load(page, "=" .. arg[2], "t", setmetatable({ shows = shows }, { __index = _G })))()
]=]

-- Everything but the code is blanked, so that errors carry the page's own line numbers.
local function code_of(page)
  local lines, inside = {}, false
  for line in page:gmatch("(.-)\n") do
    local fence = line:match("^%s*```")
    local indent, arguments, shown = line:match("^(%s*)print(%b())%s*%-%-> (.-)%s*$")
    local code = arguments and ("%sshows(%q)%s"):format(indent, shown, arguments) or line
    lines[#lines + 1] = inside and not fence and code or ""
    assert(not inside or arguments or not line:find("-->", 1, true), "cannot check: " .. line)
    inside = fence and line:match("^%s*```lua") or not fence and inside
  end
  return table.concat(lines, "\n")
end

describe("the manual", function()
  for path in support.run("ls README.md doc/*.md"):gmatch("[^\n]+") do
    it("runs and shows what it prints in " .. path .. " #unsanitized", function()
      local folder, remove = support.folder()
      finally(remove)
      support.write(folder .. "/runner.lua", RUNNER)
      support.write(folder .. "/page.lua", code_of(support.read(path)))
      local command = "cd %s && timeout 100 %s runner.lua page.lua %s"
      local output, status = support.run(command:format(support.quote(folder), support.interpreter, path))
      assert(status == 0, output:sub(-2000))
    end)

    it("links only to files that exist in " .. path, function()
      local folder = path:match("^(.*/)") or ""
      for target in support.read(path):gsub("```.-```", ""):gmatch("%]%(([^)#:]+)[^):]*%)") do
        assert(io.open(folder .. target), "no such file: " .. target):close()
      end
    end)
  end
end)
