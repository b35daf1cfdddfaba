--- Checks of users' arguments, for the modules written in Lua. Each returns the value or raises at
--- the user's line. `owner` is the function as the user knows it, such as "muxq.sweep".
local core = require("muxq.core")

local check = {}

core.set_root((debug.getinfo(1, "S").source:gsub("check%.lua$", "")))

---@alias muxq.ErrorKind "invalid"|"unstable"|"limit"|"inaccurate"|"input"

---@class muxq.Bounds
---@field min? number
---@field above? number
---@field max? number
---@field below? number
---@field limit? number a larger magnitude is a `limit` error

check.KINDS = { invalid = true, unstable = true, limit = true, inaccurate = true, input = true }

check.POSITIVE = { above = 0 }
check.NON_NEGATIVE = { min = 0 }
check.PROBABILITY = { min = 0, max = 1 }

--- A short description of any value; a number has a decimal point in every locale.
---@type fun(value: any): string
check.describe = core.describe

---@param kind muxq.ErrorKind
---@param format string
---@param ... any
function check.fail(kind, format, ...)
  core.raise(kind, format:format(...))
end

--- The kind of a muxq error, or nil for any other error value.
---@param message any
---@return muxq.ErrorKind?
function check.kind_of(message, ...)
  check.no_more("muxq.error_kind", ...)
  local kind = type(message) == "string" and message:match("muxq: (%l+): ")
  return check.KINDS[kind] and kind or nil
end

---@param owner string
---@param name string
---@param value any
---@param wanted string completes "it must be"
function check.refuse(owner, name, value, wanted)
  check.fail("invalid", "%s: %s is %s, but it must be %s", owner, name, core.describe(value), wanted)
end

--- A table whose keys are all in the list `known`.
---@generic T: table
---@param owner string
---@param options T
---@param known string[]
---@return T
function check.options(owner, options, known)
  core.check_options(owner, options, known)
  return options
end

--- Refuses the surplus arguments that a function passes on.
---@param owner string
---@param ... any
function check.no_more(owner, ...)
  if select("#", ...) > 0 then
    core.check_no_more(owner, ...)
  end
end

--- Raises if the time that muxq.within allows has run out.
---@type fun()
check.time = core.check_time

local ticks = 0

--- The same for each short step of a long loop: the clock is read only now and again.
function check.tick()
  ticks = (ticks + 1) % 1024
  if ticks == 0 then
    check.time()
  end
end

--- A finite number.
---@param owner string
---@param name string
---@param value any
---@param bounds? muxq.Bounds
---@return number
function check.number(owner, name, value, bounds)
  core.check_number(owner, name, value, bounds)
  return value
end

--- A whole number, as an integer where Lua has them.
---@param owner string
---@param name string
---@param value any
---@param bounds? muxq.Bounds
---@return integer
function check.integer(owner, name, value, bounds)
  core.check_number(owner, name, value, bounds, true)
  return math.floor(value)
end

---@param owner string
---@param name string
---@param value any
---@param choices string[]
---@return string
function check.choice(owner, name, value, choices)
  core.check_choice(owner, name, value, choices)
  return value
end

--- A table with the keys 1 to n and no others.
---@param owner string
---@param name string
---@param value any
---@return any[]
function check.list(owner, name, value)
  core.check_list(owner, name, value)
  return value
end

---@param wanted string
---@param accepts fun(value: any): any
---@return fun(owner: string, name: string, value: any): any
local function checker(wanted, accepts)
  return function(owner, name, value)
    if not accepts(value) then
      check.refuse(owner, name, value, wanted)
    end
    return value
  end
end

check.string = checker("a string", function(value)
  return type(value) == "string"
end)

check.boolean = checker("true or false", function(value)
  return type(value) == "boolean"
end)

check.callable = checker("a function", function(value)
  local metatable = debug.getmetatable(value)
  return type(value) == "function" or (metatable and rawget(metatable, "__call"))
end)

check.law = checker("a distribution, such as dist.poisson(4) or dist.deterministic(1)", core.is_law)

return check
