-- The interface that muxq really has, found by walking the loaded module and its objects.
local muxq = require("muxq")

local interface = {}

local function collect(functions, prefix, module)
  for name, value in pairs(module) do
    if type(value) == "function" or (type(value) == "table" and getmetatable(value)) then
      functions[prefix .. name] = value
    end
    if type(value) == "table" then
      collect(functions, prefix .. name .. ".", value)
    end
  end
  return functions
end

-- By names such as "dist.poisson".
interface.functions = collect({}, "", muxq)

function interface.methods(object)
  local methods = {}
  for name, value in pairs(debug.getmetatable(object).__index) do
    methods[name] = not name:find("^__") and value or nil
  end
  return methods
end

function interface.sorted(set)
  local keys = {}
  for key in pairs(set) do
    keys[#keys + 1] = key
  end
  table.sort(keys, function(a, b)
    return tostring(a) < tostring(b)
  end)
  return keys
end

return interface
