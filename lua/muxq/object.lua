-- Immutable objects with checked methods, for results that are written in Lua.

local check = require("muxq.check")
local core = require("muxq.core")

local object = {}

---@class muxq.object.Class
---@field new fun(state: table): any wraps a state, which users cannot reach
---@field state_of fun(value: any): table? nil for a value of any other type

---Each method is given the object's state in place of the object, and takes only the arguments that it names.
---@param name string the LuaCATS class, such as "muxq.Schedule"
---@param methods table<string, function>
---@param summarise fun(state: table): string
---@return muxq.object.Class
function object.class(name, methods, summarise)
  local states = setmetatable({}, { __mode = "k" })
  local metatable = { __index = {}, __name = name, __metatable = name }

  for method, run in pairs(methods) do
    local arguments = math.max(0, debug.getinfo(run, "u").nparams - 1)
    metatable.__index[method] = function(self, ...)
      if not states[self] then
        check.fail(
          "invalid",
          "%s needs a %s, but its object is %s; call it with a colon",
          method,
          name,
          check.describe(self)
        )
      end
      check.no_more(method, select(math.min(arguments, select("#", ...)) + 1, ...))
      return (run(states[self], ...))
    end
  end

  function metatable.__newindex(_, key)
    check.fail("invalid", "a %s cannot be changed, so %s cannot be set; make a new one", name, check.describe(key))
  end

  function metatable.__tostring(self)
    return (summarise(states[self]))
  end

  return {
    new = function(state)
      local self = core.new_handle(metatable)
      states[self] = state
      return self
    end,
    state_of = function(value)
      return states[value]
    end,
  }
end

return object
